//! The log of a drive test: a level at each place, and perhaps the cell that it came from.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::sheet::{Kind, Sheet};
use super::sites::{CELLS, one_line};
use super::{numbers, titles};
use crate::io::Source;
use crate::io::spot::Spot;
use crate::scene::limits::MAX_RECEIVERS;

/// Words in the title of a column of levels, the likeliest first.
const LEVELS: [&str; 9] = ["rsrp", "rscp", "rxlev", "rssi", "rss", "level", "signal", "dbm", "power"];

/// In dBm. Phones log such values as 0 and 2147483647 when they have none.
const PLAUSIBLE: std::ops::Range<f64> = -200.0..0.0;

#[derive(Debug, Default, PartialEq)]
pub(in crate::io) struct Log {
    /// At least one.
    pub spots: Vec<Spot>,
    pub lines: Vec<usize>,
    /// In dBm.
    pub levels: Vec<f64>,
    /// Indices of transmitters. None stands for the strongest.
    pub cells: Vec<Option<usize>>,
    pub warnings: Vec<String>,
}

/// `names` are the transmitters'. `height` is above the ground, and serves a log that has none.
pub(in crate::io) fn parse(source: &Source, names: &[String], height: f64) -> Result<Log> {
    let sheet = Sheet::open(source, Kind { noun: "reading", limit: MAX_RECEIVERS, needs_level: false })?;
    let (file, all) = (source.path.display(), sheet.titles());
    let mut candidates =
        LEVELS.iter().filter_map(|word| titles::find(all, &[word], &["battery", "tx"]).transpose());
    let levels = candidates
        .next()
        .context("the header needs a column of levels in dBm, such as `rsrp`, `rssi` or `level`");
    let levels = sheet.in_header(levels.flatten())?;
    let known: HashMap<_, _> = names.iter().enumerate().map(|(index, name)| (name.as_str(), index)).collect();
    let matches = |&column: &usize| {
        sheet.rows().filter(|row| row.get(column).is_some_and(|name| known.contains_key(name))).count()
    };
    let cells = match &titles::called(all, &CELLS)[..] {
        &[only] => Some(only),
        several => several.iter().copied().rev().max_by_key(matches),
    };

    let notation = sheet.notation([levels]);
    let (mut log, mut empty, mut strangers, mut strange) = (Log::default(), Vec::new(), BTreeSet::new(), 0);
    sheet.each(|row| {
        let text = row.get(levels).filter(|text| text.contains(|c: char| c.is_ascii_digit()));
        let level = text.map(|text| {
            let (number, unit) = numbers::and_unit(text);
            ensure!(
                unit.is_empty() || unit.eq_ignore_ascii_case("dBm"),
                "`{}` is `{text:.40}`, and must be in dBm",
                all[levels]
            );
            notation.read(number).map_err(|fault| anyhow!("`{}` is `{text:.40}`, {fault}", all[levels]))
        });
        let level = level.transpose()?.filter(|level| PLAUSIBLE.contains(level));
        let Some(level) = level.filter(|_| !sheet.position.is_blank(&row.fields)) else {
            empty.push(row.line);
            return Ok(());
        };
        let name = cells.map(|column| one_line(row.get(column).unwrap_or_default()));
        let cell = name.as_ref().map(|name| known.get(name.as_str()).copied());
        if cell == Some(None) {
            strangers.extend(name);
            strange += 1;
            return Ok(());
        }
        log.spots.push(sheet.spot(row, height)?);
        log.lines.push(row.line);
        log.levels.push(level);
        log.cells.push(cell.flatten());
        Ok(())
    })?;

    if let Some(line) = empty.first() {
        let (count, title) = (empty.len(), &all[levels]);
        log.warnings.push(format!(
            "{file}: {count} rows, first line {line}, are left out: they have no position, or no `{title}` from -200 dBm to below 0"
        ));
    }
    if let Some(column) = cells.filter(|_| strange > 0) {
        log.warnings.push(format!(
            "{file}: {strange} rows are left out: their `{}` is {}, and the transmitters are {}",
            all[column],
            listed(strangers.iter()),
            listed(names.iter())
        ));
    }
    match log.warnings.last() {
        Some(cause) if log.spots.is_empty() => bail!("{cause}; no reading remains"),
        _ => Ok(log),
    }
}

fn listed<'a>(names: impl ExactSizeIterator<Item = &'a String>) -> String {
    const SHOWN: usize = 8;
    let rest = if names.len() > SHOWN { ", …" } else { "" };
    Vec::from_iter(names.take(SHOWN).map(|name| format!("`{name:.40}`"))).join(", ") + rest
}
