// Draws the direction in which a subpath leaves its vertex.

const SURE_DEPTH = 3u;
const LARGEST_RATIO = 1e25;

fn run() -> u32 {
    let path = &slots[slot].path;
    let bsdf = path.vertex.bsdf;
    let before = path.wave.direction;
    let random = draw(STREAM_SCATTER);
    let response = bsdf_draw(bsdf, -before, path.side, random.xyz);
    let other = select(INTEGRATOR_CAMERA, INTEGRATOR_LIGHT, path.side == FROM_CAMERA);
    if response.density <= 0.0 || (!response.specular && setup.integrator == other) {
        return retire();
    }

    let albedo = brightest(response.matrix.a + response.matrix.diffuse) / response.density;
    let spared = path.depth < SURE_DEPTH || response.specular || refracts(bsdf);
    let survival = select(min(albedo, 1.0), f32(albedo > 0.0), spared);
    if random.w >= survival {
        return retire();
    }
    // A specular bounce leaves a region open, and the vertex's wave has been weighted by it.
    var wave = path.vertex.wave;
    if response.specular {
        wave = path.wave;
    }
    path.wave = wave_scaled(wave_scattered(wave, response), vec4f(1.0 / (response.density * survival)));

    let cosine = dot(bsdf.plane, response.onward);
    var mis = vec2f(0.0, path.mis.y * abs(cosine));
    if response.specular {
        let leg = &path.leg;
        leg.source += path.distance;
        leg.start = max(leg.start - path.distance, 0.0);
        leg.offset = reject(leg.offset - before * (dot(bsdf.plane, leg.offset) / dot(bsdf.plane, before)), response.onward);
        path.region.travelled += path.distance / path.index;
    } else {
        mis = vec2f(1.0, abs(cosine) * (path.mis.y * response.reverse + path.mis.x)) / response.density;
        path.mirrored = 0u;
        path.leg.diffracts = 0u;
        path.region.open = 0u;
    }
    path.mis = min(mis, vec2f(LARGEST_RATIO));
    if refracts(bsdf) && path.side == FROM_LAMP {
        path.index = select(1.0, bsdf.eta.x, cosine < 0.0);
    }
    path.origin = leave(path.vertex.position, bsdf.plane, response.onward);
    path.depth++;
    return STAGE_TRACE;
}
