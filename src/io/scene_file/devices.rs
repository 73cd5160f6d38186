//! `[sensor]`.

use anyhow::Result;

use super::value::{Table, Value};
use crate::scene::{Sensor, limits};

/// The greatest cosine between `right` and `up` that is put down to rounding: 0.06 degrees off.
const SKEW_TOLERANCE: f64 = 1e-3;

pub(super) fn plane(table: Table) -> Result<Sensor> {
    let right = table.required("right")?.direction()?;
    let up_value = table.required("up")?;
    let up = up_value.direction()?;
    let cosine = right.dot(up);
    if cosine.abs() > SKEW_TOLERANCE {
        return Err(up_value.error(format!(
            "must be at right angles to `right`, but they are {:.1} degrees apart",
            cosine.clamp(-1.0, 1.0).acos().to_degrees()
        )));
    }
    let resolution = table.required("resolution")?;
    Ok(Sensor {
        center: table.required("center")?.point()?,
        right,
        up: (up - cosine * right).normalize(),
        size: table.required("size")?.array(|side| side.length(limits::size))?,
        resolution: resolution.check(limits::resolution(resolution.array(Value::count)?))?,
    })
}
