//! Positions that may be in degrees, and the keys that put a scene on the Earth.

use anyhow::{Result, ensure};
use glam::DVec2;

use super::value::{Table, Value};
use crate::io::spot::{Level, Plot, Spot};
use crate::model::earth::System;
use crate::scene::units::Dimension;
use crate::scene::{limits, location};

/// What `crs` and `origin` say.
#[derive(Clone, Copy, Default)]
pub(in crate::io) struct Datum {
    pub system: Option<System>,
    pub origin: Option<Plot>,
}

impl Datum {
    pub(super) fn parse(root: Table) -> Result<Self> {
        let system = |value: Value| {
            value.check(system(value.string()?).map_err(|fault| format!("is not valid: {fault:#}")))
        };
        let origin = |value: Value| match parts(value)? {
            (plot, None) => Ok(plot),
            _ => Err(value.error("has two coordinates, and no height")),
        };
        Ok(Self { system: root.optional("crs", system)?, origin: root.optional("origin", origin)? })
    }
}

/// One that a scene can have.
pub(in crate::io) fn system(name: &str) -> Result<System> {
    Ok(crate::model::earth::Place::new(System::parse(name)?)?.crs.system)
}

/// Latitude and longitude with their letters, or easting and northing.
pub(in crate::io) fn origin(text: &str) -> Result<Plot> {
    if let Some((Ok(x), Ok(y))) =
        text.split_once(',').map(|(x, y)| (crate::parse_length(x), crate::parse_length(y)))
    {
        return Ok(Plot::Scene(DVec2::new(limits::coordinate(x)?, limits::coordinate(y)?)));
    }
    let (point, height) = location::parse(text)?;
    ensure!(height.is_none(), "`{text}` must have two coordinates, and no height");
    Ok(Plot::Earth(point))
}

/// `[x, y]` or `[x, y, z]`; or latitude, longitude and perhaps a height, in one string or in a list.
pub(super) fn parts(value: Value) -> Result<(Plot, Option<Level>)> {
    let items = value.items().unwrap_or_default();
    let has_letter =
        |item: &Value| item.text().is_some_and(|text| matches!(location::degrees(text), Ok((_, Some(_)))));
    let word = |item: &Value| item.text().map(str::to_owned).or(item.bare().map(|number| number.to_string()));
    let joined =
        items.iter().any(has_letter).then(|| Vec::from_iter(items.iter().filter_map(word)).join(","));
    if let Some(text) = value.text().or(joined.as_deref()) {
        let (point, height) =
            value.check(location::parse(text).map_err(|fault| format!("is not valid: {fault:#}")))?;
        return Ok((Plot::Earth(point), height.map(Level::AboveGround)));
    }
    if items.len() == 2 {
        return Ok((Plot::Scene(value.array(|item| item.length(limits::coordinate))?.into()), None));
    }
    let spot = Spot::from(value.point()?);
    Ok((spot.plot, Some(spot.level)))
}

/// `height` is the key that may stand for its third coordinate.
pub(super) fn spot(value: Value, height: Option<Value>) -> Result<Spot> {
    let (plot, level) = match (parts(value)?, height) {
        ((plot, Some(level)), None) => (plot, level),
        ((plot, None), Some(height)) => (plot, Level::AboveGround(height.length(limits::above_ground)?)),
        ((Plot::Scene(_), None), None) => return Err(value.mismatch("a list of 3 values")),
        ((_, None), None) => {
            return Err(value.error("needs a height above the ground, as in \"36.0031N,78.9371W,24\""));
        }
        (_, Some(height)) => {
            return Err(
                height.error(format!("replaces the third coordinate of `{}`; keep one of them", value.key))
            );
        }
    };
    Ok(Spot { plot, level })
}

/// In radians. Planners write these in degrees, so a bare number is not taken for either.
pub(super) fn angle(value: Value, most: f64) -> Result<f64> {
    if let Some(number) = value.bare().filter(|&number| number != 0.0) {
        return Err(value.error(format!("needs its unit, as in \"{number}deg\"")));
    }
    value.check(limits::signed_angle(value.quantity(Dimension::Angle)?, most))
}
