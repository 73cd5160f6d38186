// Draws a way on from the edge that a walk has chosen, for shadow rays to clear.

import host::kernel::{GROUP_SIZE, STAGE_ADVANCE};
import host::math::PI;
import host::paths::{FORWARD_SHARE, Sightline, State};
import host::tables::wedges;
import package::common::geometry::wedge::{flush, wedge_lifted, wedge_normal, wedge_open_azimuth, wedge_section};
import package::common::gpu::budget::afresh;
import package::common::gpu::queue::{finish, slot, take};
import package::common::math::elementary::from_angle;
import package::common::math::random::unit;
import package::common::physics::utd::rough_power;
import package::radio::field::passage::{passage_over, run_apex, wedge_dark_side, wedge_fan_range};
import package::radio::paths::state::{ask_shadows, setup, slots};
import package::radio::paths::walk::{arrival, nearest_point, strength_at};

fn run() -> u32 {
    let state = slots[slot].walk.state;
    let edge = slots[slot].walk.chosen;
    let draws = unit(slots[slot].walk.random);
    let wedge = wedges(edge);
    let point = nearest_point(wedge, state);
    let depth = dot(point - state.origin, state.direction);
    let way = arrival(state, point);
    let back = state.since_edge + depth;
    let incidence = wedge_open_azimuth(wedge, -way.xyz);
    let range = wedge_fan_range(wedge, incidence, wedge_dark_side(wedge, -back * way.xyz, flush(point)));
    let fresnel_angle = sqrt(setup.wavelength / (state.local + depth));
    let inward = select(-1.0, 1.0, incidence < PI);
    let boundary = incidence + inward * PI;
    // Evenly in the logarithm of the angle, up to a radian.
    let forward = boundary + inward * 0.25 * fresnel_angle * (pow(1.0 + 4.0 / fresnel_angle, draws.z) - 1.0);
    let azimuth = select(range.x + draws.z * (range.y - range.x), forward, draws.y < FORWARD_SHARE);
    // Just short of the boundary, the path would be the one that passes the edge over again.
    let beyond = inward * (azimuth - boundary);
    if (azimuth < range.x) | (azimuth > range.y) | ((beyond >= -2.0 * fresnel_angle) & (beyond < 0.0)) {
        return STAGE_ADVANCE;
    }
    let across = length(wedge_section(wedge, way.xyz)) * from_angle(azimuth);
    let direction = normalize(
        dot(way.xyz, wedge.direction) * wedge.direction + across.x * wedge.tangents[0].xyz + across.y * wedge_normal(wedge, 0u)
    );
    // The core reaches through walls, so the edge must be in sight of the leg's start.
    slots[slot].sightlines[0] = Sightline(wedge_lifted(wedge, point), state.origin);
    slots[slot].walk.turned = State(point, way.w, direction, 0.0, vec2f(0.0, back), 0.0, strength_at(state, depth), state.walls);

    let passage = passage_over(edge, point, -back * way.xyz, setup.reach * direction, state.direction);
    if !passage.exists {
        return STAGE_ADVANCE;
    }
    let stored = &slots[afresh(slot)];
    let entry = (*stored).sightlines[0].start;
    let exit = wedge_lifted(wedges(passage.last), passage.exit);
    let apex = run_apex(entry, exit, passage);
    // A walk that starts at the edge has no leg.
    let first = u32((*stored).leg.length > 0.0);
    (*stored).sightlines[first] = Sightline(entry, apex);
    (*stored).sightlines[first + 1u] = Sightline(exit, apex);
    let factor = max(dot(passage.factor.soft, passage.factor.soft), dot(passage.factor.hard, passage.factor.hard));
    let power = rough_power(setup.wavenumber, passage.angle, passage.incidence.azimuth, passage.azimuth);
    (*stored).walk.turned.origin = exit;
    (*stored).walk.turned.travelled += passage.length;
    (*stored).walk.turned.turn.x = max(power * factor, 1e-30);
    (*stored).walk.left = passage.last;
    return ask_shadows(first + select(0u, 2u, passage.crossed > 0u), STAGE_ADVANCE);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
