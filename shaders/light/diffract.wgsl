// Sends light on from a region: straight, or turned by its edges. Its weight follows once it has landed.

fn run() -> u32 {
    let path = &slots[slot].path;
    let leg = path.leg;
    let region = path.region;
    let random = draw(search_stream(1u));
    path.region.open = 1u;
    path.region.exit = region.passage;
    path.region.turn = vec2f();
    path.region.travelled = -region.far / path.index;
    if path.side == FROM_CAMERA {
        path.link.value *= region.straight;
        return STAGE_SEEK;
    }
    if random.w < region.straight {
        return STAGE_SEEK;
    }

    let exit = draw_exit(leg, region, random.z);
    var turn: vec2f;
    if region.trials > 0u {
        turn = draw_far_field(region, hash(vec4u(path.key, path.depth, search_stream(2u)) ^ setup.scramble));
    } else {
        turn = draw_lobe(region, exit.edge, random.xy);
    }
    path.region.exit = exit.point;
    path.region.turn = turn;
    path.region.travelled = 0.0;
    let start = ray_through(leg, region, exit.start);
    let aside = start.tilt + turn / region_size(region, path.wavelengths.x / path.index);
    if dot(aside, aside) >= 1.0 {
        return retire();
    }
    let direction = normalize(frame(leg.direction) * vec3f(aside, sqrt(1.0 - dot(aside, aside))));
    path.wave = wave_collapsed(wave_through(path.wave, NEUTRAL, path.wave.axis, direction));
    path.leg = Leg();
    path.leg.diffracts = 1u;
    path.leg.start = 2.0 * region.radius;
    path.leg.searches = leg.searches;
    path.origin = start.origin;
    path.mis = vec2f();
    path.parallel = 0u;
    path.depth++;
    return STAGE_TRACE;
}
