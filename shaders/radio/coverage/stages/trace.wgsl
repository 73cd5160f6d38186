// Traces a segment's central ray, decides whether it looks for edges, and notes where it crosses the sensor.

import host::coverage::{ENTRY_LEAST_SEEKING, ENTRY_SEEKING, LEAST_CHANCE, TASK_LAUNCH};
import host::kernel::{GROUP_SIZE, STAGE_DEPOSIT, STAGE_PROPAGATE, STAGE_TRACE, WAVES};
import host::math::NONE;
import host::tables::{faces, triangle_tree};
import package::common::geometry::ray::{Hit, ray_new, ray_resume};
import package::common::gpu::budget::budget;
import package::common::gpu::queue::{batch, finish, queues, take};
import package::common::physics::air::air_kept;
import package::common::physics::field::field_power;
import package::radio::coverage::guide::{cell_worth, guide};
import package::radio::coverage::random::draw;
import package::radio::coverage::sensor::sensor_crossing;
import package::radio::coverage::state::{after_trace, here, segment_place, segments, slots};
import package::radio::params::{batches, params};

fn run() -> u32 {
    let stored = &slots[here()].path;
    var path = *stored;
    let segment = segments[segment_place(path.depth)];
    let ray = ray_new(segment.origin, segment.direction);
    var index = path.node;
    var hit = Hit(params.diameter, NONE);
    if index != 0u {
        hit = Hit(path.reach, path.hit);
    }
    hit = ray_resume(ray, &index, hit, false, budget);
    let unfinished = index < triangle_tree(0u).skip;
    (*stored).node = select(0u, index, unfinished);
    (*stored).reach = hit.distance;
    if unfinished {
        (*stored).hit = hit.triangle;
        atomicAdd(&queues.control.resumed_rays, 1u);
        return STAGE_TRACE;
    }

    let stopped = hit.distance == 0.0;
    path.hit = select(hit.triangle, NONE, stopped);
    path.edge_sample.rays = 0u;
    path.edge_sample.seeking = 0.0;
    let power = path.weight * path.gain * field_power(path.field);
    if WAVES && ((path.guide_entry != NONE) & !stopped & (path.depth < params.max_depth)) {
        let chance = min(max(guide[path.guide_entry + ENTRY_SEEKING] * power, guide[path.guide_entry + ENTRY_LEAST_SEEKING]), 1.0);
        path.edge_sample.seeking = select(0.0, 1.0 / chance, draw(path, 2u).x < chance);
    }
    (*stored).hit = path.hit;
    if path.hit != NONE {
        (*stored).material = faces(path.hit).material;
    }
    (*stored).edge_sample.rays = 0u;
    (*stored).edge_sample.sent = 0u;
    (*stored).edge_sample.seeking = path.edge_sample.seeking;

    let crossing = sensor_crossing(path, segment, hit);
    let crosses = (crossing.depth > 0.0) & (path.gain > 0.0) & !stopped;
    (*stored).crossing = select(0.0, crossing.depth, crosses);
    if crosses {
        (*stored).cell = crossing.cell;
        let facing = crossing.facing / air_kept(batches[batch].air, segment.origin, segment.direction, crossing.depth);
        (*stored).facing = facing;
        if !WAVES {
            return STAGE_DEPOSIT;
        }
        let chance = clamp(cell_worth(crossing.cell) * power / facing, LEAST_CHANCE, 1.0);
        if path.fan_draw < chance {
            (*stored).boost = 1.0 / chance;
            slots[here()].walk.task = TASK_LAUNCH;
            return STAGE_PROPAGATE;
        }
    }
    return after_trace(path);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
