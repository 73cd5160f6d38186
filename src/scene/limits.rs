//! Range checks, shared by the scene file, the overrides and the edits. A message follows a value's name.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, anyhow, ensure};
use glam::DVec3;

use super::MAX_DEPTH;
use crate::model::{MAX_COORDINATE, Surface};
use crate::physics::antenna::ELEMENT_LIMIT;

pub(crate) const MAX_RECEIVERS: usize = 1_000_000;

/// 4096 x 4096.
const MAX_CELLS: u64 = 1 << 24;

/// Each transmitter has its own layer of cells.
const MAX_CELLS_IN_ALL_LAYERS: u64 = 1 << 26;

pub(crate) const MAX_TRANSMITTERS: usize = 1024;

/// The least length of anything, in metres: far below the shortest wavelength.
pub(crate) const MIN_LENGTH: f64 = 1e-9;

/// Gives a failed check the name of a public function's argument.
pub(crate) fn argument<T>(name: &str, checked: Result<T>) -> crate::Result<T> {
    checked.map_err(|fault| crate::Error::input(format!("`{name}` {fault}")))
}

pub(crate) fn hertz(hertz: f64) -> Result<f64> {
    // The lower bound also catches a number of gigahertz or megahertz with no unit.
    ensure!((1e5..=1e15).contains(&hertz), "must be from 100 kHz to 1000 THz, but it is {hertz:?} Hz");
    Ok(hertz)
}

/// For a number that was read from text.
pub(crate) fn frequency(value: f64) -> Result<f64> {
    hertz(value).map_err(|fault| anyhow!("{fault}; write the unit, as in 3.5GHz"))
}

pub(crate) fn within(value: f64, range: RangeInclusive<f64>, unit: &str) -> Result<f64> {
    let (least, most) = (range.start(), range.end());
    ensure!(range.contains(&value), "must be from {least} to {most}{unit}, but it is {value:?}{unit}");
    Ok(value)
}

pub(crate) fn watts(watts: f64) -> Result<f64> {
    ensure!((1e-15..=1e9).contains(&watts), "must be from -120 dBm to 120 dBm, but it is {watts:?} W");
    Ok(watts)
}

/// For a number that was read from text.
pub(crate) fn power(value: f64) -> Result<f64> {
    watts(value).map_err(|fault| anyhow!("{fault}; write the unit, as in 44dBm"))
}

pub(crate) fn name(name: &str) -> Result<String> {
    let name = name.trim();
    ensure!(!name.is_empty() && !name.contains(char::is_control), "must be one line of text, and not empty");
    Ok(name.to_owned())
}

pub(crate) fn point([x, y, z]: [f64; 3]) -> Result<DVec3> {
    Ok(DVec3::new(coordinate(x)?, coordinate(y)?, coordinate(z)?))
}

pub(crate) fn velocity(vector: [f64; 3]) -> Result<DVec3> {
    /// In m/s. Up to here, a Doppler shift is linear in the speed to a part in 300.
    const MAX_SPEED: f64 = 1e6;
    let vector = DVec3::from(vector);
    ensure!(vector.length() <= MAX_SPEED, "must be finite and at most {MAX_SPEED:e} m/s, but it is {vector}");
    Ok(vector)
}

/// As a unit vector.
pub(crate) fn direction(vector: [f64; 3]) -> Result<DVec3> {
    let vector = DVec3::from(vector);
    ensure!(vector.is_finite(), "must be finite, but it is {vector}");
    // Scaling first keeps the squares from overflowing or vanishing.
    (vector / vector.abs().max_element()).try_normalize().context("must not be zero")
}

/// The unit vector from `position` to `target`.
pub(crate) fn aim(position: DVec3, target: DVec3) -> Result<DVec3> {
    let offset = target - position;
    ensure!(offset.length() >= MIN_LENGTH, "must differ from `position`");
    Ok(offset.normalize())
}

/// The unit vector `up`, rid of the skew that rounding gave it.
pub(crate) fn square_to(right: DVec3, up: DVec3) -> Result<DVec3> {
    /// The greatest cosine that is put down to rounding: 0.06 degrees off.
    const SKEW_TOLERANCE: f64 = 1e-3;
    let cosine = right.dot(up);
    ensure!(
        cosine.abs() <= SKEW_TOLERANCE,
        "must be at right angles to `right`, but they are {:.1} degrees apart",
        cosine.clamp(-1.0, 1.0).acos().to_degrees()
    );
    Ok((up - cosine * right).normalize())
}

/// A camera's up: the unit vector across `forward` that is nearest `up`.
pub(crate) fn across(forward: DVec3, up: DVec3) -> Result<DVec3> {
    let up = up.reject_from_normalized(forward);
    ensure!(up.length() > 1e-9, "must not lie along the line to `look_at`");
    Ok(up.normalize())
}

pub(crate) fn field_of_view(radians: f64) -> Result<f64> {
    ensure!((1e-6..3.13).contains(&radians), "must be from 0.001mrad (0.000058deg) to 179deg");
    Ok(radians)
}

/// The slack admits π as people round it.
const ROUNDED_ANGLE: f64 = 1.0001;

pub(crate) fn width(radians: f64, most: f64) -> Result<f64> {
    // Below a microradian, f32 cannot aim a beam.
    if (1e-6..=most * ROUNDED_ANGLE).contains(&radians) {
        return Ok(radians.min(most));
    }
    Err(angle_error(&format!("above 0 and at most {:.0}deg", most.to_degrees()), radians))
}

pub(crate) fn signed_angle(radians: f64, most: f64) -> Result<f64> {
    if radians.abs() <= most * ROUNDED_ANGLE {
        return Ok(radians);
    }
    Err(angle_error(&format!("within {:.0}deg of zero", most.to_degrees()), radians))
}

fn angle_error(range: &str, radians: f64) -> anyhow::Error {
    anyhow!("must be {range}, but it is {:.1}deg; a bare number is in radians", radians.to_degrees())
}

pub(crate) fn elements(rows: u64, columns: u64) -> Result<[u32; 2]> {
    ensure!(
        (1..=ELEMENT_LIMIT.into()).contains(&rows.saturating_mul(columns)),
        "must have from 1 to {ELEMENT_LIMIT} elements, but it is {rows} x {columns}"
    );
    Ok([rows as u32, columns as u32])
}

pub(crate) fn spacing(wavelengths: f64) -> Result<f64> {
    within(wavelengths, 1e-3..=100.0, " wavelengths")
}

pub(crate) fn floors(rises: Vec<f64>) -> Result<Vec<f64>> {
    /// More than the tallest building has.
    const MAX_FLOORS: usize = 200;
    ensure!(
        (1..=MAX_FLOORS).contains(&rises.len()),
        "must list from 1 to {MAX_FLOORS} distances from the plane"
    );
    rises.into_iter().map(coordinate).collect()
}

pub(crate) fn coordinate(metres: f64) -> Result<f64> {
    ensure!(
        metres.abs() <= MAX_COORDINATE,
        "must be finite and within {MAX_COORDINATE:e} m of the origin, but it is {metres:?}"
    );
    Ok(metres)
}

fn length(metres: f64, most: f64) -> Result<f64> {
    ensure!((MIN_LENGTH..=most).contains(&metres), "must be from 1 nm to {most:e} m, but it is {metres:?} m");
    Ok(metres)
}

pub(crate) fn size(metres: f64) -> Result<f64> {
    length(metres, MAX_COORDINATE)
}

pub(crate) fn above_ground(metres: f64) -> Result<f64> {
    within(metres, 0.01..=1e5, " m")
}

pub(crate) fn thickness(metres: f64) -> Result<f64> {
    length(metres, Surface::MAX_THICKNESS)
}

pub(crate) fn samples(count: u64) -> Result<u64> {
    ensure!(count > 0, "must be at least 1");
    Ok(count)
}

pub(crate) fn max_paths(count: u64) -> Result<u32> {
    ensure!((1..=u32::MAX.into()).contains(&count), "must be from 1 to {}, but it is {count}", u32::MAX);
    Ok(count as u32)
}

pub(crate) fn max_depth(depth: u64) -> Result<u32> {
    ensure!(depth <= MAX_DEPTH.into(), "must be at most {MAX_DEPTH}, but it is {depth}");
    Ok(depth as u32)
}

pub(crate) fn beam_size(wavelengths: f64) -> Result<f64> {
    ensure!(
        (1.0..=1000.0).contains(&wavelengths),
        "must be from 1 to 1000 wavelengths, but it is {wavelengths:?}"
    );
    Ok(wavelengths)
}

pub(crate) fn resolution([columns, rows]: [u64; 2]) -> Result<[u32; 2]> {
    ensure!(
        (1..=MAX_CELLS).contains(&columns.saturating_mul(rows)),
        "must give from 1 to {MAX_CELLS} cells, but it is {columns} x {rows}"
    );
    Ok([columns as u32, rows as u32])
}

pub(crate) fn layers(transmitters: usize, floors: usize, [columns, rows]: [u32; 2]) -> Result<()> {
    ensure!(
        transmitters <= MAX_TRANSMITTERS,
        "there are {transmitters} transmitters, more than the limit of {MAX_TRANSMITTERS}"
    );
    let maps = transmitters * floors;
    ensure!(
        maps as u64 * u64::from(columns) * u64::from(rows) <= MAX_CELLS_IN_ALL_LAYERS,
        "{maps} maps of {columns} x {rows} exceed the limit of \
         {MAX_CELLS_IN_ALL_LAYERS} cells in all; lower the resolution"
    );
    Ok(())
}
