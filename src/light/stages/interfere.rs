//! Weights light by the field of its open region, now that the distance is known.

use glam::Vec4;

use crate::light::Context;
use crate::light::diffraction::wedge::wedge_field;
use crate::light::records::*;
use crate::physics::stokes::collapse;

pub(crate) fn run(context: &Context, path: &mut Path, edges: &[Vec4]) -> Stage {
    let region = &path.track().region;
    let curvature = region.curvature(region.distance, path.wavelengths.x);
    let mut field = if region.method == METHOD_UTD {
        wedge_field(context, region, edges, path.wavelengths.x)
    } else {
        region.near_field(&context.world.tables, edges, curvature)
    };
    if region.method == METHOD_FAR {
        // `detour` has counted its direction as one of unit density.
        let density =
            if path.linked == 1 { 1.0 } else { region.pattern(edges, region.turn, Vec4::ONE).drawn.x };
        field.turned = region.power * 4.0 * curvature * curvature * density;
    }
    let weight = field.intensity
        * if region.turned == 0 {
            field.share / (region.straight * field.straight).max(1e-30)
        } else {
            (1.0 - field.share) / ((1.0 - region.straight) * field.turned).max(1e-30)
        };

    let (task, polarises) = (region.task, region.method == METHOD_UTD && region.settled == 0);
    if path.linked == 1 || task == WEIGH_LINK {
        let link = &mut path.link;
        if polarises {
            (link.state, link.value.x) = (field.state, field.state.dot(link.response).max(0.0));
        }
        let factors = weight * collapse(link.single);
        (link.value, link.response, link.single) = (link.value * factors, link.response * factors.x, 1);
        return if task == WEIGH_LINK { path.accept() } else { Stage::Gather };
    }
    if polarises {
        path.wave = path.wave.collapsed().with_state(field.state);
    }
    if task == WEIGH_LEG {
        path.wave = path.wave.collapsed().scaled(Vec4::splat(weight));
        return Stage::Gather;
    }
    (path.gain, path.tracks[0].region.settled) = (weight, 1);
    Stage::Arrive
}
