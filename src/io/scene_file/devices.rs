//! `[sensor]`.

use anyhow::Result;
use glam::DVec3;

use super::value::{Table, Value};
use crate::scene::{Sensor, limits};

pub(super) fn plane(table: Table) -> Result<Sensor> {
    plane_at(table, Value::point)
}

pub(super) fn plane_at<'a>(
    table: Table<'a>,
    center: impl FnOnce(Value<'a>) -> Result<DVec3>,
) -> Result<Sensor> {
    let right = table.required("right")?.direction()?;
    let up_value = table.required("up")?;
    let up = up_value.check(limits::square_to(right, up_value.direction()?))?;
    let resolution = table.required("resolution")?;
    Ok(Sensor {
        center: center(table.required("center")?)?,
        right,
        up,
        size: table.required("size")?.array(|side| side.length(limits::size))?,
        resolution: resolution.check(limits::resolution(resolution.array(Value::count)?))?,
    })
}
