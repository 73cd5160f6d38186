//! The columns that give a receiver its own direction and velocity.

use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::DVec3;

use super::numbers::Notation;

/// Titles that other programs give a direction or a speed. Their conventions differ, so none is read.
const LOOKALIKES: [&str; 15] = [
    "azimuth",
    "bearing",
    "heading",
    "yaw",
    "pitch",
    "tilt",
    "downtilt",
    "orientation",
    "look",
    "lookat",
    "speed",
    "velocity",
    "vx",
    "vy",
    "vz",
];

const AXES: [char; 3] = ['x', 'y', 'z'];

/// The columns `{word}_x`, `{word}_y` and `{word}_z`.
#[derive(Clone, Copy, Default)]
pub(super) struct Vector {
    word: &'static str,
    /// Each with the size of its unit.
    parts: [Option<(usize, f64)>; 3],
}

impl Vector {
    pub fn look_at(titles: &[String]) -> Result<Self> {
        let metres = |unit: &str| crate::parse_length(&format!("1{unit}")).ok();
        let vector = Self::find(titles, "look_at", "a unit of length", metres)?;
        if let Some(missing) = vector.parts.iter().position(Option::is_none) {
            ensure!(vector.columns().next().is_none(), "the header has no `look_at_{}`", AXES[missing]);
        }
        Ok(vector)
    }

    /// An axis without a column is 0.
    pub fn velocity(titles: &[String]) -> Result<Self> {
        Self::find(titles, "velocity", "`m/s` or `km/h`", |unit| match unit {
            "" | "m/s" | "mps" => Some(1.0),
            "km/h" | "kmh" | "kph" => Some(1.0 / 3.6),
            _ => None,
        })
    }

    fn find(
        titles: &[String],
        word: &'static str,
        units: &str,
        size: fn(&str) -> Option<f64>,
    ) -> Result<Self> {
        let mut parts = [None; 3];
        for (part, axis) in parts.iter_mut().zip(AXES) {
            let name = format!("{word}_{axis}");
            for (index, title) in titles.iter().enumerate() {
                let lower = title.trim_matches('"').to_lowercase().replace(' ', "_");
                let rest = lower.strip_prefix(&name).filter(|rest| !rest.starts_with(char::is_alphanumeric));
                let Some(unit) = rest.map(|rest| rest.trim_matches(['(', '[', ')', ']', '_', '/'])) else {
                    continue;
                };
                let size = size(unit).filter(|_| !unit.contains(char::is_numeric));
                let size = size.with_context(|| {
                    format!("the column `{title}` must be called `{name}`, with at most {units}")
                })?;
                if part.replace((index, size)).is_some() {
                    bail!("more than one column is called `{name}`");
                }
            }
        }
        Ok(Self { word, parts })
    }

    pub fn columns(self) -> impl Iterator<Item = usize> {
        self.parts.into_iter().flatten().map(|(index, _)| index)
    }

    /// None if the row leaves all of its columns blank.
    pub fn read(
        self,
        fields: &[String],
        notation: Notation,
        check: fn([f64; 3]) -> Result<DVec3>,
    ) -> Result<Option<DVec3>> {
        let (word, field) = (self.word, |index: usize| fields.get(index).filter(|field| !field.is_empty()));
        if self.columns().all(|index| field(index).is_none()) {
            return Ok(None);
        }
        let mut vector = [0.0; 3];
        for ((value, part), axis) in vector.iter_mut().zip(self.parts).zip(AXES) {
            let Some((index, size)) = part else { continue };
            let text = field(index)
                .with_context(|| format!("the row has part of a `{word}`, but no `{word}_{axis}`"))?;
            *value = size
                * notation.read(text).map_err(|fault| anyhow!("`{word}_{axis}` is `{text:.40}`, {fault}"))?;
        }
        check(vector).map(Some).map_err(|fault| anyhow!("`{word}` {fault}"))
    }
}

/// The titles, among those of unread columns, that a user may expect to be read.
pub(super) fn lookalikes(titles: &[String], read: [Vector; 2]) -> Vec<String> {
    let unread = (0..titles.len())
        .filter(|&index| !read.iter().any(|vector| vector.columns().any(|own| own == index)));
    let titles = unread.map(|index| titles[index].clone());
    titles.filter(|title| LOOKALIKES.contains(&super::titles::word_and_unit(title).0.as_str())).collect()
}
