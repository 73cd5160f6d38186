//! Range checks, shared by the scene file and the overrides. A message follows a value's name.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};

use super::MAX_DEPTH;
use crate::model::{MAX_COORDINATE, Surface};

/// 4096 x 4096.
const MAX_CELLS: u64 = 1 << 24;

/// Each transmitter has its own layer of cells.
const MAX_CELLS_IN_ALL_LAYERS: u64 = 1 << 26;

const MAX_TRANSMITTERS: usize = 1024;

/// The least length of anything, in metres: far below the shortest wavelength.
pub(crate) const MIN_LENGTH: f64 = 1e-9;

pub(crate) fn frequency(hertz: f64) -> Result<f64> {
    // The lower bound also catches a number of gigahertz or megahertz with no unit.
    ensure!(
        (1e5..=1e15).contains(&hertz),
        "must be from 100 kHz to 1000 THz, but it is {hertz:?} Hz; write the unit, as in 3.5GHz"
    );
    Ok(hertz)
}

pub(crate) fn within(value: f64, range: RangeInclusive<f64>, unit: &str) -> Result<f64> {
    let (least, most) = (range.start(), range.end());
    ensure!(range.contains(&value), "must be from {least} to {most}{unit}, but it is {value:?}{unit}");
    Ok(value)
}

pub(crate) fn power(watts: f64) -> Result<f64> {
    ensure!(
        (1e-15..=1e9).contains(&watts),
        "must be from -120 dBm to 120 dBm, but it is {watts:?} W; write the unit, as in 44dBm"
    );
    Ok(watts)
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
