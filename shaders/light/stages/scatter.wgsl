// Draws the direction in which a subpath leaves its vertex.

import host::kernel::{GROUP_SIZE, STAGE_TRACE};
import host::light::{INTEGRATOR_CAMERA, INTEGRATOR_LIGHT, LARGEST_RATIO, STREAM_SCATTER, WEAKEST};
import host::physics::FROM_CAMERA;
import package::common::gpu::queue::{finish, slot};
import package::common::math::vector::{brightest, reject};
import package::common::physics::bsdf::{bsdf_draw, refracts, wave_scattered};
import package::common::physics::stokes::wave_scaled;
import package::light::diffraction::window::scattered_leg;
import package::light::flow::retire;
import package::light::sampling::draw;
import package::light::setup::setup;
import package::light::state::{slots, take_sample};
import package::light::surface::leave;

fn run() -> u32 {
    let path = &slots[slot].path;
    let bsdf = &path.vertex.bsdf;
    let before = path.wave.direction;
    let random = draw(STREAM_SCATTER);
    let response = bsdf_draw(*bsdf, -before, path.side, random.xyz);
    let other = select(INTEGRATOR_CAMERA, INTEGRATOR_LIGHT, path.side == FROM_CAMERA);
    if response.density <= 0.0 || (!response.specular && setup.integrator == other) {
        return retire();
    }

    let albedo = (response.matrix.a + response.matrix.diffuse) / response.density;
    let strength = path.strength * select(albedo, vec4f(f32(any(albedo != vec4f()))), refracts(*bsdf));
    let survival = select(min(brightest(strength) / WEAKEST, 1.0), f32(brightest(strength) > 0.0), response.specular || path.mirrored == 1u);
    if random.w >= survival {
        return retire();
    }
    path.strength = strength / select(survival, brightest(strength), path.mirrored == 1u);
    // A specular bounce leaves a region open, and the vertex's wave has been weighted by it.
    var wave = path.vertex.wave;
    if response.specular {
        wave = path.wave;
    }
    path.wave = wave_scaled(wave_scattered(wave, response), vec4f(1.0 / (response.density * survival)));

    let cosine = dot(bsdf.plane, response.onward);
    var mis = vec2f(0.0, path.mis.y * abs(cosine));
    if response.specular {
        let leg = &path.tracks[0].leg;
        leg.source += path.distance;
        leg.start = max(leg.start - path.distance, 0.0);
        leg.coherence = max(leg.coherence - path.distance, 0.0);
        leg.offset = reject(leg.offset - before * (dot(bsdf.plane, leg.offset) / dot(bsdf.plane, before)), response.onward);
        path.tracks[0].region.travelled += path.distance / path.index;
        path.since_turn += select(0.0, path.distance, path.since_turn >= 0.0);
    } else {
        mis = vec2f(1.0, abs(cosine) * (path.mis.y * response.reverse + path.mis.x)) / response.density;
        path.mirrored = 0u;
        path.since_turn = -1.0;
        path.tracks[0].leg = scattered_leg();
        path.tracks[0].region.open = 0u;
    }
    path.mis = min(mis, vec2f(LARGEST_RATIO));
    if refracts(*bsdf) {
        path.index = select(1.0, bsdf.eta.x, cosine < 0.0);
    }
    path.origin = leave(path.vertex.position, bsdf.plane, response.onward);
    path.aimed = 0u;
    path.depth++;
    return STAGE_TRACE;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
