// Traces a segment's central ray.

import host::kernel::{GROUP_SIZE, STAGE_TRACE};
import host::math::NONE;
import package::common::geometry::ray::{Hit, ray_new};
import package::common::gpu::queue::{finish, queues, slot};
import package::light::flow::{follow, retire, trace_on};
import package::light::setup::setup;
import package::light::state::{slots, take_sample};

fn run() -> u32 {
    let path = &slots[slot].path;
    var hit = Hit(length(path.origin) + 2.0 * setup.radius, NONE);
    if path.node != 0u {
        hit = Hit(path.distance, path.hit);
    }
    hit = trace_on(ray_new(path.origin, path.wave.direction), hit, false);
    path.hit = hit.triangle;
    path.distance = hit.distance;
    if path.node != 0u {
        atomicAdd(&queues.control.resumed_rays, 1u);
        return STAGE_TRACE;
    }
    if hit.distance == 0.0 {
        return retire();
    }
    return follow();
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
