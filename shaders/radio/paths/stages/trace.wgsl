// Finds the first triangle on a slot's leg.

import host::kernel::{GROUP_SIZE, STAGE_TRACE};
import host::math::NONE;
import host::tables::triangle_tree;
import package::common::geometry::ray::{Hit, ray_improve, ray_new, ray_next};
import package::common::gpu::budget::budget;
import package::common::gpu::queue::{finish, slot, take};
import package::radio::paths::state::slots;

fn run() -> u32 {
    let leg = slots[slot].leg;
    let ray = ray_new(leg.origin, leg.direction);
    var index = slots[slot].node;
    var hit = Hit(leg.length, leg.start);
    loop {
        let triangle = ray_next(ray, &index, hit.distance, budget);
        if triangle == NONE {
            break;
        }
        hit = ray_improve(ray, triangle, hit);
    }
    let unfinished = index < triangle_tree(0u).skip;
    slots[slot].node = select(0u, index, unfinished);
    slots[slot].leg.length = hit.distance;
    slots[slot].leg.start = hit.triangle;
    return select(slots[slot].then, STAGE_TRACE, unfinished);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
