//! Lists of transmitters, as planners keep them: a row for each sector.

use std::collections::HashSet;

use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::DVec3;

use super::numbers::{self, Notation};
use super::sheet::{Kind, Row, Sheet};
use super::titles;
use crate::io::msi::Patterns;
use crate::io::spot::{Aim, Level, Mast};
use crate::io::{Source, resolve};
use crate::scene::limits::{self, MAX_TRANSMITTERS};
use crate::scene::units::Dimension;
use crate::scene::{Antenna, Transmitter};

/// Titles of the columns that may name a transmitter, the likeliest first.
pub(super) const CELLS: [&str; 11] = [
    "transmitter",
    "tx",
    "cell",
    "cellname",
    "cellid",
    "sector",
    "sectorid",
    "pci",
    "site",
    "sitename",
    "siteid",
];

/// Words in the titles of columns that a planner may expect to count.
const LOOKALIKES: [&str; 14] = [
    "frequency",
    "freq",
    "band",
    "gain",
    "eirp",
    "erp",
    "loss",
    "beamwidth",
    "polarization",
    "polarisation",
    "tilt",
    "downtilt",
    "etilt",
    "antenna",
];

/// What the scene gives every site, in place of a column.
#[derive(Clone, Copy, Default)]
pub(in crate::io) struct Given {
    pub height: Option<f64>,
    pub antenna: bool,
}

struct Columns {
    name: Option<usize>,
    azimuth: Option<usize>,
    tilt: Option<usize>,
    power: Option<usize>,
    antenna: Option<usize>,
}

pub(in crate::io) fn parse(source: &Source, given: Given, warnings: &mut Vec<String>) -> Result<Vec<Mast>> {
    let sheet = Sheet::open(source, Kind { noun: "site", limit: MAX_TRANSMITTERS, needs_level: false })?;
    let (file, all) = (source.path.display(), sheet.titles());
    let columns = sheet.in_header(Columns::of(&sheet, given))?;
    let numeric = [columns.azimuth, columns.tilt, columns.power];
    let is_unread = |&index: &usize| {
        let is_read = numeric.contains(&Some(index))
            || columns.antenna == Some(index)
            || sheet.position.lengths().any(|own| own == index);
        !is_read && titles::mentions(&all[index], &LOOKALIKES)
    };
    let unread = Vec::from_iter((0..all.len()).filter(is_unread).map(|index| all[index].as_str()));
    if !unread.is_empty() {
        warnings.push(format!("{file}: nothing is read from `{}`", unread.join("`, `")));
    }

    let notation = sheet.notation(numeric.into_iter().flatten());
    let (mut masts, mut patterns, mut assumed) = (Vec::new(), Patterns::default(), 0);
    sheet.each(|row| {
        let mut spot = sheet.spot(row, given.height.unwrap_or_default())?;
        spot.level = given.height.map_or(spot.level, Level::AboveGround);
        if let Level::AboveGround(height) = spot.level {
            limits::above_ground(height).map_err(|fault| anyhow!("the height {fault}"))?;
        }
        let angle = |column: Option<usize>, most| {
            column.map_or(Ok(None), |column| angle(row, column, all, notation, most))
        };
        let (azimuth, tilt) = (angle(columns.azimuth, 360.0)?, angle(columns.tilt, 90.0)?);
        let mut transmitter = Transmitter::isotropic(DVec3::ZERO);
        if let Some(name) = columns.name.map(|column| row.name(column)).transpose()?.flatten() {
            transmitter.name = Some(one_line(name));
        }
        if let Some(column) = columns.power {
            transmitter.power =
                power(row.get(column).context("the row has no power")?, &all[column], notation)?;
        }
        match columns.antenna.and_then(|column| row.get(column)) {
            _ if given.antenna => {}
            Some(name) => transmitter.antenna = antenna(name, source, &mut patterns)?,
            None if azimuth.is_some() => (transmitter.antenna, assumed) = (Antenna::Tr38901, assumed + 1),
            None => {}
        }
        let aim = azimuth.or(tilt).map(|_| Aim::Along { azimuth, tilt: tilt.unwrap_or(0.0) });
        masts.push(Mast { transmitter, spot, aim, place: format!("{file}:{}", row.line) });
        Ok(())
    })?;
    if assumed > 0 {
        warnings.push(format!(
            "{file}: {assumed} of the sites have an azimuth and no `antenna`, and are given the 65° sector `tr38901`"
        ));
    }
    Ok(masts)
}

pub(super) fn one_line(name: &str) -> String {
    Vec::from_iter(name.split(char::is_control).filter(|part| !part.is_empty())).join(" ")
}

impl Columns {
    fn of(sheet: &Sheet, given: Given) -> Result<Self> {
        let all = sheet.titles();
        ensure!(
            sheet.position.has_level() || given.height.is_some(),
            "the header needs a `height`, above the ground"
        );
        let names = titles::called(all, &[&["name"][..], &CELLS, &["id", "label"]].concat());
        let is_distinct = |&column: &usize| {
            let mut seen = HashSet::new();
            sheet.rows().all(|row| row.get(column).is_none_or(|name| seen.insert(name.to_owned())))
        };
        Ok(Self {
            // A site's name is often that of all its sectors.
            name: names.iter().copied().find(is_distinct).or(names.first().copied()),
            azimuth: titles::find(all, &["azimuth", "bearing", "az"], &["width", "beamwidth"])?,
            tilt: titles::find(all, &["tilt", "downtilt", "mtilt"], &["e", "elec", "electrical"])?,
            power: titles::find(all, &["power", "pwr"], &["eirp", "erp"])?,
            antenna: titles::called(all, &["antenna", "pattern", "antennafile", "antennapattern"])
                .first()
                .copied(),
        })
    }
}

/// In radians, from at most `most` degrees.
fn angle(row: &Row, column: usize, all: &[String], notation: Notation, most: f64) -> Result<Option<f64>> {
    let (Some(text), title) = (row.get(column), &all[column]) else { return Ok(None) };
    let (number, unit) = numbers::and_unit(text);
    let is_degrees =
        ["", "°", "º", "deg", "\u{fffd}"].contains(&unit) && !titles::mentions(title, &["rad", "radians"]);
    ensure!(is_degrees, "`{title}` is `{text:.40}`, and must be a number of degrees");
    let degrees = notation.read(number).map_err(|fault| anyhow!("`{title}` is `{text:.40}`, {fault}"))?;
    let checked = limits::within(degrees, -most..=most, "°").map_err(|fault| anyhow!("`{title}` {fault}"))?;
    Ok(Some(checked.to_radians()))
}

/// In watts.
fn power(text: &str, title: &str, notation: Notation) -> Result<f64> {
    let (number, own) = numbers::and_unit(text);
    let named = |word: &String| match word.as_str() {
        "watt" | "watts" => Some("W"),
        word => ["dBm", "dBW", "mW", "W", "kW"].into_iter().find(|unit| unit.eq_ignore_ascii_case(word)),
    };
    let Some(unit) = titles::words(if own.is_empty() { title } else { own }).iter().find_map(named) else {
        bail!("`{title}` is `{text:.40}`, and needs a unit; call the column `power (dBm)` or `power (W)`");
    };
    let number = notation.read(number).map_err(|fault| anyhow!("`{title}` is `{text:.40}`, {fault}"))?;
    let watts = Dimension::Power.parse(&format!("{number}{unit}")).map_err(|fault| anyhow!(fault));
    watts.and_then(limits::watts).map_err(|fault| anyhow!("`{title}` {fault}"))
}

fn antenna(name: &str, source: &Source, patterns: &mut Patterns) -> Result<Antenna> {
    if let Some((_, antenna)) = Antenna::NAMED.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        return Ok(antenna.clone());
    }
    let known = Antenna::NAMED.map(|(known, _)| known).join(", ");
    let path = resolve(source.folder(), name);
    ensure!(path.exists(), "the antenna `{name:.80}` is neither a pattern file nor one of {known}");
    patterns.read(&path)
}
