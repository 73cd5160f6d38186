// Ends a walk's leg: takes the turn that has been cleared, or else the surface that was struck.

import host::geometry::Segment;
import host::kernel::{GROUP_SIZE, STAGE_SOURCE};
import host::math::NONE;
import host::paths::{LEAST_STRENGTH, State, Step};
import host::tables::{faces, planes};
import package::common::geometry::ray::{segment_clearance, segment_last_free_depth};
import package::common::geometry::segment::segment_at;
import package::common::gpu::queue::{finish, slot, take};
import package::common::math::elementary::signum;
import package::common::math::random::unit;
import package::common::physics::slab::{factors_power, material_response};
import package::radio::field::surface::materials;
import package::radio::paths::report::report;
import package::radio::paths::state::{sequences, setup, slots};
import package::radio::paths::walk::start_leg;

fn add_step(first: u32, last: u32) {
    sequences[slots[slot].number * setup.max_depth + slots[slot].walk.taken] = Step(first, last);
    slots[slot].walk.taken++;
}

// Mirrors the walk in the triangle that the leg has struck, or takes it through.
fn bounced(leg: Segment) -> State {
    let normal = planes(leg.start).surface.xyz;
    let slope = dot(normal, leg.direction);
    let response = material_response(materials[faces(leg.start).material], -slope);
    let reflected = factors_power(response.reflection);
    let transmitted = factors_power(response.transmission) * f32(setup.transmission);
    var state = slots[slot].walk.state;
    // By amplitude, not power: the weaker way may be the only one into a room.
    if unit(slots[slot].walk.random).y * (sqrt(reflected) + sqrt(transmitted)) < sqrt(reflected) {
        state.origin = segment_at(leg, segment_last_free_depth(leg, leg.length, normal));
        state.direction = normalize(reflect(leg.direction, normal));
        state.strength *= reflected;
        add_step(faces(leg.start).facet, NONE);
    } else {
        state.origin = segment_at(leg, leg.length) + segment_clearance(leg, leg.length) * signum(slope) * normal;
        state.strength *= transmitted;
        state.walls++;
    }
    state.travelled += leg.length;
    state.since_edge += leg.length;
    state.local += leg.length;
    return state;
}

fn run() -> u32 {
    let leg = slots[slot].leg;
    let walk = &slots[slot].walk;
    let turns = slots[slot].is_blocked == 0u;
    // Until shadow rays have cleared the next turn, there is none.
    slots[slot].is_blocked = 1u;
    var state: State;
    if turns {
        state = (*walk).turned;
        add_step((*walk).chosen, (*walk).left);
    } else if (leg.start != NONE) & (leg.length > 0.0) & ((*walk).depth < setup.max_depth) {
        state = bounced(leg);
    }
    if (state.strength >= LEAST_STRENGTH) | (turns & ((*walk).legs == 0u)) {
        return start_leg(state, (*walk).depth + 1u);
    }
    report.outcomes[slots[slot].number] = vec2u((*walk).legs, (*walk).taken);
    return STAGE_SOURCE;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
