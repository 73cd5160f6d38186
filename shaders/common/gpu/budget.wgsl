// The work that a path may do in one dispatch.

// Nodes that a path may visit in one dispatch before it queues up to go on in the next. That keeps
// dispatches short, and eight lanes within the 65,535 loop iterations that lavapipe allows them.
const STEP_BUDGET = 3000u;

// Lanes wait for the longest traversal among them, and a few are far longer than the rest. So with
// enough paths to make up new groups from, the budget is this much smaller.
const CROWD = 256u;
const CROWD_BUDGET = 160u;

var<private> budget = STEP_BUDGET;
var<private> steps = 0u;

// `index`, where no compiler can see that it is the same as before `steps` last changed. So what is
// read there is read again, and is not kept in registers meanwhile.
fn afresh(index: u32) -> u32 {
    return index + (steps >> 31u);
}
