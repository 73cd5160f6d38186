// Weights light by the field of its open region, now that the distance is known.

import host::kernel::{GROUP_SIZE, STAGE_ARRIVE, STAGE_GATHER};
import host::light::{METHOD_FAR, METHOD_UTD, WEIGH_LEG, WEIGH_LINK};
import package::common::gpu::queue::{finish, slot};
import package::common::physics::stokes::{collapse, wave_collapsed, wave_scaled, wave_with_state};
import package::light::diffraction::aperture::{NearField, near_field, region_curvature};
import package::light::diffraction::fraunhofer::pattern;
import package::light::diffraction::wedge::region_wedge_field;
import package::light::flow::accept;
import package::light::state::{linked, slots, take_sample};

fn run() -> u32 {
    let path = &slots[slot].path;
    let region = &path.tracks[linked].region;
    var field: NearField;
    if region.method == METHOD_UTD {
        field = region_wedge_field(*region);
    } else {
        field = near_field(*region, region_curvature(*region, region.distance));
    }
    if region.method == METHOD_FAR {
        // `detour` has counted its direction as one of unit density.
        let curvature = region_curvature(*region, region.distance);
        field.turned = region.power * 4.0 * curvature * curvature;
        if linked == 0u {
            field.turned *= pattern(*region, region.turn, vec4f(1.0)).drawn.x;
        }
    }
    let straight = field.share / max(region.straight * field.straight, 1e-30);
    let turned = (1.0 - field.share) / max((1.0 - region.straight) * field.turned, 1e-30);
    let weight = field.intensity * select(turned, straight, region.turned == 0u);

    let polarises = region.method == METHOD_UTD && region.settled == 0u;
    if linked == 1u || region.task == WEIGH_LINK {
        let link = &path.link;
        if polarises {
            link.state = field.state;
            link.value.x = max(dot(field.state, link.response), 0.0);
        }
        let factors = weight * collapse(link.single);
        link.value *= factors;
        link.response *= factors.x;
        link.single = 1u;
        if region.task == WEIGH_LINK {
            return accept();
        }
        return STAGE_GATHER;
    }
    if polarises {
        path.wave = wave_with_state(wave_collapsed(path.wave), field.state);
    }
    if region.task == WEIGH_LEG {
        path.wave = wave_scaled(wave_collapsed(path.wave), vec4f(weight));
        return STAGE_GATHER;
    }
    path.gain = weight;
    region.settled = 1u;
    return STAGE_ARRIVE;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
