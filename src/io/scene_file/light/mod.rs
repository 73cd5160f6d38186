//! A scene file that has lights or a camera.

mod colour;
mod geometry;
mod lights;
mod materials;

use std::f64::consts::PI;

use anyhow::{Result, bail};
use glam::{DAffine3, DMat3, DVec3};
use toml::de::DeTable;

use super::value::{Table, Value};
use super::{devices, diffraction, settings_in, version};
use crate::io::Source;
use crate::model::optics::{Camera, Model};
use crate::scene::units::Dimension;
use crate::scene::{Diffraction, Integrator, Sensor, Settings, light, limits};

/// Stands a model with y up on the ground: the inverse of what Blender does on export.
pub(in crate::io) const Y_UP: DAffine3 =
    DAffine3 { matrix3: DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y), translation: DVec3::ZERO };

/// What the file says, with its models read.
pub(in crate::io) struct LightFile {
    pub model: Model,
    pub plane: Option<Sensor>,
    pub exposure: Option<f64>,
    pub integrator: Option<Integrator>,
    pub diffraction: Option<Diffraction>,
    pub settings: Settings,
    /// Whether `settings.samples` is the user's wish, and no default.
    pub samples_given: bool,
}

impl LightFile {
    pub fn bare(model: Model) -> Self {
        let usual = light::settings();
        let settings = Settings { max_depth: model.max_depth.unwrap_or(usual.max_depth), ..usual };
        Self {
            model,
            plane: None,
            exposure: None,
            integrator: None,
            diffraction: None,
            settings,
            samples_given: false,
        }
    }
}

/// None if the file is for radio, or is not TOML, which the reader of radio scenes then reports.
pub(in crate::io) fn parse(source: &Source) -> Result<Option<LightFile>> {
    let Ok(document) = DeTable::parse(&source.text) else { return Ok(None) };
    let root = Table { source, entries: document.get_ref(), name: "a scene of light", offset: 0 };
    let kind = root.get("sensor").and_then(|sensor| sensor.table().ok()?.get("type")?.string().ok());
    if root.get("light").is_none() && kind != Some("camera") {
        return Ok(None);
    }
    root.optional("version", version)?;
    if let Some(radio) = root.get("transmitter").or(root.get("frequency")) {
        return Err(radio.error("is for radio, but this scene has a light or a camera; make two scenes"));
    }
    root.only(&["version", "geometry", "materials", "light", "sensor", "render"])?;

    // What is cheap to check comes before any model is read.
    let mut file = LightFile::bare(Model::default());
    root.optional("sensor", |value| sensor(value, &mut file))?;
    root.optional("render", |value| render(value, &mut file))?;
    let materials = root.optional("materials", materials::named)?.unwrap_or_default();
    let lights = root.each("light", lights::light)?;
    for part in
        root.each("geometry", |value| geometry::geometry(value, &materials))?.into_iter().chain(lights)
    {
        file.model.append(part)?;
    }
    Ok(Some(file))
}

/// A number from `least` to `most`.
fn within(value: Value, least: f64, most: f64) -> Result<f64> {
    let number = value.number()?;
    if (least..=most).contains(&number) {
        return Ok(number);
    }
    Err(value.error(format!("must be from {least} to {most:e}, but it is {number:?}")))
}

/// An angle from 0 to `most`.
fn angle(value: Value, most: f64) -> Result<f64> {
    let radians = value.quantity(Dimension::Angle)?;
    if (0.0..=most * (1.0 + 1e-12)).contains(&radians) {
        return Ok(radians.min(most));
    }
    let [radians, most] = [radians, most].map(f64::to_degrees);
    Err(value.error(format!(
        "must be from 0 to {most:.0}deg, but it is {radians:.1}deg; a bare number is in radians"
    )))
}

/// `position`, and the unit vector from there to `look_at`.
fn aim(table: Table) -> Result<(DVec3, DVec3)> {
    let (position, target) = (table.required("position")?.point()?, table.required("look_at")?);
    Ok((position, target.check(limits::aim(position, target.point()?))?))
}

/// The unit vector across `forward` that is nearest `up`: by default z, or y for one who looks along z.
fn upright(table: Table, forward: DVec3) -> Result<DVec3> {
    match table.get("up") {
        Some(value) => value.check(limits::across(forward, value.direction()?)),
        None => Ok(limits::across(forward, DVec3::Z).unwrap_or(DVec3::Y)),
    }
}

fn sensor(value: Value, file: &mut LightFile) -> Result<()> {
    let table = value.table()?;
    file.model.stokes = table.optional("stokes", Value::boolean)?.unwrap_or(false);
    file.exposure = table.optional("exposure", |value| within(value, 1e-30, 1e30))?;
    if table.optional("type", |kind| kind.choice(&[("plane", false), ("camera", true)]))? != Some(true) {
        let keys = ["type", "center", "right", "up", "size", "resolution", "stokes", "exposure"];
        file.plane = Some(devices::plane(table.only(&keys)?)?);
        return Ok(());
    }
    table.only(&[
        "type",
        "position",
        "look_at",
        "up",
        "field_of_view",
        "resolution",
        "stokes",
        "exposure",
    ])?;
    let cells = |value: Value| value.check(limits::resolution(value.array(Value::count)?));
    file.model.resolution = table.optional("resolution", cells)?;
    // Without a place of its own, the camera is the model's or one that sees all of it.
    if ["position", "look_at", "up", "field_of_view"].iter().any(|key| table.get(key).is_some()) {
        let (position, forward) = aim(table)?;
        let wide = |value: Value| value.check(limits::field_of_view(angle(value, PI)?));
        let field_of_view = table.optional("field_of_view", wide)?.unwrap_or(40_f64.to_radians());
        file.model.camera = Camera::new(position, forward, upright(table, forward)?, field_of_view);
    }
    Ok(())
}

fn render(value: Value, file: &mut LightFile) -> Result<()> {
    let keys = [
        "samples",
        "spp",
        "max_depth",
        "mode",
        "integrator",
        "seed",
        "time_limit",
        "beam_size",
        "diffraction",
    ];
    let table = value.table()?.only(&keys)?;
    file.settings = settings_in(table, light::settings())?;
    file.model.samples_per_pixel =
        table.optional("spp", |value| value.check(limits::samples(value.count()?)))?;
    if let (Some(spp), Some(_)) = (table.get("spp"), table.get("samples")) {
        bail!(spp.error("cannot be given with `samples`"));
    }
    file.samples_given =
        table.get("spp").is_none() && table.get("samples").or(table.get("time_limit")).is_some();
    let choices = [
        ("camera", Integrator::Camera),
        ("light", Integrator::Light),
        ("bidirectional", Integrator::Bidirectional),
    ];
    file.integrator = table.optional("integrator", |value| value.choice(&choices))?;
    file.diffraction = table.optional("diffraction", diffraction)?;
    Ok(())
}
