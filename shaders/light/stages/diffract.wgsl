// Sends light on from a region: straight, or turned by its edges. But for Fraunhofer's field, its weight
// follows once it has landed.

import host::kernel::{GROUP_SIZE, STAGE_SEEK, STAGE_TRACE};
import host::light::{METHOD_EDGES, METHOD_FRAUNHOFER, METHOD_UTD, OWNER_BOTH, OWNER_CAMERA};
import package::common::gpu::queue::{finish, slot};
import package::common::math::random::hash;
import package::common::math::vector::{frame, mean};
import package::common::physics::stokes::{wave_bent, wave_scaled};
import package::light::diffraction::aperture::region_size;
import package::light::diffraction::fraunhofer::{draw_edge, draw_far_field, draw_lobe, lane_ratios, pattern};
import package::light::diffraction::plan::is_resolved;
import package::light::diffraction::wedge::{blade_at, draw_keller, leave_blade};
import package::light::diffraction::window::{Neighbour, leave_edge, ray_through, turned_leg};
import package::light::flow::{resume, retire};
import package::light::sampling::{draw, search_stream};
import package::light::setup::setup;
import package::light::state::{edge_at, linked, slots, take_sample};

fn run() -> u32 {
    let path = &slots[slot].path;
    let region = &path.tracks[linked].region;
    let random = draw(search_stream(1u));
    let method = region.method;
    if linked == 1u {
        // A link is a straight ray, so it counts the light that goes straight, of which a far field has none.
        if method == METHOD_FRAUNHOFER {
            return resume();
        }
        region.straight = 1.0;
    } else {
        path.detour = 0u;
    }
    region.open = 1u;
    region.exit = region.passage;
    if method != METHOD_FRAUNHOFER && random.w < region.straight {
        region.way = vec3f(0.0, 0.0, 1.0);
        region.travelled = -region.far / region.index;
        return STAGE_SEEK;
    }

    region.turned = 1u;
    let size = region_size(*region, path.wavelengths.x / region.index);
    var start: Neighbour;
    var density = 0.0;
    if method == METHOD_UTD {
        let place = draw_edge(*region, random.z);
        let blade = blade_at(*region, place.index);
        if blade.length == 0.0 {
            return retire();
        }
        region.way = draw_keller(*region, blade, place.share, region.lobe / size, random.xy);
        if all(region.way == vec3f()) {
            return retire();
        }
        start.origin = leave_blade(0u, blade, place.share);
    } else {
        if method == METHOD_EDGES {
            let place = draw_edge(*region, random.z);
            region.turn = draw_lobe(*region, edge_at(place.index), random.xy);
            start = leave_edge(0u, place);
        } else {
            let stream = search_stream(2u) | (path.side << 31u);
            region.turn = draw_far_field(*region, hash(vec4u(path.key, path.depth, stream) ^ setup.scramble));
            start = ray_through(path.tracks[0].leg, *region, region.passage);
        }
        if method == METHOD_FRAUNHOFER {
            // Any lane may have drawn the direction, so all of them go on.
            let ratios = lane_ratios();
            region.turn /= ratios[u32(4.0 * random.w)];
            let far = pattern(*region, region.turn, ratios);
            density = mean(far.drawn);
            path.wave = wave_scaled(path.wave, far.density / max(density, 1e-30));
            region.open = 0u;
        }
        let aside = start.tilt + region.turn / size;
        if dot(aside, aside) >= 1.0 {
            return retire();
        }
        region.way = vec3f(aside, sqrt(1.0 - dot(aside, aside)));
    }

    let lens = region.owner == OWNER_CAMERA;
    let connected = lens && (path.depth > 0u || is_resolved(*region, setup.near + region.far));
    // No connection can draw a turn, but the other subpath may.
    path.mis = vec2f(
        select(0.0, 1.0 / max(density * size * size * region.way.z, 1e-20), connected),
        select(0.0, path.mis.y, region.owner == OWNER_BOTH),
    );
    if path.since_turn >= 0.0 {
        path.since_turn += region.far;
    } else if !connected {
        path.since_turn = 0.0;
    }
    path.lensed |= u32(lens);
    path.wave = wave_bent(path.wave, normalize(frame(region.direction) * region.way));
    path.tracks[0].leg = turned_leg(*region);
    path.origin = start.origin;
    path.parallel = 0u;
    path.aimed = region.aimed;
    path.depth++;
    return STAGE_TRACE;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
