//! Where a ray crosses the sensor.

use glam::{Vec2, Vec3};

use super::ray::{Hit, slack};
use crate::cpu::Context;
use crate::layout::{NONE, Segment, Sensor, TILES};

impl Sensor {
    /// |cos θ| of a crossing.
    pub fn cosine(&self, direction: Vec3) -> f32 {
        self.right.cross(self.up).dot(direction).abs()
    }
}

/// The depth and the film's cell at which the segment crosses the sensor before `hit`.
pub(crate) fn crossing(context: &Context, segment: &Segment, hit: &Hit) -> Option<(f32, u32)> {
    let sensor = &context.params.sensor;
    let normal = sensor.right.cross(sensor.up);
    let slope = normal.dot(segment.direction);
    let depth = normal.dot(sensor.center - segment.origin) / slope;
    // A sensor that lies on a surface counts what arrives there, whichever way rounding falls.
    let lies_on_hit = || {
        hit.triangle != NONE
            && ((depth - hit.distance) * slope).abs()
                < slack(segment.origin) + slack(segment.at(hit.distance))
            && context.world.planes[hit.triangle as usize].surface.truncate().dot(normal).abs() > 0.9999
    };
    if !(depth > 0.0 && (depth < hit.distance || lies_on_hit())) {
        return None;
    }
    let offset = segment.at(depth) - sensor.center;
    let place = 0.5 + 0.5 * Vec2::new(offset.dot(sensor.right), offset.dot(sensor.up)) / sensor.half_size;
    (place.cmpge(Vec2::ZERO).all() && place.cmplt(Vec2::ONE).all()).then(|| {
        let column = ((place.x * sensor.columns as f32) as u32).min(sensor.columns - 1);
        let row = ((place.y * sensor.rows as f32) as u32).min(sensor.rows - 1);
        (depth, sensor.first_cell + row * sensor.columns + column)
    })
}

/// The guide's tile that holds a cell of the film.
pub(crate) fn tile(sensor: &Sensor, cell: u32) -> u32 {
    let (row, column) =
        ((cell - sensor.first_cell) / sensor.columns, (cell - sensor.first_cell) % sensor.columns);
    row * TILES / sensor.rows * TILES + column * TILES / sensor.columns
}
