//! Signs that the model under a given map is not in metres with z up.
//!
//! They are stricter than those of an automatic map, since a scene with a sensor of its own may well
//! be a lone screen or a slab.

use glam::DVec3;

use crate::io::scene_file::Geometry;
use crate::model::Triangle;
use crate::scene::{Sensor, automatic_map};

/// Nothing is doubted once the scene file has stated the setting.
pub(super) fn of(geometry: &[Geometry], triangles: &[Triangle], sensor: &Sensor) -> Option<String> {
    let corners = || triangles.iter().flat_map(|triangle| triangle.corners);
    let low = corners().reduce(DVec3::min)?;
    let extent = corners().reduce(DVec3::max)? - low;
    let is_level = sensor.right.cross(sensor.up).z.abs() > 0.99;
    // Modellers put the ground near zero.
    let stands_on = low.abs().cmplt(0.1 * extent);
    let remedy = if !is_level {
        return None;
    } else if stands_on.y
        && low.z < -0.25 * extent.z
        && extent.y > 2.0
        && extent.x.min(extent.z) > 2.0 * extent.y
    {
        geometry.iter().all(|model| model.up.is_none()).then_some("if its y axis is up, set `up = \"y\"`")?
    } else if stands_on.z && extent.min_element() > 2000.0_f64.max(20.0 * sensor.size[0].max(sensor.size[1]))
    {
        geometry.iter().all(|model| model.scale.is_none()).then_some("if it is not in metres, set `scale`")?
    } else {
        return None;
    };
    Some(automatic_map::doubt_message(extent, remedy))
}
