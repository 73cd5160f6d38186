// Runs a scattered beam in ballistic segments until its envelope is clear of geometry.

import host::coverage::LONGEST_STRIDE;
import host::kernel::{GROUP_SIZE, STAGE_BALLISTIC, STAGE_PROPAGATE};
import host::math::NONE;
import host::tables::faces;
import package::common::geometry::cone::{cone_around, cone_cuts};
import package::common::geometry::traversal::{traversal_new, traversal_next, traversal_restart, traversal_unfinished};
import package::common::gpu::budget::{budget, steps};
import package::common::gpu::queue::{finish, take};
import package::radio::coverage::state::{here, slots, walked};
import package::radio::params::params;

fn run() -> u32 {
    let walk = &slots[here()].walk;
    let segment = walked((*walk).beam.segment);
    let cone = cone_around(segment, (*walk).beam.front, (*walk).beam.envelope);
    var traversal = traversal_new(cone, false);
    var resume = (*walk).resume;
    var stride = (*walk).beam.stride;
    var stage = STAGE_PROPAGATE;
    loop {
        let depth = resume + stride;
        if depth >= segment.length {
            resume = segment.length;
            slots[here()].path.node = 0u;
            break;
        }
        let triangle = traversal_next(&traversal, depth, depth);
        if triangle == NONE {
            if traversal_unfinished(traversal) {
                stage = STAGE_BALLISTIC;
            } else {
                resume = depth;
                stride = 0.0;
            }
            break;
        }
        // The wall or the ground that cuts it here is the likeliest to do so at the next depth too.
        let face = faces(triangle);
        while (resume + stride < segment.length) & cone_cuts(cone, face, resume + stride) {
            resume += stride;
            stride = min(2.0 * stride, f32(LONGEST_STRIDE) * params.wavelength);
            steps++;
            traversal_restart(&traversal);
            if steps >= budget {
                break;
            }
        }
    }
    (*walk).resume = resume;
    (*walk).beam.stride = stride;
    return stage;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
