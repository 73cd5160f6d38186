//! `[sensor]`.

use anyhow::Result;

use super::value::{Table, Value};
use crate::scene::{Sensor, limits};

pub(super) fn plane(table: Table) -> Result<Sensor> {
    let right = table.required("right")?.direction()?;
    let up_value = table.required("up")?;
    let up = up_value.check(limits::square_to(right, up_value.direction()?))?;
    let resolution = table.required("resolution")?;
    Ok(Sensor {
        center: table.required("center")?.point()?,
        right,
        up,
        size: table.required("size")?.array(|side| side.length(limits::size))?,
        resolution: resolution.check(limits::resolution(resolution.array(Value::count)?))?,
    })
}
