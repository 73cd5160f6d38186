//! Where a ray crosses the sensor.
//!
//! A plane is crossed once at most. Floors, terrain and receivers are the leaves of a tree of
//! `SensorNode`s, and one of a ray's crossings, drawn evenly, stands for all of them.

use glam::{UVec2, UVec4, Vec2, Vec3, Vec3Swizzles};

use super::Context;
use super::records::Path;
use crate::geometry::ray::{Hit, slack};
use crate::geometry::records::Segment;
use crate::math::NONE;
use crate::math::random::hash;
use crate::radio::records::{SENSOR_FLOORS, SENSOR_PLANE, SENSOR_TERRAIN, Sensor, SensorNode};

#[derive(Clone, Copy)]
pub(crate) struct Crossing {
    pub depth: f32,
    /// In the film.
    pub cell: u32,
    /// The area that the cell shows to the ray, over a cell's area: |cos θ| for a plane.
    pub facing: f32,
}

/// Where the segment crosses the sensor before `hit`.
#[inline]
pub(crate) fn crossing(context: &Context, path: &Path, segment: &Segment, hit: &Hit) -> Option<Crossing> {
    match context.params.sensor.kind {
        SENSOR_PLANE => on_floor(context, segment, hit, 0, 0.0),
        _ => on_sensor_tree(context, path, segment, hit),
    }
}

fn on_sensor_tree(context: &Context, path: &Path, segment: &Segment, hit: &Hit) -> Option<Crossing> {
    let (sensor, sensor_tree) = (&context.params.sensor, &context.world.sensor_tree);
    let (mut chosen, mut count, mut lowest) = (None, 0, u32::MAX);
    let mut offer = |part: u32, crossing: Option<Crossing>| {
        if crossing.is_some() {
            let lot = hash(UVec4::new(path.key.y, path.key.x, path.depth, part)).x;
            count += 1;
            if lot <= lowest {
                (chosen, lowest) = (crossing, lot);
            }
        }
    };
    let tiny = segment.direction.abs().cmplt(Vec3::splat(1e-20));
    let inverse = Vec3::select(tiny, Vec3::splat(1e-20), segment.direction).recip();
    let mut index = 0;
    while let Some(mark) = sensor_tree.get(index) {
        let (middle, half) = ((mark.center - segment.origin) * inverse, mark.half * inverse.abs());
        let enters = (middle - half).max_element().max(0.0)
            <= (middle + half).min_element().min(hit.distance) * 1.000_002;
        index = if enters { index + 1 } else { mark.skip as usize };
        if !enters || mark.item == NONE {
            continue;
        }
        match sensor.kind {
            SENSOR_FLOORS => offer(mark.item, on_floor(context, segment, hit, mark.item, mark.shape.x)),
            SENSOR_TERRAIN => (0..2)
                .for_each(|half| offer(2 * mark.item + half, on_terrain(sensor, segment, hit, mark, half))),
            _ => offer(mark.item, on_receiver(sensor, segment, hit, mark)),
        }
    }
    chosen.map(|crossing| Crossing { facing: crossing.facing / count as f32, ..crossing })
}

/// The film's cell at `point` on a floor, if the point is on the map.
#[inline]
pub(super) fn cell_at(sensor: &Sensor, point: Vec3, floor: u32) -> Option<u32> {
    let offset = point - sensor.center;
    let place = 0.5 + 0.5 * Vec2::new(offset.dot(sensor.right), offset.dot(sensor.up)) / sensor.half_size;
    let counts = UVec2::new(sensor.columns, sensor.rows);
    let cell = (place * counts.as_vec2()).as_uvec2().min(counts - 1);
    (place.cmpge(Vec2::ZERO).all() && place.cmplt(Vec2::ONE).all())
        .then(|| sensor.first_cell + (floor * sensor.rows + cell.y) * sensor.columns + cell.x)
}

/// On the sensor's plane, moved by `rise` along its normal.
#[inline(always)]
fn on_floor(context: &Context, segment: &Segment, hit: &Hit, floor: u32, rise: f32) -> Option<Crossing> {
    let sensor = &context.params.sensor;
    let normal = sensor.right.cross(sensor.up);
    let slope = normal.dot(segment.direction);
    let depth = (normal.dot(sensor.center - segment.origin) + rise) / slope;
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
    Some(Crossing { depth, cell: cell_at(sensor, segment.at(depth), floor)?, facing: slope.abs() })
}

/// On one of the two triangles of a patch. Half 0 lies below its diagonal.
fn on_terrain(
    sensor: &Sensor,
    segment: &Segment,
    hit: &Hit,
    patch: &SensorNode,
    half: u32,
) -> Option<Crossing> {
    let size = 2.0 * sensor.half_size / sensor.patches.as_vec2();
    let corner = UVec2::new(patch.item % sensor.patches.x, patch.item / sensor.patches.x).as_vec2();
    let start = ((segment.origin - sensor.center).xy() + sensor.half_size) / size - corner;
    let step = segment.direction.xy() / size;
    let [a, b, c, d] = patch.shape.to_array();
    let gradient = if half == 0 { Vec2::new(b - a, d - b) } else { Vec2::new(d - c, c - a) };
    // This is cos θ times the sloping area over the level one, so a cell is the mean over its plan.
    let slope = segment.direction.z - gradient.dot(step);
    let depth = (a + gradient.dot(start) - segment.origin.z) / slope;
    let place = start + depth * step;
    let inside =
        place.min_element() >= 0.0 && place.max_element() < 1.0 && (place.x >= place.y) == (half == 0);
    if !(inside && depth > 0.0 && depth < hit.distance) {
        return None;
    }
    Some(Crossing { depth, cell: cell_at(sensor, segment.at(depth), 0)?, facing: slope.abs() })
}

/// Through a receiver's sphere, where the ray comes closest to its centre. No surface cuts a sphere.
fn on_receiver(sensor: &Sensor, segment: &Segment, hit: &Hit, receiver: &SensorNode) -> Option<Crossing> {
    let (offset, radius) = (receiver.shape.truncate() - segment.origin, receiver.shape.w);
    let depth = offset.dot(segment.direction);
    let inside = (offset - depth * segment.direction).length_squared() < radius * radius;
    let facing = (2.0 * radius / sensor.filter_width).powi(2);
    (inside && depth > 0.0 && depth < hit.distance).then_some(Crossing {
        depth,
        cell: sensor.first_cell + receiver.item,
        facing,
    })
}
