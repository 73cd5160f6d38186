// Sizes a stage's next dispatch.

import host::gpu::{BATCH_RING, DISPATCH};
import host::kernel::{GROUP_SIZE, STAGE_SOURCE, THIS_STAGE};
import package::common::gpu::queue::queues;

@group(0) @binding(DISPATCH) var<storage, read_write> dispatch: array<u32, 3>;

// Hands all the waiting paths to the stage's next dispatch.
@compute @workgroup_size(1)
fn schedule() {
    let start = queues.control.ends[THIS_STAGE];
    var count = atomicLoad(&queues.control.tails[THIS_STAGE]) - start;
    if THIS_STAGE == STAGE_SOURCE {
        let control = &queues.control;
        if (control.started == control.samples[control.batch % BATCH_RING]) & (control.batch != control.last_batch) {
            control.batch++;
            control.started = 0u;
        }
        count = min(count, control.samples[control.batch % BATCH_RING] - control.started);
        control.started += count;
    }
    queues.control.starts[THIS_STAGE] = start;
    queues.control.ends[THIS_STAGE] = start + count;
    dispatch = array((count + GROUP_SIZE - 1u) / GROUP_SIZE, 1u, 1u);
}
