//! `[[transmitter]]` and `[sensor]`.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use glam::{DMat3, DVec3};

use super::value::Value;
use crate::scene::units::Dimension;
use crate::scene::{Antenna, Polarization, Sensor, Transmitter, limits};

/// The greatest cosine between `right` and `up` that is put down to rounding: 0.06 degrees off.
const SKEW_TOLERANCE: f64 = 1e-3;

pub(super) fn transmitter(value: Value) -> Result<Transmitter> {
    let table = value.table()?.only(&["position", "look_at", "polarization", "antenna"])?;
    let mut transmitter = Transmitter::isotropic(table.required("position")?.point()?);
    if let Some(target) = table.get("look_at") {
        let offset = target.point()? - transmitter.position;
        if offset.length() < limits::MIN_LENGTH {
            return Err(target.error("must differ from `position`"));
        }
        transmitter.frame = frame(offset.normalize());
    }
    if let Some(value) = table.get("polarization") {
        transmitter.polarization =
            value.choice(&[("V", Polarization::Vertical), ("H", Polarization::Horizontal)])?;
    }
    if let Some(value) = table.get("antenna") {
        transmitter.antenna = antenna(value)?;
    }
    Ok(transmitter)
}

/// The world's axes, turned about z and then tilted so that x lies along the unit `boresight`.
fn frame(boresight: DVec3) -> DMat3 {
    // Straight up or down there is no azimuth, so the frame only tilts.
    let left = DVec3::Z.cross(boresight);
    let left = if left.length() > 1e-12 { left.normalize() } else { DVec3::Y };
    DMat3::from_cols(boresight, left, boresight.cross(left))
}

fn antenna(value: Value) -> Result<Antenna> {
    let table = value.table()?.only(&["pattern", "azimuth_width", "elevation_width"])?;
    let is_sector = table.required("pattern")?.choice(&[("isotropic", false), ("sector", true)])?;
    if !is_sector {
        return table.only(&["pattern"]).map(|_| Antenna::Isotropic);
    }
    Ok(Antenna::Sector {
        azimuth_width: width(table.required("azimuth_width")?, TAU)?,
        elevation_width: width(table.required("elevation_width")?, PI)?,
    })
}

fn width(value: Value, most: f64) -> Result<f64> {
    let radians = value.quantity(Dimension::Angle)?;
    // The slack admits π as people round it. Below a microradian, f32 cannot aim a beam.
    if (1e-6..=most * 1.0001).contains(&radians) {
        return Ok(radians.min(most));
    }
    Err(value.error(format!(
        "must be above 0 and at most {:.0}deg, but it is {:.1}deg; a bare number is in radians",
        most.to_degrees(),
        radians.to_degrees()
    )))
}

pub(super) fn sensor(value: Value) -> Result<Sensor> {
    let table = value.table()?;
    // The type comes first, since it explains any keys that belong to another.
    table.optional("type", |kind| kind.choice(&[("plane", ())]))?;
    table.only(&["type", "center", "right", "up", "size", "resolution"])?;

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_frame_turns_about_z_and_then_tilts() {
        for (azimuth, elevation) in [(0.0, 0.0), (2.0, -0.4), (PI, 1.0), (0.0, PI / 2.0), (0.0, -PI / 2.0)] {
            let expected = DMat3::from_rotation_z(azimuth) * DMat3::from_rotation_y(-elevation);
            assert!(frame(expected.x_axis).abs_diff_eq(expected, 1e-12), "{azimuth} {elevation}");
        }
        assert_eq!(frame(DVec3::NEG_Z), DMat3::from_cols(DVec3::NEG_Z, DVec3::Y, DVec3::X));
    }
}
