//! Traces a segment's central ray, and notes where it crosses the sensor.

use glam::Vec2;

use super::lib::ray::{Ray, slack};
use super::{Context, Slot};
use crate::layout::{GOAL_EDGE, NONE, Stage, TASK_LAUNCH};

pub(super) fn run(context: &Context, slot: &mut Slot) -> Stage {
    let path = &mut slot.path;
    let segment = &mut slot.segments[path.depth as usize];
    let hit = Ray::new(segment.origin, segment.direction).first_hit(context.world, context.params.diameter);
    (segment.length, path.hit, path.feed.edge) = (hit.distance, hit.triangle, NONE);
    if hit.distance == 0.0 {
        return Stage::Source;
    }
    if path.goal == GOAL_EDGE {
        return Stage::Feed;
    }

    let sensor = &context.params.sensor;
    let normal = sensor.right.cross(sensor.up);
    let (ahead, slope) = (normal.dot(sensor.center - segment.origin), normal.dot(segment.direction));
    let depth = ahead / slope;
    // A sensor that lies on a surface counts what arrives there, whichever way rounding falls.
    let lies_on_hit = hit.triangle != NONE
        && context.world.planes[hit.triangle as usize].surface.truncate().dot(normal).abs() > 0.9999
        && ((depth - hit.distance) * slope).abs() < slack(segment.origin) + slack(segment.at(hit.distance));
    let offset = segment.at(depth) - sensor.center;
    let place = 0.5 + 0.5 * Vec2::new(offset.dot(sensor.right), offset.dot(sensor.up)) / sensor.half_size;
    if depth > 0.0
        && (depth < hit.distance || lies_on_hit)
        && place.cmpge(Vec2::ZERO).all()
        && place.cmplt(Vec2::ONE).all()
    {
        let column = ((place.x * sensor.columns as f32) as u32).min(sensor.columns - 1);
        let row = ((place.y * sensor.rows as f32) as u32).min(sensor.rows - 1);
        (path.crossing, path.cell) = (depth, sensor.first_cell + row * sensor.columns + column);
        slot.walk.task = TASK_LAUNCH;
        return Stage::Carry;
    }
    if hit.triangle == NONE { Stage::Source } else { Stage::Interact }
}
