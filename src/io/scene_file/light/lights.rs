//! `[[light]]`.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use glam::{DAffine3, DVec2, DVec3};

use super::colour::{SPECTRUM_KEYS, emitter, texture, wavelength};
use super::{aim, angle, upright};
use crate::io::scene_file::value::{Table, Value};
use crate::model::optics::{Emitter, Light, LightKind, Material, Model, Spectrum, Texture, shapes};
use crate::model::texels::WRAP_CLAMP;
use crate::scene::limits;
use crate::scene::units::Dimension;

/// The sun's mean angular diameter, and its effective temperature in K (IAU 2015).
const SUN: (f64, f64) = (0.533_f64.to_radians(), 5772.0);

/// Each type, the key of its strength, and its other keys.
const TYPES: [(&str, &str, &[&str]); 7] = [
    ("collimated", "irradiance", &["position", "look_at", "radius", "spread", "polarization", "linewidth"]),
    ("gaussian", "power", &["position", "look_at", "waist", "polarization", "linewidth"]),
    ("spot", "intensity", &["position", "look_at", "spread", "core", "polarization", "linewidth"]),
    ("point", "intensity", &["position", "linewidth"]),
    ("area", "radiance", &["position", "look_at", "up", "size"]),
    ("sun", "irradiance", &["direction", "spread", "polarization"]),
    ("environment", "radiance", &["file", "rotation"]),
];

pub(super) fn light(value: Value) -> Result<Model> {
    let table = value.table()?;
    let (kind, strength, keys) = table.required("type")?.choice(&TYPES.map(|entry| (entry.0, entry)))?;
    table.only(&[&["type", strength], keys, &SPECTRUM_KEYS].concat())?;
    let usual = if kind == "sun" { Spectrum::blackbody(SUN.1) } else { Spectrum::white() };
    let emitter = emitter(table, kind, strength, usual)?;
    let spread = |most, usual| {
        Ok::<_, anyhow::Error>(table.optional("spread", |value| angle(value, most))?.unwrap_or(usual))
    };

    let mut light = match kind {
        "collimated" => {
            let (radius, (position, direction)) =
                (table.required("radius")?.length(limits::size)?, aim(table)?);
            Light::new(
                emitter,
                LightKind::Collimated { radius, spread: spread(0.5 * PI, 0.0)? },
                position,
                direction,
            )
        }
        "gaussian" => gaussian(table, emitter)?,
        "spot" => {
            let (value, (position, direction)) = (table.required("spread")?, aim(table)?);
            let full = Some(angle(value, TAU)?)
                .filter(|&full| full >= 1e-5)
                .ok_or_else(|| value.error("must be above 0"))?;
            let core = table.optional("core", |value| angle(value, full))?.unwrap_or(full);
            Light::new(emitter, LightKind::Spot { inner: 0.5 * core, outer: 0.5 * full }, position, direction)
        }
        "point" => Light::new(
            emitter,
            LightKind::Spot { inner: PI, outer: PI },
            table.required("position")?.point()?,
            DVec3::Z,
        ),
        "sun" => {
            let direction = table.required("direction")?.direction()?;
            Light::new(emitter, LightKind::Sun { spread: spread(0.5 * PI, SUN.0)? }, DVec3::ZERO, direction)
        }
        "area" => return area(table, Material { emitter: Some(emitter), ..Material::diffuse(0.0) }),
        _ => environment(table, Light::new(emitter, LightKind::Environment, DVec3::ZERO, DVec3::Z))?,
    };
    if let Some(value) = table.get("polarization") {
        let field = value.direction()?;
        if field.cross(light.direction).length() < 1e-3 {
            return Err(
                value.error("is the direction of the electric field, so it must not lie along the light")
            );
        }
        light.axis = Some(field);
    }
    light.linewidth = table.optional("linewidth", |value| linewidth(value, light.emitter.line))?;
    Ok(Model { lights: vec![light], ..Model::default() })
}

fn gaussian(table: Table, mut emitter: Emitter) -> Result<Light> {
    let (value, (position, direction)) = (table.required("waist")?, aim(table)?);
    let (waist, wavelength) =
        (value.length(limits::size)?, 1e-9 * wavelength(table.required("wavelength")?)?);
    if waist < 2.0 * wavelength {
        return Err(value.error("must be at least two wavelengths, as a narrower beam is not Gaussian"));
    }
    // From the power to the irradiance in the middle of the waist.
    emitter.colour.rgb *= (2.0 / (PI * waist * waist)) as f32;
    Ok(Light::new(emitter, LightKind::Gaussian { waist }, position, direction))
}

/// In nm.
fn linewidth(value: Value, line: Option<f32>) -> Result<f64> {
    let most = f64::from(line.ok_or_else(|| value.error("needs a `wavelength`"))?) / 20.0;
    let nm = 1e9 * value.quantity(Dimension::Length)?;
    if (0.0..=most).contains(&nm) {
        return Ok(nm);
    }
    Err(value.error(format!(
        "must be from 0 to a twentieth of the wavelength, but it is {:?} m; write the unit, as in \"0.1nm\"",
        1e-9 * nm
    )))
}

fn area(table: Table, material: Material) -> Result<Model> {
    let (position, forward) = aim(table)?;
    let up = upright(table, forward)?;
    let half = 0.5 * DVec2::from(table.required("size")?.array(|side| side.length(limits::size))?);
    let placement = DAffine3::from_cols(half.x * up.cross(forward), half.y * up, forward, position);
    shapes::rectangle().painted(material).transformed(&placement)
}

fn environment(table: Table, mut light: Light) -> Result<Light> {
    if let (Some(file), Some(_)) = (table.get("file"), light.emitter.line) {
        return Err(file.error("cannot be given with `wavelength`"));
    }
    let sky = texture(table, "file", true)?;
    light.emitter.colour.texture = sky.map(|sky| Texture { wrap: [sky.wrap[0], WRAP_CLAMP], ..sky });
    // The middle of the picture lies along +x.
    let rotation = table.optional("rotation", |value| value.quantity(Dimension::Angle))?.unwrap_or(0.0);
    light.axis = Some(-DVec2::from_angle(rotation).extend(0.0));
    Ok(light)
}
