//! `[[transmitter]]`, and `[sites]` and `[receiver]`, which share its keys for an antenna.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use anyhow::{Context, Result};
use glam::{DVec2, DVec3};

use super::place;
use super::value::{Table, Value};
use crate::io::Source;
use crate::io::lists::sites::{self, Given};
use crate::io::msi::Patterns;
use crate::io::spot::{Aim, Mast};
use crate::scene::radio::{BANDWIDTH, BOLTZMANN, TEMPERATURE};
use crate::scene::transmitter::{normalised, towards};
use crate::scene::units::Dimension;
use crate::scene::{Antenna, Array, Polarization, Receiving, Transmitter, limits};

/// The keys that a transmitter shares with `[sites]`.
const EQUIPMENT: [&str; 7] = ["height", "power", "polarization", "antenna", "array", "indoor", "velocity"];

/// Those of `[[transmitter]]`, and then those of `[sites]`.
pub(super) fn all(root: Table, warnings: &mut Vec<String>) -> Result<Vec<Mast>> {
    let mut patterns = Patterns::default();
    let mut masts = root.each("transmitter", |value| mast(value, &mut patterns))?;
    masts.extend(root.optional("sites", |value| sites(value, &mut patterns, warnings))?.unwrap_or_default());
    Ok(masts)
}

fn mast(value: Value, patterns: &mut Patterns) -> Result<Mast> {
    let table = value
        .table()?
        .only(&[&["name", "position", "look_at", "azimuth", "tilt"][..], &EQUIPMENT].concat())?;
    let spot = place::spot(table.required("position")?, table.get("height"))?;
    let azimuth = table.optional("azimuth", |value| place::angle(value, TAU))?;
    let tilt = table.optional("tilt", |value| place::angle(value, FRAC_PI_2))?;
    let along = azimuth.or(tilt).map(|_| Aim::Along { azimuth, tilt: tilt.unwrap_or(0.0) });
    let at = table.optional("look_at", |value| match place::spot(value, None)? {
        _ if along.is_some() => Err(value.error("cannot be set beside `azimuth` or `tilt`")),
        target if target == spot => Err(value.error("must differ from `position`")),
        target => Ok(Aim::At(target)),
    })?;
    let named = Transmitter { name: table.optional("name", name)?, ..Transmitter::isotropic(DVec3::ZERO) };
    Ok(Mast {
        transmitter: equip(named, table, patterns)?,
        spot,
        aim: at.or(along),
        place: table.source.place(value.offset()),
    })
}

fn sites(value: Value, patterns: &mut Patterns, warnings: &mut Vec<String>) -> Result<Vec<Mast>> {
    let table = value.table()?.only(&[&["file"][..], &EQUIPMENT].concat())?;
    let height = table.optional("height", |value| value.length(limits::above_ground))?;
    let (file, given) = (table.required("file")?, Given { height, antenna: table.get("antenna").is_some() });
    let source = Source::read(&file.path()?).with_context(|| table.source.place(file.offset()))?;
    let equipped = |mast: Mast| Ok(Mast { transmitter: equip(mast.transmitter, table, patterns)?, ..mast });
    sites::parse(&source, given, warnings)?.into_iter().map(equipped).collect()
}

fn equip(plain: Transmitter, table: Table, patterns: &mut Patterns) -> Result<Transmitter> {
    let power =
        table.optional("power", |value| value.check(limits::power(value.quantity(Dimension::Power)?)))?;
    Ok(Transmitter {
        power: power.unwrap_or(plain.power),
        polarization: table.optional("polarization", polarization)?.unwrap_or(plain.polarization),
        antenna: table.optional("antenna", |value| antenna(value, patterns))?.unwrap_or(plain.antenna),
        array: table.optional("array", array)?,
        indoor: table.optional("indoor", Value::boolean)?.unwrap_or(plain.indoor),
        velocity: table.optional("velocity", Value::velocity)?.unwrap_or(plain.velocity),
        ..plain
    })
}

fn name(value: Value) -> Result<String> {
    value.check(limits::name(value.string()?))
}

fn polarization(value: Value) -> Result<Polarization> {
    if value.quantity(Dimension::Angle).is_ok() {
        return signed_angle(value, PI).map(Polarization::Slant);
    }
    let named = value.choice(&[
        ("V", Polarization::Vertical),
        ("H", Polarization::Horizontal),
        ("RHCP", Polarization::RightCircular),
        ("LHCP", Polarization::LeftCircular),
    ]);
    named.map_err(|_| value.mismatch("\"V\", \"H\", \"RHCP\", \"LHCP\" or a slant such as \"45deg\""))
}

fn antenna(value: Value, patterns: &mut Patterns) -> Result<Antenna> {
    let table = value.table()?.only(&["pattern", "azimuth_width", "elevation_width", "file"])?;
    if let Some(file) = table.get("file") {
        table.only(&["file"])?;
        return patterns.read(&file.path()?).with_context(|| table.source.place(file.offset()));
    }
    let named = Antenna::NAMED;
    let choices = named.iter().map(|(name, antenna)| (*name, Some(antenna))).chain([("sector", None)]);
    let plain = table.required("pattern")?.choice(&Vec::from_iter(choices))?;
    match plain {
        Some(antenna) => table.only(&["pattern"]).map(|_| antenna.clone()),
        None => Ok(Antenna::Sector {
            azimuth_width: width(table.required("azimuth_width")?, TAU)?,
            elevation_width: width(table.required("elevation_width")?, PI)?,
        }),
    }
}

fn width(value: Value, most: f64) -> Result<f64> {
    value.check(limits::width(value.quantity(Dimension::Angle)?, most))
}

fn signed_angle(value: Value, most: f64) -> Result<f64> {
    value.check(limits::signed_angle(value.quantity(Dimension::Angle)?, most))
}

fn array(value: Value) -> Result<Array> {
    let keys = ["rows", "columns", "horizontal_spacing", "vertical_spacing", "steer", "weights"];
    let table = value.table()?.only(&keys)?;
    let count = |key| Ok::<_, anyhow::Error>(table.optional(key, Value::count)?.unwrap_or(1));
    let [rows, columns] = value.check(limits::elements(count("rows")?, count("columns")?))?;
    let spacing = |key| {
        let wavelengths = table.optional(key, |value| value.check(limits::spacing(value.number()?)))?;
        Ok::<_, anyhow::Error>(wavelengths.unwrap_or(0.5))
    };
    let spacing = DVec2::new(spacing("horizontal_spacing")?, spacing("vertical_spacing")?);
    let direction = table.optional("steer", steer)?;
    let mut array = Array::steered(rows, columns, spacing, direction.unwrap_or(DVec3::X));
    if let Some(value) = table.get("weights") {
        if direction.is_some() {
            return Err(value.error("and `steer` both set the elements' phases; keep one of them"));
        }
        array.weights = weights(value, array.weights.len())?;
    }
    Ok(array)
}

fn steer(value: Value) -> Result<DVec3> {
    let table = value.table()?.only(&["azimuth", "elevation"])?;
    // A flat array cannot tell a direction behind it from its mirror image in front.
    let angle = |key| table.optional(key, |value| signed_angle(value, FRAC_PI_2));
    let (azimuth, elevation) = (angle("azimuth")?.unwrap_or(0.0), angle("elevation")?.unwrap_or(0.0));
    Ok(towards(azimuth, elevation))
}

fn weights(value: Value, elements: usize) -> Result<Vec<DVec2>> {
    let weights = value.list(|item| match item.number() {
        Ok(real) => Ok(real * DVec2::X),
        Err(_) => item.array(Value::number).map(DVec2::from),
    })?;
    value.check(normalised(&weights, elements))
}

pub(super) fn receiving(value: Value) -> Result<Receiving> {
    let keys = [
        "antenna",
        "polarization",
        "array",
        "look_at",
        "velocity",
        "bandwidth",
        "temperature",
        "noise_figure",
    ];
    let (table, plain) = (value.table()?.only(&keys)?, Receiving::default());
    Ok(Receiving {
        antenna: table
            .optional("antenna", |value| antenna(value, &mut Patterns::default()))?
            .unwrap_or(plain.antenna),
        polarization: table.optional("polarization", polarization)?,
        array: table.optional("array", array)?,
        look_at: table.optional("look_at", Value::point)?,
        velocity: table.optional("velocity", Value::velocity)?.unwrap_or(plain.velocity),
    })
}

/// `[receiver]`: k T B F, in watts.
pub(super) fn noise_power(value: Value) -> Result<f64> {
    let table = value.table()?;
    let bandwidth = table
        .optional("bandwidth", |value| value.quantity_within(Dimension::Frequency, 1.0..=1e13, " Hz"))?;
    let temperature = table
        .optional("temperature", |value| value.quantity_within(Dimension::Temperature, 1.0..=1e9, " K"))?;
    let figure = table
        .optional("noise_figure", |value| value.quantity_within(Dimension::Level, 0.0..=100.0, " dB"))?;
    let factor = 10_f64.powf(figure.unwrap_or(0.0) / 10.0);
    Ok(BOLTZMANN * temperature.unwrap_or(TEMPERATURE) * bandwidth.unwrap_or(BANDWIDTH) * factor)
}
