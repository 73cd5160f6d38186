//! Draws the azimuth at which a ray leaves an edge, on its Keller cone.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use crate::layout::{Sensor, Wedge};

/// The share of each boundary's lobe. Maps are read in dB, so most go to weak directions.
const LOBE_SHARE: f32 = 0.15;
const SENSOR_SHARE: f32 = 0.4;
const OPEN_SHARE: f32 = 1.0 - 2.0 * LOBE_SHARE - SENSOR_SHARE;

/// A mixture: a Cauchy lobe on each face's shadow or reflection boundary, the azimuths that lead
/// to the sensor, and all of the open space.
pub(crate) struct Fan {
    range: Vec2,
    boundaries: [f32; 2],
    width: f32,
    towards_sensor: Vec2,
}

impl Fan {
    /// `incidence` is φ′, `range` that of φ, and `width` the lobes' half width.
    pub fn new(wedge: &Wedge, point: Vec3, incidence: f32, range: Vec2, width: f32, sensor: &Sensor) -> Self {
        Self {
            range,
            boundaries: [(PI - incidence).abs(), wedge.angle - (PI - wedge.angle + incidence).abs()],
            width,
            towards_sensor: sensor_azimuths(wedge, point, range, sensor),
        }
    }

    /// The values of a lobe's distribution function, times π, at the range's ends.
    fn lobe_range(&self, boundary: f32) -> Vec2 {
        ((self.range - boundary) / self.width).map(f32::atan)
    }

    pub fn sample(&self, draw: f32) -> f32 {
        let between = |range: Vec2, share: f32| range.x + (range.y - range.x) * share;
        let rest = draw - 2.0 * LOBE_SHARE;
        let azimuth = if rest < 0.0 {
            let lobe = usize::from(draw >= LOBE_SHARE);
            let boundary = self.boundaries[lobe];
            boundary + self.width * between(self.lobe_range(boundary), draw / LOBE_SHARE - lobe as f32).tan()
        } else if rest < SENSOR_SHARE {
            between(self.towards_sensor, rest / SENSOR_SHARE)
        } else {
            between(self.range, (rest - SENSOR_SHARE) / OPEN_SHARE)
        };
        azimuth.clamp(self.range.x, self.range.y)
    }

    pub fn density(&self, azimuth: f32) -> f32 {
        let lobes = self.boundaries.map(|boundary| {
            let range = self.lobe_range(boundary);
            self.width / ((azimuth - boundary).powi(2) + self.width * self.width) / (range.y - range.x)
        });
        let [first, last] = self.towards_sensor.to_array();
        let sensor = if (first..=last).contains(&azimuth) { SENSOR_SHARE / (last - first) } else { 0.0 };
        LOBE_SHARE * (lobes[0] + lobes[1]) + sensor + OPEN_SHARE / (self.range.y - self.range.x)
    }
}

/// The range of open azimuths that the sensor spans, or all of them if that is no help.
fn sensor_azimuths(wedge: &Wedge, point: Vec3, open: Vec2, sensor: &Sensor) -> Vec2 {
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
