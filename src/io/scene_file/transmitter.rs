//! `[[transmitter]]`, and `[receiver]`, which shares its keys for an antenna.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::path::PathBuf;

use anyhow::{Context, Result};
use glam::{DVec2, DVec3};

use super::value::{Table, Value};
use crate::model::MeasuredPattern;
use crate::scene::radio::{BANDWIDTH, BOLTZMANN, TEMPERATURE};
use crate::scene::transmitter::{frame, normalised, towards};
use crate::scene::units::Dimension;
use crate::scene::{Antenna, Array, Polarization, Receiving, Transmitter, limits};

/// A network's many sectors share a few pattern files, and each is read once.
type Patterns = HashMap<PathBuf, MeasuredPattern>;

pub(super) fn all(root: Table) -> Result<Vec<Transmitter>> {
    let (mut patterns, mut labels) = (Patterns::new(), HashMap::new());
    root.each("transmitter", |value| {
        let transmitter = transmitter(value, &mut patterns)?;
        let (index, label) = (labels.len(), transmitter.label(labels.len()));
        match labels.insert(label.clone(), index) {
            None => Ok(transmitter),
            Some(other) => Err(value.error(format!("is named `{label}`, and so is number {}", other + 1))),
        }
    })
}

fn transmitter(value: Value, patterns: &mut Patterns) -> Result<Transmitter> {
    let keys =
        ["name", "position", "look_at", "power", "polarization", "antenna", "array", "indoor", "velocity"];
    let table = value.table()?.only(&keys)?;
    let plain = Transmitter::isotropic(table.required("position")?.point()?);
    let frame = table.optional("look_at", |target| {
        target.check(limits::aim(plain.position, target.point()?)).map(frame)
    })?;
    let power =
        table.optional("power", |value| value.check(limits::power(value.quantity(Dimension::Power)?)))?;
    Ok(Transmitter {
        name: table.optional("name", name)?,
        position: plain.position,
        frame: frame.unwrap_or(plain.frame),
        power: power.unwrap_or(plain.power),
        polarization: table.optional("polarization", polarization)?.unwrap_or(plain.polarization),
        antenna: table.optional("antenna", |value| antenna(value, patterns))?.unwrap_or(plain.antenna),
        array: table.optional("array", array)?,
        indoor: table.optional("indoor", Value::boolean)?.unwrap_or(plain.indoor),
        velocity: table.optional("velocity", Value::velocity)?.unwrap_or(plain.velocity),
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
        let path = file.path()?;
        if !patterns.contains_key(&path) {
            let pattern = MeasuredPattern::read(&path).with_context(|| table.source.place(file.offset()))?;
            patterns.insert(path.clone(), pattern);
        }
        return Ok(Antenna::Measured(patterns[&path].clone()));
    }
    let plain = table.required("pattern")?.choice(&[
        ("isotropic", Some(&Antenna::Isotropic)),
        ("short_dipole", Some(&Antenna::ShortDipole)),
        ("half_wave_dipole", Some(&Antenna::HalfWaveDipole)),
        ("tr38901", Some(&Antenna::Tr38901)),
        ("sector", None),
    ])?;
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
            .optional("antenna", |value| antenna(value, &mut Patterns::new()))?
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
