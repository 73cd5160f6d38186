//! The slices of an edge's fan: by the evidence as far as there is any, and else evenly or towards the sensor.

use std::f32::consts::{PI, TAU};

use glam::Vec2;

use super::lookup::FAN_SLICES;
use super::slices::{quantiles, spread};
use crate::geometry::records::Wedge;
use crate::radio::records::Sensor;

/// The share of rays that never follows the evidence, and the rays' worth of it that halves the rest.
const LEAST_DOUBT: f64 = 0.2;
const HALF_CONVINCING: f64 = 3.0;

/// Of the rays that do not follow it, the share that heads for the sensor.
const SENSOR_SHARE: f64 = 0.4;

/// How far one ray's evidence reaches, as a share of the fan.
const REACH: f64 = 0.02;

/// `evidence` has places in the fan, each with its need for rays.
pub(super) fn bounds(wedge: &Wedge, sensor: &Sensor, evidence: Vec<(f32, f64)>) -> Vec<f32> {
    let total: f64 = evidence.iter().map(|(_, need)| need).sum();
    let count = total * total / evidence.iter().map(|(_, need)| need * need).sum::<f64>().max(1e-300);
    let doubt = LEAST_DOUBT + (1.0 - LEAST_DOUBT) * HALF_CONVINCING / (HALF_CONVINCING + count);
    let mut blocks = spread(evidence, (REACH / count.max(1.0).sqrt()) as f32);
    blocks.iter_mut().for_each(|block| block.1 *= (1.0 - doubt) / total);
    let domain = wedge.fan_domain();
    let towards_sensor = (sensor_azimuths(wedge, domain, sensor) - domain.x) / (domain.y - domain.x);
    blocks.extend([(Vec2::Y, (1.0 - SENSOR_SHARE) * doubt), (towards_sensor, SENSOR_SHARE * doubt)]);
    quantiles(&blocks, FAN_SLICES)
}

/// The range of open azimuths that the sensor spans, or all of them if that is no help.
fn sensor_azimuths(wedge: &Wedge, open: Vec2, sensor: &Sensor) -> Vec2 {
    let point = wedge.anchor;
    let middle = wedge.section(sensor.center - point);
    let (right, up) =
        (wedge.section(sensor.right * sensor.half_size.x), wedge.section(sensor.up * sensor.half_size.y));
    let (mut low, mut high) = (0.0f32, 0.0f32);
    for corner in [right + up, right - up, up - right, -right - up] {
        let turn = middle.perp_dot(corner).atan2(middle.dot(middle + corner) - 1e-20);
        (low, high) = (low.min(turn), high.max(turn));
    }
    let margin = sensor.bulge / middle.length().max(1e-9);
    (low, high) = (low - margin, high + margin);
    let mut first = wedge.azimuth(sensor.center - point) + low;
    // Of the turns of the range that reach into open space, take the one that holds its middle.
    if first + 0.5 * (high - low) > 0.5 * (open.element_sum() + TAU) {
        first -= TAU;
    }
    let range = Vec2::new(first.max(open.x), (first + high - low).min(open.y));
    if high - low < PI && range.y - range.x > 1e-3 { range } else { open }
}
