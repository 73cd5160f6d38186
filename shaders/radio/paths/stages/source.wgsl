// Starts a walk at its antenna or its edge, or takes up a candidate.

import host::geometry::Segment;
import host::kernel::{GROUP_SIZE, STAGE_SOLVE, STAGE_SOURCE, STAGE_TURN};
import host::math::{NONE, TAU};
import host::paths::{DISTANT_RADII, Launch, REQUESTS, Request, State, Trial, WALKING};
import host::tables::wedges;
import package::common::geometry::wedge::wedge_at;
import package::common::gpu::queue::{finish, opaque, queues, scheduled, slot, take};
import package::common::math::elementary::from_angle;
import package::common::math::quasirandom::sequence_point;
import package::common::math::random::unit;
import package::common::math::vector::sideways;
import package::radio::paths::report::{job, report};
import package::radio::paths::state::{measured, setup, slots};
import package::radio::paths::walk::{launches, start_leg};

@group(0) @binding(REQUESTS) var<storage> requests: array<Request>;

// The wave at `origin` that has come straight from the launch's position.
fn arrived(launch: Launch, origin: vec3f) -> State {
    let way = measured(origin - launch.position);
    return State(origin, way.w, way.xyz, way.w, vec2f(), 0.0, launch.strength, 0u);
}

fn aimed(launch: Launch, random: vec2f) -> State {
    let axis = measured(setup.center - launch.position);
    let turn = from_angle(TAU * random.x);
    if axis.w <= f32(DISTANT_RADII) * setup.radius {
        let rise = 2.0 * random.y - 1.0;
        var state = arrived(launch, launch.position);
        state.direction = vec3f(turn * sqrt(max(1.0 - rise * rise, 0.0)), rise);
        return state;
    }
    // Through a disc before the geometry, where f32 is still fine enough to tell rays apart.
    let across = sideways(axis.xyz);
    let offset = setup.radius * sqrt(random.y) * turn;
    let middle = setup.center - 1.01 * setup.radius * axis.xyz;
    return arrived(launch, middle + offset.x * across + offset.y * cross(axis.xyz, across));
}

fn start_walk(number: u32) -> u32 {
    let launch = launches[number];
    let bits = sequence_point(launch.first, launch.scramble);
    let walk = &slots[slot].walk;
    (*walk).legs = 0u;
    (*walk).taken = 0u;
    slots[slot].is_blocked = 1u;
    if launch.edge == NONE {
        return start_leg(aimed(launch, unit(bits).xy), launch.depth);
    }
    // As if a leg had just come to a point of the edge.
    let wedge = wedges(launch.edge);
    var state = arrived(launch, wedge_at(wedge, wedge.span.x + unit(bits).x * (wedge.span.y - wedge.span.x)));
    state.local = min(state.travelled, setup.radius);
    slots[slot].leg = Segment(state.origin, 0.0, state.direction, NONE);
    (*walk).state = state;
    (*walk).random = bits.xzyw;
    (*walk).depth = launch.depth;
    (*walk).chosen = launch.edge;
    return STAGE_TURN;
}

fn start_trial(number: u32) -> u32 {
    var trial: Trial;
    trial.request = requests[number];
    trial.walls = (setup.max_depth - trial.request.count) * setup.transmission;
    slots[slot].trial = trial;
    return select(STAGE_SOLVE, STAGE_SOURCE, trial.request.count > setup.max_depth);
}

fn run(number: u32) -> u32 {
    slots[slot].number = number;
    slots[slot].node = 0u;
    report.outcomes[number] = vec2u();
    if opaque(job.task) == WALKING {
        return start_walk(number);
    }
    return start_trial(number);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run(queues.control.started - scheduled() + id.x));
    }
}
