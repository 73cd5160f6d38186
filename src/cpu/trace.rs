//! Traces a segment's central ray, decides whether it looks for edges, and sends it on a walk if it
//! crosses the sensor.

use super::lib::packet::first_hits;
use super::lib::random::draw;
use super::lib::ray::Hit;
use super::lib::sensor::{Crossing, crossing};
use super::{Context, Slot};
use crate::layout::{ADVICE_LEAST_SEEKING, ADVICE_SEEKING, NONE, Stage, TASK_LAUNCH};

/// The least chance that a crossing counts, however clean its part of the map is.
const LEAST_CHANCE: f32 = 1.0 / 64.0;

pub(super) fn run(context: &Context, slots: &mut [&mut Slot]) {
    let rays = Vec::from_iter(slots.iter().map(|slot| *slot.segment()));
    let hits = first_hits(context.world, &rays, context.params.diameter);
    for (slot, hit) in slots.iter_mut().zip(hits) {
        slot.stage = land(context, slot, hit);
    }
}

fn land(context: &Context, slot: &mut Slot, hit: Hit) -> Stage {
    let (params, segment, path) = (context.params, *slot.segment(), &mut slot.path);
    (path.reach, path.hit, path.feed.rays, path.feed.sent, path.crossing) =
        (hit.distance, hit.triangle, 0, 0, 0.0);
    if hit.distance == 0.0 {
        (path.hit, path.feed.seeking) = (NONE, 0.0);
        return path.after_feed();
    }
    if hit.triangle != NONE {
        path.material = context.world.face_materials[hit.triangle as usize];
    }
    path.feed.seeking = 0.0;
    if path.advice != NONE && path.depth < params.max_depth {
        let advice = &context.guide[path.advice as usize..];
        let chance = (advice[ADVICE_SEEKING as usize] * path.power())
            .max(advice[ADVICE_LEAST_SEEKING as usize])
            .min(1.0);
        if chance == 1.0 || draw(path, 2).x < chance {
            path.feed.seeking = 1.0 / chance;
        }
    }

    if let Some(Crossing { depth, cell, facing }) =
        crossing(context, path, &segment, &hit).filter(|_| path.gain > 0.0)
    {
        (path.crossing, path.cell, path.facing) = (depth, cell, facing);
        if params.diffraction == 0 {
            return Stage::Deposit;
        }
        let worth = context.cell_worth(cell);
        let chance = (worth * path.power() / facing).clamp(LEAST_CHANCE, 1.0);
        if path.fan_draw < chance {
            (path.boost, slot.walk.task) = (1.0 / chance, TASK_LAUNCH);
            return Stage::Carry;
        }
    }
    path.after_trace()
}
