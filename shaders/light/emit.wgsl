// Starts the subpath from a lamp.

fn run() -> u32 {
    let path = &slots[slot].path;
    path.side = FROM_LAMP;
    path.depth = 0u;
    let place = draw(STREAM_LAMP);
    let lamp = choose_lamp(FROM_LAMP, place.x);
    let ray = lamp_emit(lamp, place.yzw, draw(STREAM_EMISSION).xy);
    let leg = lamp_leg(lamp, ray);
    path.tracks[0].leg = leg;
    if all(ray.wave.stokes[0] == vec4f()) || (setup.integrator == INTEGRATOR_CAMERA && leg.coherence == INFINITE) {
        return retire();
    }
    path.origin = ray.origin;
    path.parallel = u32(is_parallel(lamp));
    return begin(ray.wave, vec2f(ray.densities.x, select(0.0, ray.cosine, is_visible(lamp))) / ray.densities.y);
}
