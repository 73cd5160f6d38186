// Finds the next connection for light that a lamp's region turns, to the camera or to one of its vertices.

import host::kernel::{GROUP_SIZE, STAGE_DETOUR, STAGE_DIFFRACT, STAGE_SHADOW};
import host::light::{INTEGRATOR_CAMERA, METHOD_EDGES, METHOD_FRAUNHOFER, METHOD_UTD};
import host::math::NONE;
import package::common::gpu::queue::{finish, slot};
import package::common::math::vector::{frame, unit_or};
import package::common::physics::stokes::{wave_bent, wave_scaled};
import package::light::diffraction::aperture::{draw_exit_to, region_curvature, region_size};
import package::light::diffraction::fraunhofer::{lane_ratios, pattern};
import package::light::diffraction::plan::is_resolved;
import package::light::diffraction::wedge::{blade_at, draw_keller_point, leave_blade, lifted};
import package::light::diffraction::window::{leave_edge, turned_leg, window_point};
import package::light::link::{join, lay, next_partner, receiver_of};
import package::light::sampling::{draw, search_stream};
import package::light::setup::setup;
import package::light::state::{slots, take_sample, vertices};

fn run() -> u32 {
    for (var partner = next_partner(); partner != NONE; partner = next_partner()) {
        // The outline's loops are long, so each dispatch tries one partner.
        if is_needed(partner) {
            return select(STAGE_DETOUR, STAGE_SHADOW, from_region(partner));
        }
    }
    return STAGE_DIFFRACT;
}

// Whether no other strategy counts the turned light that the partner receives.
fn is_needed(partner: u32) -> bool {
    let path = &slots[slot].path;
    let track = &path.tracks[0];
    if partner == 0u {
        return !(is_resolved(track.region, distance(setup.position, window_point())) && (path.depth == 0u || track.leg.size > 0.0));
    }
    let kept = &vertices[slot * setup.vertices + partner - 1u];
    return setup.integrator == INTEGRATOR_CAMERA || (kept.mirrored == 1u && kept.depth + track.region.aimed > 0u);
}

// The link is a turned ray that happens to land on the partner, and carries the density of doing so.
fn from_region(partner: u32) -> bool {
    let path = &slots[slot].path;
    let region = &path.tracks[1].region;
    *region = path.tracks[0].region;
    var lit = setup.position;
    if partner > 0u {
        lit = vertices[slot * setup.vertices + partner - 1u].position;
    }
    var origin = window_point();
    let aim = (lit - origin) * frame(region.direction);
    let method = region.method;
    if method != METHOD_UTD && aim.z <= 0.0 {
        return false;
    }
    let apart = length(aim);
    let size = region_size(*region, path.wavelengths.x / region.index);
    region.turned = 1u;
    region.straight = 0.0;
    region.exit = region.passage;
    region.turn = size * aim.xy / apart;
    // From a density of wave vectors to one by area at the partner.
    var density = vec4f(size * size * aim.z / (apart * apart * apart));
    let random = draw(search_stream(3u)).xy;
    if method == METHOD_FRAUNHOFER {
        density *= pattern(*region, region.turn, lane_ratios()).density;
    } else if method == METHOD_UTD {
        let place = draw_keller_point(*region, aim, region.lobe / size, random.x);
        if place.total == 0.0 {
            return false;
        }
        origin = leave_blade(1u, blade_at(*region, place.index), place.share);
        region.way = unit_or(aim - lifted(*region, region.exit, region.lift), vec3f(0.0, 0.0, 1.0));
        density = vec4f(place.total);
    } else if method == METHOD_EDGES {
        let curvature = region_curvature(*region, apart / region.index);
        let point = region.passage + region.turn / (2.0 * curvature);
        let place = draw_exit_to(*region, point, curvature, random);
        origin = leave_edge(1u, place).origin;
        region.turn = 2.0 * curvature * (point - region.exit);
        density *= place.total;
    }
    let receiver = receiver_of(partner, origin);
    if !join(wave_scaled(wave_bent(path.wave, -receiver.wave.direction), density), origin, receiver, 1.0, STAGE_DETOUR) {
        return false;
    }
    lay(turned_leg(*region));
    path.tracks[1].leg.origin = origin;
    region.open = u32(method != METHOD_FRAUNHOFER);
    // The field must be evaluated at the very point for which the exit was drawn.
    region.travelled = select(0.0, (apart - path.link.length) / region.index, method == METHOD_EDGES);
    return true;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
