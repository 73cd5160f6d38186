// What the stages of a walk share.

import host::geometry::{Cone, Segment, Wedge};
import host::kernel::{STAGE_ADVANCE, STAGE_ANTENNAS, STAGE_EDGES};
import host::math::NONE;
import host::paths::{LAUNCHES, Launch, Sighted, Sighting, State};
import package::common::geometry::cone::cone_around;
import package::common::geometry::wedge::{wedge_approach, wedge_at};
import package::common::gpu::queue::slot;
import package::common::math::random::hash;
import package::common::physics::front::front_emitted;
import package::radio::paths::report::{reserve, sighted};
import package::radio::paths::state::{ask_first_hit, measured, setup, slots};

// One for each walk.
@group(0) @binding(LAUNCHES) var<storage> launches: array<Launch>;

fn start_leg(state: State, depth: u32) -> u32 {
    let launch = launches[slots[slot].number];
    let walk = &slots[slot].walk;
    (*walk).state = state;
    (*walk).random = hash(vec4u(launch.first, depth, launch.scramble.zw));
    (*walk).depth = depth;
    (*walk).legs++;
    (*walk).chosen = NONE;
    let then = select(after_antennas(depth), STAGE_ANTENNAS, (*walk).taken > 0u);
    return ask_first_hit(state.origin, state.direction, setup.reach, then);
}

fn after_antennas(depth: u32) -> u32 {
    return select(STAGE_ADVANCE, STAGE_EDGES, depth < setup.diffraction * setup.max_depth);
}

fn note(source: vec3f, item: u32, strength: f32, way: f32, along: f32) {
    let place = reserve();
    if place != NONE {
        let walk = &slots[slot].walk;
        let power = strength / (way * way);
        let sighting = Sighting(source, item, strength, power, (*walk).taken, (*walk).state.walls, (*walk).state.origin, along);
        sighted[place] = Sighted(sighting, slots[slot].number);
    }
}

// What the way has left at `depth` along the leg.
fn strength_at(state: State, depth: f32) -> f32 {
    if state.turn.x == 0.0 {
        return state.strength;
    }
    return state.strength * min(state.turn.x * (1.0 / state.turn.y + 1.0 / (state.since_edge + depth)), 0.25);
}

// The direction in which the wave arrives at a point beside the leg, and in `w` the length of its way there.
fn arrival(state: State, point: vec3f) -> vec4f {
    let way = measured(point - state.origin + state.since_edge * state.direction);
    return vec4f(way.xyz, way.w + (state.travelled - state.since_edge));
}

fn leg_cone(state: State, radius: f32, slope: f32) -> Cone {
    let axis = Segment(state.origin, 0.0, state.direction, NONE);
    return cone_around(axis, front_emitted(state.direction), vec4f(radius, slope, 1.0, 1.0));
}

// The point of the edge that is nearest the leg.
fn nearest_point(wedge: Wedge, state: State) -> vec3f {
    return wedge_at(wedge, clamp(wedge_approach(wedge, state.origin, state.direction).y, wedge.span.x, wedge.span.y));
}
