// Notes the edges that a leg's core lights, and draws one.

import host::geometry::NEAR_FIELD;
import host::kernel::{GROUP_SIZE, STAGE_ADVANCE, STAGE_EDGES, STAGE_TURN};
import host::math::NONE;
import host::paths::{EDGE_CHANCE, SIGHT_OVERRUN, State};
import host::tables::{edge_tree, wedges};
import package::common::geometry::traversal::{traversal_new, traversal_next, traversal_unfinished};
import package::common::geometry::wedge::{core_radius, flush, wedge_incidence, wedge_section, wedge_strength};
import package::common::gpu::queue::{finish, slot, take};
import package::common::math::random::{hash, unit};
import package::radio::field::passage::wedge_dark_side;
import package::radio::paths::state::{setup, slots};
import package::radio::paths::walk::{arrival, leg_cone, nearest_point, note, strength_at};

fn sight(edge: u32, state: State, far: f32) {
    let wedge = wedges(edge);
    let point = nearest_point(wedge, state);
    let depth = dot(point - state.origin, state.direction);
    let apart = length(wedge_section(wedge, point - state.origin + state.since_edge * state.direction));
    let in_core = distance(point, state.origin + depth * state.direction) <= core_radius(state.local + max(depth, 0.0));
    if !((depth > 0.0) & (depth <= far) & in_core & (apart >= NEAR_FIELD * setup.wavelength)) {
        return;
    }
    let way = arrival(state, point);
    let to_source = -(state.since_edge + depth) * way.xyz;
    let tolerance = flush(point);
    if wedge_incidence(wedge, to_source, state.direction, tolerance).azimuth > wedge.angle {
        return;
    }
    note(point - way.w * way.xyz, edge, strength_at(state, depth), way.w, dot(point - wedge.anchor, wedge.direction));
    // The lowest lot wins, so the order of visits cannot matter.
    let walk = &slots[slot].walk;
    let weight = wedge_strength(wedge, wedge_dark_side(wedge, to_source, tolerance));
    let lot = unit(hash(vec4u((*walk).random.w, edge, 0u, 0u))).x / weight;
    if ((*walk).chosen == NONE) | (lot < (*walk).lot) | ((lot == (*walk).lot) & (edge < (*walk).chosen)) {
        (*walk).chosen = edge;
        (*walk).lot = lot;
    }
}

fn run() -> u32 {
    let reach = slots[slot].leg.length;
    if reach == 0.0 {
        return STAGE_ADVANCE;
    }
    let walk = &slots[slot].walk;
    let state = (*walk).state;
    let bounds = edge_tree(0u);
    let exit = dot(bounds.center - state.origin, state.direction) + dot(bounds.half, abs(state.direction));
    let far = min(exit, reach + f32(SIGHT_OVERRUN) * core_radius(state.local + reach));
    // The core is a paraboloid. The cone that touches it a third of the way along holds it.
    let touching = state.local + max(far, setup.wavelength) / 3.0;
    let half = 0.5 * core_radius(touching);
    var traversal = traversal_new(leg_cone(state, half + half * state.local / touching, half / touching), true);
    loop {
        let edge = traversal_next(&traversal, 0.0, far);
        if edge == NONE {
            break;
        }
        sight(edge, state, far);
    }
    if traversal_unfinished(traversal) {
        return STAGE_EDGES;
    }
    let turns = ((*walk).chosen != NONE) & ((slots[slot].leg.start == NONE) | (unit((*walk).random).x < EDGE_CHANCE));
    return select(STAGE_ADVANCE, STAGE_TURN, turns);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
