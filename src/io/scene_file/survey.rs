//! The kinds of `[sensor]` that only radio has: floors, terrain and points.

use std::path::PathBuf;

use anyhow::Result;
use glam::{DVec2, DVec3};

use super::value::{Table, Value};
use super::{Geometry, devices, geometry};
use crate::scene::materials::Catalogue;
use crate::scene::survey::DEFAULT_RADIUS;
use crate::scene::{Sensor, limits};

/// A handset's, in metres.
const DEFAULT_HEIGHT: f64 = 1.5;

/// What the scene file asks for beyond a plain plane.
pub(in crate::io) enum Request {
    Floors(Vec<f64>),
    Terrain { height: f64 },
    Points { file: PathBuf, radius: f64 },
}

#[derive(Default)]
pub(super) struct Parsed {
    pub sensor: Option<Sensor>,
    pub request: Option<Request>,
    pub ground: Option<Geometry>,
}

#[derive(Clone, Copy)]
enum Kind {
    Plane,
    Terrain,
    Points,
}

pub(super) fn sensor(value: Value) -> Result<Parsed> {
    let table = value.table()?;
    // The type comes first, since it explains any keys that belong to another.
    let kinds = [("plane", Kind::Plane), ("terrain", Kind::Terrain), ("points", Kind::Points)];
    let (sensor, request) = match table.optional("type", |kind| kind.choice(&kinds))?.unwrap_or(Kind::Plane) {
        Kind::Plane => {
            table.only(&["type", "center", "right", "up", "size", "resolution", "floors"])?;
            (Some(devices::plane(table)?), table.optional("floors", floors)?)
        }
        Kind::Terrain => {
            table.only(&["type", "height", "center", "size", "resolution", "ground"])?;
            let height = table.optional("height", |value| value.length(limits::above_ground))?;
            let is_placed = ["center", "size", "resolution"].iter().any(|key| table.get(key).is_some());
            (
                is_placed.then(|| area(table)).transpose()?,
                Some(Request::Terrain { height: height.unwrap_or(DEFAULT_HEIGHT) }),
            )
        }
        Kind::Points => {
            table.only(&["type", "file", "radius", "ground"])?;
            let radius =
                table.optional("radius", |value| value.length(limits::size))?.unwrap_or(DEFAULT_RADIUS);
            (None, Some(Request::Points { file: table.required("file")?.path()?, radius }))
        }
    };
    Ok(Parsed { sensor, request, ground: table.optional("ground", ground)? })
}

fn floors(value: Value) -> Result<Request> {
    let rises = value.list(|rise| rise.length(limits::coordinate))?;
    value.check(limits::floors(rises)).map(Request::Floors)
}

fn area(table: Table) -> Result<Sensor> {
    let resolution = table.required("resolution")?;
    Ok(Sensor {
        center: DVec2::from(table.required("center")?.array(|item| item.length(limits::coordinate))?)
            .extend(0.0),
        right: DVec3::X,
        up: DVec3::Y,
        size: table.required("size")?.array(|side| side.length(limits::size))?,
        resolution: resolution.check(limits::resolution(resolution.array(Value::count)?))?,
    })
}

fn ground(value: Value) -> Result<Geometry> {
    if value.table().is_err() {
        return Ok(Geometry { path: value.path()?, offset: value.offset(), ..Geometry::default() });
    }
    value.table()?.only(&["file", "scale", "up"])?;
    geometry(value, &Catalogue::default())
}
