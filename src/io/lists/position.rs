//! The columns that say where a row is.

use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::DVec3;

use super::numbers::{self, Notation};
use super::titles::{self, word_and_unit};
use crate::io::spot::{Level, Plot, Spot};
use crate::model::earth::LatLon;
use crate::model::mesh::check_vertex;
use crate::scene::location::{self, Axis};

/// A column, and the length of its unit in metres.
type Length = (usize, f64);

pub(super) struct Position {
    across: Across,
    level: Option<Length>,
    above_ground: bool,
}

enum Across {
    Metres([Length; 2]),
    /// Latitude and longitude.
    Degrees([usize; 2]),
}

impl Position {
    /// None if the row is no header. With `needs_level`, x and y need a third column.
    pub fn of_header(fields: &[String], needs_level: bool) -> Result<Option<Self>> {
        let split = Vec::from_iter(fields.iter().map(|field| word_and_unit(field)));
        let all = |word: &str| Vec::from_iter((0..split.len()).filter(|&index| split[index].0 == word));
        let has = |word| !all(word).is_empty();
        let length = |word: &str| {
            let [index] = all(word)[..] else { bail!("more than one column is called `{word}`") };
            let unit = &split[index].1;
            let metres = crate::parse_length(&format!("1{unit}"))
                .ok()
                .filter(|_| unit.chars().all(char::is_alphabetic));
            Ok((index, metres.with_context(|| {
                format!("the column `{}` must be called `{word}`, with at most a unit of length, as in `{word} (m)`", fields[index])
            })?))
        };
        let (has_plan, above_ground) = (has("x") && has("y"), !has("z"));
        let in_metres = || anyhow::Ok(Across::Metres([length("x")?, length("y")?]));
        if has_plan && (has("z") || (needs_level && has("height"))) {
            let across = in_metres()?;
            return Ok(Some(Self {
                across,
                level: Some(length(if above_ground { "height" } else { "z" })?),
                above_ground,
            }));
        }
        let angles = [&["latitude", "lat"][..], &["longitude", "lon", "lng", "long"]];
        let mentioned = angles.map(|words| fields.iter().position(|field| titles::mentions(field, words)));
        let across = match mentioned {
            [Some(north), Some(east)] if north != east => {
                let [north, east] = angles.map(|words| titles::find(fields, words, &[]));
                Across::Degrees([north?, east?].map(Option::unwrap_or_default))
            }
            _ if has_plan && !needs_level => in_metres()?,
            _ => return Ok(None),
        };
        let level = if above_ground { height(fields)? } else { Some(length("z")?) };
        Ok(Some(Self { across, level, above_ground }))
    }

    /// For a list with no header. Also gives the column of names.
    pub fn of_values(fields: &[String]) -> Option<(Self, Option<usize>)> {
        let first = fields.len().checked_sub(3).filter(|&first| first <= 1)?;
        let letters =
            [first, first + 1].map(|index| location::degrees(&fields[index]).ok().and_then(|(_, axis)| axis));
        // Four numbers could be an id and a point, or a point and a reading.
        let is_plain = (0..fields.len()).all(|index| numbers::is_number(&fields[index]) == (index >= first));
        let across = match letters {
            [Some(Axis::Latitude), Some(Axis::Longitude)] => Across::Degrees([first, first + 1]),
            _ => is_plain.then_some(Across::Metres([(first, 1.0), (first + 1, 1.0)]))?,
        };
        Some((Self { across, level: Some((first + 2, 1.0)), above_ground: !is_plain }, first.checked_sub(1)))
    }

    pub fn has_level(&self) -> bool {
        self.level.is_some()
    }

    /// The columns that hold lengths.
    pub fn lengths(&self) -> impl Iterator<Item = usize> {
        let across = if let Across::Metres(lengths) = &self.across { &lengths[..] } else { &[] };
        across.iter().chain(&self.level).map(|length| length.0)
    }

    /// Whether the row leaves both of its first two coordinates empty.
    pub fn is_blank(&self, fields: &[String]) -> bool {
        let columns = match self.across {
            Across::Metres(lengths) => lengths.map(|length| length.0),
            Across::Degrees(columns) => columns,
        };
        columns.iter().all(|&index| fields.get(index).is_none_or(String::is_empty))
    }

    /// `height` is above the ground, and serves a list that has no column for it.
    pub fn read(&self, fields: &[String], notation: Notation, height: f64) -> Result<Spot> {
        let field = |index: usize, title: &str| {
            fields
                .get(index)
                .filter(|field| !field.is_empty())
                .with_context(|| format!("the row has no `{title}`"))
        };
        let length = |(index, metres): Length, title: &str| {
            let text = field(index, title)?;
            anyhow::Ok(
                metres
                    * notation.read(text).map_err(|fault| anyhow!("`{title}` is `{text:.40}`, {fault}"))?,
            )
        };
        let angle = |index, title, axis| {
            let text = field(index, title)?;
            let (degrees, letter) =
                location::degrees(text).with_context(|| format!("`{title}` is `{text:.40}`"))?;
            ensure!(
                letter.is_none_or(|letter| letter == axis),
                "`{title}` is `{text:.40}`; are latitude and longitude swapped?"
            );
            Ok(degrees)
        };
        let (plot, mut point) = match self.across {
            Across::Metres([x, y]) => {
                let point = DVec3::new(length(x, "x")?, length(y, "y")?, 0.0);
                (Plot::Scene(point.truncate()), point)
            }
            Across::Degrees([north, east]) => {
                let latitude = angle(north, "latitude", Axis::Latitude)?;
                (Plot::Earth(LatLon::new(latitude, angle(east, "longitude", Axis::Longitude)?)?), DVec3::ZERO)
            }
        };
        point.z = self
            .level
            .map_or(Ok(height), |level| length(level, if self.above_ground { "height" } else { "z" }))?;
        let z = check_vertex(point)?.z;
        Ok(Spot { plot, level: if self.above_ground { Level::AboveGround(z) } else { Level::Z(z) } })
    }
}

/// A column such as `Antenna height (ft AGL)`.
fn height(fields: &[String]) -> Result<Option<Length>> {
    let others = ["asl", "amsl", "msl", "sea", "ellipsoid", "ellipsoidal", "geoid", "terrain", "building"];
    let Some(index) = titles::find(fields, &["height", "agl"], &others)? else { return Ok(None) };
    let unit = |word: &String| match word.as_str() {
        "ft" | "feet" => Some(0.3048),
        "cm" | "mm" | "km" => crate::parse_length(&format!("1{word}")).ok(),
        _ => None,
    };
    Ok(Some((index, titles::words(&fields[index]).iter().find_map(unit).unwrap_or(1.0))))
}
