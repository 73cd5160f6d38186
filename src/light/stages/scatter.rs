//! Draws the direction in which a subpath leaves its vertex.

use glam::{Vec2, Vec4};

use crate::light::Context;
use crate::light::records::*;
use crate::light::sampling::{STREAM_SCATTER, draw};
use crate::light::surface::leave;
use crate::physics::bsdf::FROM_CAMERA;

constants! {
    /// Russian roulette keeps a subpath's strength from falling below this.
    WEAKEST: f32 = 0.5;

    /// Keeps sums of density ratios finite on long paths. A strategy with so large a sum has no weight.
    LARGEST_RATIO: f32 = 1e25;
}

pub(crate) fn run(context: &Context, path: &mut Path) -> Stage {
    let (setup, bsdf, before) = (context.setup, &path.vertex.bsdf, path.wave.direction);
    let random = draw(setup, path, STREAM_SCATTER);
    let response = bsdf.draw(-before, path.wavelengths, path.side, random.truncate());
    // The subpath that an integrator is not named for has only specular chains to contribute.
    let other = if path.side == FROM_CAMERA { INTEGRATOR_LIGHT } else { INTEGRATOR_CAMERA };
    if response.density <= 0.0 || (!response.specular && setup.integrator == other) {
        return path.retire(setup);
    }

    // The chance depends on no Stokes vector, so that every analyser follows the same paths.
    let albedo = (response.matrix.a + response.matrix.diffuse) / response.density;
    // Glass scales radiance on the way in, and back again on the way out.
    path.strength *= if bsdf.refracts() { Vec4::splat(f32::from(albedo != Vec4::ZERO)) } else { albedo };
    let strongest = path.strength.max_element();
    // Noise counts against the pixel's own level, so the first surface is spared however dark it is.
    let spared = response.specular || path.mirrored == 1;
    let survival = if spared { f32::from(strongest > 0.0) } else { (strongest / WEAKEST).min(1.0) };
    if random.w >= survival {
        return path.retire(setup);
    }
    path.strength /= if path.mirrored == 1 { strongest } else { survival };
    // A specular bounce leaves a region open, and the vertex's wave has been weighted by it.
    let wave = if response.specular { &path.wave } else { &path.vertex.wave };
    path.wave = wave.scattered(&response).scaled(Vec4::splat(1.0 / (response.density * survival)));

    let cosine = bsdf.plane.dot(response.to).abs();
    if response.specular {
        path.mis = Vec2::new(0.0, path.mis.y * cosine);
        let Track { leg, region } = &mut path.tracks[0];
        leg.source += path.distance;
        leg.start = (leg.start - path.distance).max(0.0);
        leg.coherence = (leg.coherence - path.distance).max(0.0);
        // The beam's axis meets the same surface, and is bent alike.
        let on_surface = leg.offset - before * (bsdf.plane.dot(leg.offset) / bsdf.plane.dot(before));
        leg.offset = on_surface - on_surface.dot(response.to) * response.to;
        region.travelled += path.distance / path.index;
        if path.since_turn >= 0.0 {
            path.since_turn += path.distance;
        }
    } else {
        path.mis = Vec2::new(1.0, cosine * (path.mis.y * response.reverse + path.mis.x)) / response.density;
        (path.mirrored, path.since_turn) = (0, -1.0);
        (path.tracks[0].leg, path.tracks[0].region.open) = (Leg::scattered(setup), 0);
    }
    path.mis = path.mis.min(Vec2::splat(LARGEST_RATIO));
    if bsdf.refracts() {
        path.index = if bsdf.plane.dot(response.to) < 0.0 { bsdf.eta.x } else { 1.0 };
    }
    path.origin = leave(setup, path.vertex.position, bsdf.plane, response.to);
    (path.depth, path.aimed) = (path.depth + 1, 0);
    Stage::Trace
}
