// Takes the source's place where nothing diffracts. It runs a path through all its stages with the
// state in registers, and hands only a long one on to the queues.

import host::kernel::{GROUP_SIZE, STAGE_DEPOSIT, STAGE_INTERACT, STAGE_SOURCE, STAGE_TRACE};
import package::common::gpu::budget::{STEP_BUDGET, budget, steps};
import package::common::gpu::queue::{finish, queues, scheduled, take};
import package::radio::coverage::stages::deposit::run as run_deposit;
import package::radio::coverage::stages::interact::run as run_interact;
import package::radio::coverage::stages::source::run as run_source;
import package::radio::coverage::stages::trace::run as run_trace;
import package::radio::coverage::state::hand_on;

// Neighbouring lanes wait for the longest path, so it goes to the queues after this many rays.
const RAYS_AHEAD = 8u;

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if !take(id.x) {
        return;
    }
    var stage = run_source(queues.control.started - scheduled() + id.x);
    var rays = 0u;
    // Where a path is handed on must not depend on the others, since kernels may round differently.
    budget = STEP_BUDGET;
    while (stage == STAGE_TRACE) & (rays < RAYS_AHEAD) & (steps < budget) {
        rays++;
        stage = run_trace();
        if stage == STAGE_DEPOSIT {
            stage = run_deposit();
        }
        if stage == STAGE_INTERACT {
            stage = run_interact();
        }
    }
    atomicAdd(&queues.control.unqueued_rays, rays);
    if stage != STAGE_SOURCE {
        hand_on();
    }
    finish(stage);
}
