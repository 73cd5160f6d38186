// Tells whether anything stands on a slot's sightlines.

import host::kernel::{GROUP_SIZE, STAGE_SHADOW};
import host::math::NONE;
import host::tables::triangle_tree;
import package::common::geometry::ray::{Hit, ray_improve, ray_new, ray_next};
import package::common::gpu::budget::{budget, steps};
import package::common::gpu::queue::{finish, slot, take};
import package::radio::paths::state::{measured, slots};

fn run() -> u32 {
    var untested = slots[slot].untested;
    var index = slots[slot].node;
    var blocked = false;
    while (untested > 0u) & !blocked & (steps < budget) {
        let line = slots[slot].sightlines[untested - 1u];
        let way = measured(line.end - line.start);
        let ray = ray_new(line.start, way.xyz);
        while !blocked {
            let triangle = ray_next(ray, &index, way.w, budget);
            if triangle == NONE {
                break;
            }
            blocked = ray_improve(ray, triangle, Hit(way.w, NONE)).triangle != NONE;
        }
        if blocked | (index >= triangle_tree(0u).skip) {
            untested--;
            index = 0u;
        }
    }
    slots[slot].untested = untested;
    slots[slot].node = index;
    slots[slot].is_blocked = u32(blocked);
    return select(STAGE_SHADOW, slots[slot].then, blocked | (untested == 0u));
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
