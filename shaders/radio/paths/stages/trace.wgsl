// Finds the first triangle on a slot's leg.

import host::kernel::{GROUP_SIZE, STAGE_TRACE};
import host::tables::triangle_tree;
import package::common::geometry::ray::{Hit, ray_new, ray_resume};
import package::common::gpu::budget::budget;
import package::common::gpu::queue::{finish, slot, take};
import package::radio::paths::state::slots;

fn run() -> u32 {
    let leg = slots[slot].leg;
    var index = slots[slot].node;
    let hit = ray_resume(ray_new(leg.origin, leg.direction), &index, Hit(leg.length, leg.start), false, budget);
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
