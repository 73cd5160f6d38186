// Traces a link's shadow ray.

import host::kernel::{GROUP_SIZE, STAGE_SHADOW};
import host::light::LEG_RAY;
import host::math::NONE;
import package::common::geometry::ray::{Hit, ray_new};
import package::common::gpu::queue::{finish, slot};
import package::light::flow::{accept, search, trace_on};
import package::light::state::{linked, slots, take_sample};

fn run() -> u32 {
    let path = &slots[slot].path;
    if trace_on(ray_new(path.link.end, -path.link.direction), Hit(path.link.length, NONE), true).triangle != NONE {
        return path.link.resume;
    }
    if path.node != 0u {
        return STAGE_SHADOW;
    }
    if path.tracks[1].leg.kind == LEG_RAY {
        return accept();
    }
    path.linked = 1u;
    linked = 1u;
    return search();
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
