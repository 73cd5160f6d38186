// The stages' queues.

import host::film::FAULT_LOOP_CUT;
import host::gpu::{BATCH_PLACES, BATCH_RING, BATCH_SHIFT, QUEUES};
import host::kernel::{STAGES, STAGE_SOURCE, THIS_STAGE};
import package::common::gpu::budget::{CROWD, CROWD_BUDGET, STEP_BUDGET, budget};

struct Control {
    tails: array<atomic<u32>, STAGES>,
    starts: array<u32, STAGES>,
    ends: array<u32, STAGES>,
    ring: u32,
    started: u32,
    batch: u32,
    last_batch: u32,
    samples: array<u32, BATCH_RING>,
    place_mask: u32,
    ended: array<atomic<u32>, BATCH_PLACES>,
    deposits: array<atomic<u32>, 2>,
    resumed_rays: atomic<u32>,
    unqueued_rays: atomic<u32>,
    faults: atomic<u32>,
    two: u32,
}

struct Queues {
    control: Control,
    rings: array<u32>,
}

@group(0) @binding(QUEUES) var<storage, read_write> queues: Queues;

// The slot that this invocation works on.
var<private> slot: u32;
// The place of its sample's batch among the batches' uniforms. Index them by nothing else:
// lavapipe 22 crashes on a constant there.
var<private> batch: u32;

fn scheduled() -> u32 {
    return queues.control.ends[THIS_STAGE] - queues.control.starts[THIS_STAGE];
}

fn ring_place(stage: u32, counter: u32) -> u32 {
    return stage * queues.control.ring + (counter & (queues.control.ring - 1u));
}

// Sets `slot` and `batch` to this invocation's path, if there is one for it.
fn take(invocation: u32) -> bool {
    let entry = queues.rings[ring_place(THIS_STAGE, queues.control.starts[THIS_STAGE] + invocation)];
    slot = entry & ((1u << BATCH_SHIFT) - 1u);
    batch = select(entry >> BATCH_SHIFT, queues.control.batch & queues.control.place_mask, THIS_STAGE == STAGE_SOURCE);
    let count = scheduled();
    budget = select(STEP_BUDGET, CROWD_BUDGET, count > CROWD);
    return invocation < count;
}

// Sends the path to its next stage. `STAGE_SOURCE` ends it.
fn finish(stage: u32) {
    queues.rings[ring_place(stage, atomicAdd(&queues.control.tails[stage], 1u))] = slot | (batch << BATCH_SHIFT);
    if stage == STAGE_SOURCE {
        atomicAdd(&queues.control.ended[batch], 1u);
    }
    // Once lavapipe's iterations are spent, every loop runs once and no error is raised.
    var turns = 0u;
    loop {
        turns++;
        continuing {
            break if turns >= queues.control.two;
        }
    }
    if turns < queues.control.two {
        atomicOr(&queues.control.faults, FAULT_LOOP_CUT);
    }
}

// `value`, where no compiler can see that it comes from a uniform buffer.
//
// Lavapipe 22 recompiles a kernel at every dispatch, and leaks each copy, once a few branches or
// one loop depend on uniforms alone. Pass such a condition's value through this.
fn opaque(value: u32) -> u32 {
    return value + queues.control.two - 2u;
}
