//! The TOML scene file.

mod air;
mod bare;
mod devices;
pub(super) mod light;
mod materials;
pub(super) mod place;
mod survey;
mod transmitter;
mod value;

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use glam::DVec3;
use toml::de::DeTable;

use crate::io::builtin::MODEL_PREFIX;
use crate::io::spot::{Level, Mast, Plot};
use crate::io::{Source, geo};
use crate::scene::light::ONLY_FOR_LIGHT;
use crate::scene::materials::{Catalogue, Replacement};
use crate::scene::units::Dimension;
use crate::scene::{Air, Diffraction, Estimator, Mode, Receiving, Sensor, Settings, limits, units};
pub(super) use survey::{DriveTest, Request};
use value::{Table, Value};

/// The newest version of the format that this program reads.
const VERSION: u64 = 1;

/// What a scene file says, checked value by value. The overrides may supply what it lacks.
#[derive(Default)]
pub(super) struct SceneFile {
    pub frequency: Option<f64>,
    pub geometry: Vec<Geometry>,
    pub catalogue: Catalogue,
    pub masts: Vec<Mast>,
    pub receiving: Receiving,
    pub noise_power: Option<f64>,
    pub air: Option<Air>,
    /// `Some(None)` is an Earth that is said to be flat.
    pub earth_radius: Option<Option<f64>>,
    pub sensor: Option<Sensor>,
    /// Replaces the sensor's, which is then a placeholder.
    pub center: Option<(Plot, Option<Level>)>,
    pub request: Option<Request>,
    /// The model that heights are measured from.
    pub ground: Option<Geometry>,
    pub datum: place::Datum,
    /// Whether woods and trees count.
    pub foliage: Option<bool>,
    pub settings: Settings,
    pub warnings: Vec<String>,
}

#[derive(Default)]
pub(super) struct Geometry {
    pub path: PathBuf,
    /// Where the scene file names it, as a byte offset.
    pub offset: usize,
    pub replacement: Replacement,
    /// Metres per unit of the model.
    pub scale: Option<f64>,
    /// None leaves it to the model's format.
    pub up: Option<Up>,
    /// In m/s.
    pub velocity: DVec3,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Up {
    Y,
    Z,
}

impl SceneFile {
    pub fn parse(source: &Source) -> Result<Self> {
        let document = DeTable::parse(&source.text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            // A Windows path in double quotes is by far the usual cause.
            let hint = if error.message().contains("escape") || error.message().contains("unicode") {
                "; write paths with / or in single quotes"
            } else {
                ""
            };
            anyhow!("{}: not valid TOML: {}{hint}", source.place(offset), error.message())
        })?;
        let root = Table { source, entries: document.get_ref(), name: "a scene", offset: 0 };

        // This comes first, since it explains any keys that are unknown.
        root.optional("version", version)?;
        root.only(&[
            "version",
            "frequency",
            "air",
            "earth_radius",
            "crs",
            "origin",
            "foliage",
            "geometry",
            "materials",
            "transmitter",
            "sites",
            "receiver",
            "sensor",
            "render",
        ])?;
        let catalogue = root.optional("materials", materials::catalogue)?.unwrap_or_default();
        let survey::Parsed { sensor, center, request, ground } =
            root.optional("sensor", survey::sensor)?.unwrap_or_default();
        let mut warnings = Vec::new();
        Ok(Self {
            frequency: root.optional("frequency", |value| {
                value.check(limits::frequency(value.quantity(Dimension::Frequency)?))
            })?,
            geometry: root.each("geometry", |value| geometry(value, &catalogue))?,
            catalogue,
            masts: transmitter::all(root, &mut warnings)?,
            receiving: root.optional("receiver", transmitter::receiving)?.unwrap_or_default(),
            noise_power: root.optional("receiver", transmitter::noise_power)?,
            air: root.optional("air", air::air)?,
            earth_radius: root.optional("earth_radius", air::earth_radius)?,
            sensor,
            center,
            request,
            ground,
            datum: place::Datum::parse(root)?,
            foliage: root.optional("foliage", Value::boolean)?,
            settings: root.optional("render", settings)?.unwrap_or_default(),
            warnings: [warnings, bare::warnings(root)].concat(),
        })
    }
}

fn version(value: Value) -> Result<()> {
    match value.count()? {
        0 => Err(value.error("must be at least 1")),
        1..=VERSION => Ok(()),
        newer => Err(value.error(format!(
            "is {newer}, but this wavecone reads scene files up to version {VERSION}; update it"
        ))),
    }
}

fn geometry(value: Value, catalogue: &Catalogue) -> Result<Geometry> {
    let table = value.table()?.only(&["file", "material", "thickness", "scale", "up", "velocity"])?;
    let file = table.required("file")?;
    if let Some(value) = table.get("scale").or(table.get("up"))
        && geo::Format::of(&file.path()?).is_some()
    {
        return Err(value.error("is for meshes; a geographic file gives its own coordinates"));
    }
    Ok(Geometry {
        path: if file.string()?.starts_with(MODEL_PREFIX) { file.string()?.into() } else { file.path()? },
        offset: file.offset(),
        replacement: Replacement {
            material: table.optional("material", |value| materials::substitute(value, catalogue))?,
            thickness: table.optional("thickness", |value| value.length(limits::thickness))?,
        },
        scale: table.optional("scale", |value| value.length(limits::size))?,
        up: table.optional("up", |value| value.choice(&[("y", Up::Y), ("z", Up::Z)]))?,
        velocity: table.optional("velocity", Value::velocity)?.unwrap_or_default(),
    })
}

fn settings(value: Value) -> Result<Settings> {
    let keys = [
        "samples",
        "max_depth",
        "mode",
        "transmission",
        "seed",
        "time_limit",
        "beam_size",
        "diffraction",
        "estimator",
        "max_paths",
    ];
    let table = value.table()?.only(&keys)?;
    table.optional("diffraction", |value| match diffraction(value)? {
        Diffraction::Utd => Ok(()),
        Diffraction::Fraunhofer => Err(value.error(ONLY_FOR_LIGHT)),
    })?;
    let estimators =
        [("auto", Estimator::Auto), ("paths", Estimator::Paths), ("sampling", Estimator::Sampling)];
    let estimator = table.optional("estimator", |value| value.choice(&estimators))?.unwrap_or_default();
    let max_paths = table.optional("max_paths", |value| value.check(limits::max_paths(value.count()?)))?;
    settings_in(table, Settings { estimator, max_paths, ..Settings::default() })
}

fn diffraction(value: Value) -> Result<Diffraction> {
    value.choice(&[("fraunhofer", Diffraction::Fraunhofer), ("utd", Diffraction::Utd)])
}

fn settings_in(table: Table, default: Settings) -> Result<Settings> {
    let time_limit = table.optional("time_limit", |value| {
        let duration = units::duration(value.quantity(Dimension::Time)?);
        value.check(duration.map_err(|fault| format!("is not valid: {fault}")))
    })?;
    let samples = table.optional("samples", |value| value.check(limits::samples(value.count()?)))?;
    let mode = table.optional("mode", |value| value.choice(&[("wave", Mode::Wave), ("ray", Mode::Ray)]))?;
    let max_depth = table.optional("max_depth", |value| value.check(limits::max_depth(value.count()?)))?;
    let beam_size = table.optional("beam_size", |value| value.check(limits::beam_size(value.number()?)))?;
    Ok(Settings {
        mode: mode.unwrap_or(default.mode),
        samples: samples.or(time_limit.map(|_| u64::MAX)).unwrap_or(default.samples),
        time_limit,
        seed: table.optional("seed", Value::count)?.unwrap_or(default.seed),
        max_depth: max_depth.unwrap_or(default.max_depth),
        depth_is_fixed: max_depth.is_some(),
        transmission: table.optional("transmission", Value::boolean)?.unwrap_or(default.transmission),
        beam_size: beam_size.unwrap_or(default.beam_size),
        effort_given: samples.is_some() || time_limit.is_some(),
        ..default
    })
}
