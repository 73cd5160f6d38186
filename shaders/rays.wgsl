// Takes the source's place where nothing diffracts. It runs a path through all its stages with the
// state in registers, and hands only a long one on to the queues.
//
// src/gpu/shaders.rs puts the stages' own code before it, with their storage swapped for these.

// Neighbouring lanes wait for the longest path, so it goes to the queues after this many rays.
const RAYS_AHEAD = 8u;

var<private> own_slot: Slot;
// Without diffraction, no stage looks back at an earlier segment.
var<private> own_segment: array<Segment, 1>;

fn only_place(index: u32) -> u32 {
    return 0u;
}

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
        slots[slot].path = own_slot.path;
        segments[place_of(own_slot.path.depth)] = own_segment[0];
    }
    finish(stage);
}
