//! Traces a segment's central ray, decides whether it looks for edges, and sends it on a walk if it
//! crosses the sensor.

use crate::geometry::packet::first_hits;
use crate::geometry::ray::Hit;
use crate::math::NONE;
use crate::radio::coverage::guide::lookup::{ENTRY_LEAST_SEEKING, ENTRY_SEEKING};
use crate::radio::coverage::random::draw;
use crate::radio::coverage::records::{Stage, TASK_LAUNCH};
use crate::radio::coverage::sensor::{Crossing, crossing};
use crate::radio::coverage::{Context, Slot};

constants! {
    /// The least chance that a crossing counts, however clean its part of the map is.
    LEAST_CHANCE: f32 = 1.0 / 64.0;
}

pub(crate) fn run(context: &Context, slots: &mut [&mut Slot]) {
    let rays = Vec::from_iter(slots.iter().map(|slot| *slot.segment()));
    let hits = first_hits(context.world, &rays, context.params.diameter);
    for (slot, hit) in slots.iter_mut().zip(hits) {
        slot.stage = land(context, slot, hit);
    }
}

fn land(context: &Context, slot: &mut Slot, hit: Hit) -> Stage {
    let (params, segment, path) = (context.params, *slot.segment(), &mut slot.path);
    (path.reach, path.hit, path.edge_sample.rays, path.edge_sample.sent, path.crossing) =
        (hit.distance, hit.triangle, 0, 0, 0.0);
    if hit.distance == 0.0 {
        (path.hit, path.edge_sample.seeking) = (NONE, 0.0);
        return path.after_edge_sample();
    }
    if hit.triangle != NONE {
        path.material = context.world.face_materials[hit.triangle as usize];
    }
    path.edge_sample.seeking = 0.0;
    if path.guide_entry != NONE && path.depth < params.max_depth {
        let guide_entry = &context.guide[path.guide_entry as usize..];
        let chance = (guide_entry[ENTRY_SEEKING as usize] * path.power())
            .max(guide_entry[ENTRY_LEAST_SEEKING as usize])
            .min(1.0);
        if chance == 1.0 || draw(path, 2).x < chance {
            path.edge_sample.seeking = 1.0 / chance;
        }
    }

    if let Some(Crossing { depth, cell, facing }) =
        crossing(context, path, &segment, &hit).filter(|_| path.gain > 0.0)
    {
        let facing = facing / params.air.kept(segment.origin, segment.direction, depth);
        (path.crossing, path.cell, path.facing) = (depth, cell, facing);
        if params.diffraction == 0 {
            return Stage::Deposit;
        }
        let worth = context.cell_worth(cell);
        let chance = (worth * path.power() / facing).clamp(LEAST_CHANCE, 1.0);
        if path.fan_draw < chance {
            (path.boost, slot.walk.task) = (1.0 / chance, TASK_LAUNCH);
            return Stage::Propagate;
        }
    }
    path.after_trace()
}
