// Starts the subpath from a lamp.

fn run() -> u32 {
    let path = &slots[slot].path;
    path.side = FROM_LAMP;
    path.depth = 0u;
    let random = draw(STREAM_EMISSION);
    let more = draw(STREAM_LAMP);
    let lamp = choose_lamp(more.x);
    let ray = lamp_emit(lamp, vec3f(random.xy, more.y), random.zw);
    path.leg = lamp_leg(lamp, ray);
    if all(ray.wave.stokes[0] == vec4f()) || (setup.integrator == INTEGRATOR_CAMERA && path.leg.diffracts == 0u) {
        return retire();
    }
    path.origin = ray.origin;
    path.parallel = u32(is_parallel(lamp));
    return begin(ray.wave, vec2f(ray.densities.x, select(0.0, ray.cosine, is_visible(lamp))) / ray.densities.y);
}
