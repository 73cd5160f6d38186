//! The kinds of `[sensor]` that only radio has: floors, terrain, points and a drive test.

use std::path::PathBuf;

use anyhow::Result;
use glam::DVec3;

use super::value::{Table, Value};
use super::{Geometry, devices, geometry, place};
use crate::io::spot::{Level, Plot};
use crate::scene::materials::Catalogue;
use crate::scene::survey::{DEFAULT_RADIUS, HANDSET_HEIGHT};
use crate::scene::{Sensor, limits};

/// What the scene file asks for beyond a plain plane.
pub(in crate::io) enum Request {
    Floors(Vec<f64>),
    Terrain { height: f64 },
    Points { file: PathBuf, radius: f64 },
    DriveTest(DriveTest),
}

/// Its lengths are in metres.
pub(in crate::io) struct DriveTest {
    pub file: PathBuf,
    /// The side of the squares in which medians are taken.
    pub bin: f64,
    pub height: f64,
    pub radius: f64,
    /// Whether readings within a map's buildings count.
    pub indoor: bool,
}

impl DriveTest {
    pub fn new(file: PathBuf) -> Self {
        // About a phone's error of position, and tens of wavelengths, which averages out fast fading.
        Self { file, bin: 6.0, height: HANDSET_HEIGHT, radius: DEFAULT_RADIUS, indoor: false }
    }
}

#[derive(Default)]
pub(super) struct Parsed {
    pub sensor: Option<Sensor>,
    pub center: Option<(Plot, Option<Level>)>,
    pub request: Option<Request>,
    pub ground: Option<Geometry>,
}

#[derive(Clone, Copy)]
enum Kind {
    Plane,
    Terrain,
    Points,
    DriveTest,
}

pub(super) fn sensor(value: Value) -> Result<Parsed> {
    let table = value.table()?;
    // The type comes first, since it explains any keys that belong to another.
    let kinds = [
        ("plane", Kind::Plane),
        ("terrain", Kind::Terrain),
        ("points", Kind::Points),
        ("drive_test", Kind::DriveTest),
    ];
    let mut center = None;
    let (sensor, request) = match table.optional("type", |kind| kind.choice(&kinds))?.unwrap_or(Kind::Plane) {
        Kind::Plane => {
            table.only(&["type", "center", "right", "up", "size", "resolution", "floors"])?;
            let plane = devices::plane_at(table, |value| {
                center = Some(place::spot(value, None).map(|spot| (spot.plot, Some(spot.level)))?);
                Ok(DVec3::ZERO)
            })?;
            (Some(plane), table.optional("floors", floors)?)
        }
        Kind::Terrain => {
            table.only(&["type", "height", "center", "size", "resolution", "ground"])?;
            let height = table.optional("height", |value| value.length(limits::above_ground))?;
            let is_placed = ["center", "size", "resolution"].iter().any(|key| table.get(key).is_some());
            if is_placed {
                let value = table.required("center")?;
                center = Some(place::parts(value)?);
                if let Some((_, Some(_))) = center {
                    return Err(value.mismatch("a list of 2 values, or a latitude and a longitude"));
                }
            }
            (
                is_placed.then(|| area(table)).transpose()?,
                Some(Request::Terrain { height: height.unwrap_or(HANDSET_HEIGHT) }),
            )
        }
        Kind::Points => {
            table.only(&["type", "file", "radius", "ground"])?;
            let radius =
                table.optional("radius", |value| value.length(limits::size))?.unwrap_or(DEFAULT_RADIUS);
            (None, Some(Request::Points { file: table.required("file")?.path()?, radius }))
        }
        Kind::DriveTest => {
            table.only(&["type", "file", "bin", "height", "radius", "indoor", "ground"])?;
            let usual = DriveTest::new(table.required("file")?.path()?);
            let test = DriveTest {
                bin: table.optional("bin", |value| value.length(limits::size))?.unwrap_or(usual.bin),
                height: table
                    .optional("height", |value| value.length(limits::above_ground))?
                    .unwrap_or(usual.height),
                radius: table.optional("radius", |value| value.length(limits::size))?.unwrap_or(usual.radius),
                indoor: table.optional("indoor", Value::boolean)?.unwrap_or(usual.indoor),
                ..usual
            };
            (None, Some(Request::DriveTest(test)))
        }
    };
    Ok(Parsed { sensor, center, request, ground: table.optional("ground", ground)? })
}

fn floors(value: Value) -> Result<Request> {
    let rises = value.list(|rise| rise.length(limits::coordinate))?;
    value.check(limits::floors(rises)).map(Request::Floors)
}

fn area(table: Table) -> Result<Sensor> {
    let resolution = table.required("resolution")?;
    Ok(Sensor {
        center: DVec3::ZERO,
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
