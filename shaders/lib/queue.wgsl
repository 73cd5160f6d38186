// The stages' queues. src/layout/queue.rs describes the fields.

struct Control {
    tails: array<atomic<u32>, STAGES>,
    starts: array<u32, STAGES>,
    ends: array<u32, STAGES>,
    ring: u32,
    started: u32,
    samples: u32,
    resumed_rays: atomic<u32>,
    unqueued_rays: atomic<u32>,
    faults: atomic<u32>,
    two: u32,
}

struct Queues {
    control: Control,
    rings: array<u32>,
}

@group(0) @binding(10) var<storage, read_write> queues: Queues;
@group(0) @binding(11) var<storage, read_write> dispatch: array<u32, 3>;

// Nodes that a path may visit in one dispatch before it queues up to go on in the next. That keeps
// dispatches short, and eight lanes within the 65,535 loop iterations that lavapipe allows them.
const STEP_BUDGET = 3000u;

// Lanes wait for the longest traversal among them, and a few are far longer than the rest. So with
// enough paths to make up new groups from, the budget is this much smaller.
const CROWD = 256u;
const CROWD_BUDGET = 160u;

var<private> budget = STEP_BUDGET;
var<private> steps = 0u;

// Hands all the waiting paths to the stage's next dispatch.
@compute @workgroup_size(1)
fn schedule() {
    let start = queues.control.ends[THIS_STAGE];
    var count = atomicLoad(&queues.control.tails[THIS_STAGE]) - start;
    if THIS_STAGE == STAGE_SOURCE {
        count = min(count, queues.control.samples - queues.control.started);
        queues.control.started += count;
    }
    queues.control.starts[THIS_STAGE] = start;
    queues.control.ends[THIS_STAGE] = start + count;
    dispatch = array((count + GROUP_SIZE - 1u) / GROUP_SIZE, 1u, 1u);
}

fn scheduled() -> u32 {
    return queues.control.ends[THIS_STAGE] - queues.control.starts[THIS_STAGE];
}

fn ring_place(stage: u32, counter: u32) -> u32 {
    return stage * queues.control.ring + (counter & (queues.control.ring - 1u));
}

// Sets `slot` to this invocation's path, if there is one for it.
fn take(invocation: u32) -> bool {
    slot = queues.rings[ring_place(THIS_STAGE, queues.control.starts[THIS_STAGE] + invocation)];
    let count = scheduled();
    budget = select(STEP_BUDGET, CROWD_BUDGET, count > CROWD);
    return invocation < count;
}

// Sends the path to its next stage. `STAGE_SOURCE` ends it.
fn finish(stage: u32) {
    queues.rings[ring_place(stage, atomicAdd(&queues.control.tails[stage], 1u))] = slot;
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

// `index`, where no compiler can see that it is the same as before `steps` last changed. So what is
// read there is read again, and is not kept in registers meanwhile.
fn afresh(index: u32) -> u32 {
    return index + (steps >> 31u);
}

// `value`, where no compiler can see that it comes from a uniform buffer.
//
// Lavapipe 22 recompiles a kernel at every dispatch, and leaks each copy, once a few branches or
// one loop depend on uniforms alone. Pass such a condition's value through this.
fn opaque(value: u32) -> u32 {
    return value + queues.control.two - 2u;
}
