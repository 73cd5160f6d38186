// Finds the next connection that carries light: from a lamp to the camera's latest vertex, or from
// the lamp's latest vertex or region to the camera and to each of its vertices.

// One end of a connection.
struct End {
    wave: Wave,
    // Where the shadow ray starts or ends.
    position: vec3f,
    // Per steradian, of drawing the connection's direction from this end. 0 if no light passes.
    density: f32,
    // The strategies that take more vertices from the other end, for each unit of their density.
    others: f32,
}

fn end_at(own: Vertex, direction: vec3f, side: u32) -> End {
    let response = bsdf_evaluate(own.bsdf, -own.wave.direction, direction, side);
    let others = abs(dot(own.bsdf.plane, direction)) * (own.mis.x + own.mis.y * response.reverse);
    return End(wave_scattered(own.wave, response), leave(own.position, own.bsdf.plane, direction), response.density, others);
}

fn set_link(light: Wave, receiver: End, share: f32, origin: vec3f, pixel: u32) -> bool {
    let path = &slots[slot].path;
    let size = distance(origin, receiver.position);
    let value = share * wave_measured(light, receiver.wave);
    let resume = select(STAGE_CONNECT, STAGE_SCATTER, path.side == FROM_CAMERA);
    let direction = (receiver.position - origin) / size;
    path.link = Link(value, receiver.position, size, direction, pixel, light.single | receiver.wave.single, resume);
    return size > 0.0 && brightest(value) > 0.0;
}

fn run() -> u32 {
    let path = &slots[slot].path;
    if path.side == FROM_CAMERA {
        return to_lamp();
    }
    while setup.camera == 1u && path.partner <= path.kept {
        let partner = path.partner;
        path.partner++;
        if partner > 0u {
            let kept = &vertices[slot * setup.vertices + partner - 1u];
            if path.depth + kept.depth + 2u > setup.max_depth {
                break;
            }
            if path.detour == 1u && setup.integrator != INTEGRATOR_CAMERA && (kept.mirrored == 0u || kept.depth == 0u) {
                continue;
            }
        }
        if join(partner) {
            return select(STAGE_SHADOW, STAGE_INTERFERE, path.detour == 1u);
        }
    }
    return select(STAGE_SCATTER, STAGE_DIFFRACT, path.detour == 1u);
}

// Next-event estimation.
fn to_lamp() -> u32 {
    let path = &slots[slot].path;
    let random = draw(STREAM_LAMP);
    let lamp = choose_lamp(random.w);
    let ray = illuminate(lamp, path.vertex.position, random.xyz);
    if all(ray.wave.stokes[0] == vec4f()) {
        return STAGE_SCATTER;
    }
    let receiver = end_at(path.vertex, -ray.wave.direction, FROM_CAMERA);
    let density = ray.densities.x * select(ray.length * ray.length / ray.cosine, 1.0, is_parallel(lamp));
    var others = select(0.0, receiver.density / density, is_visible(lamp));
    if setup.integrator == INTEGRATOR_BIDIRECTIONAL {
        others += ray.densities.y / (density * ray.cosine) * receiver.others;
    }
    if receiver.density <= 0.0 || !set_link(ray.wave, receiver, 1.0 / (1.0 + others), ray.origin, path.pixel) {
        return STAGE_SCATTER;
    }
    path.leg = lamp_leg(lamp, ray);
    path.leg.direction = path.link.direction;
    path.leg.end = path.link.length;
    path.region.open = 0u;
    return STAGE_SHADOW;
}

// Connects to the camera, for a `partner` of 0, or else to a vertex that it has kept.
fn join(partner: u32) -> bool {
    let path = &slots[slot].path;
    var start = Neighbour(path.vertex.position, vec2f());
    if path.detour == 1u {
        let exit = draw_exit(path.leg, path.region, draw(search_stream(3u)).x);
        start = ray_through(path.leg, path.region, exit.start);
        path.region.probe_exit = exit.point;
    }
    var receiver: End;
    var pixel = path.pixel;
    if partner == 0u {
        let direction = unit_or(start.origin - setup.position, vec3f());
        let ahead = dot(direction, forward());
        let density = camera_density(direction);
        pixel = select(NONE, pixel_at(direction / ahead), ahead > 0.0);
        receiver = End(wave_scaled(sensor_importance(direction), vec4f(density)), setup.position, density, 0.0);
    } else {
        let kept = vertices[slot * setup.vertices + partner - 1u];
        receiver = end_at(kept, unit_or(start.origin - kept.position, vec3f()), FROM_CAMERA);
    }
    if pixel == NONE || receiver.density <= 0.0 {
        return false;
    }
    let direction = -receiver.wave.direction;
    let apart = max(squared(start.origin - receiver.position), 1e-24);

    if path.detour == 1u {
        // Light that the region turns. `interfere` supplies its strength.
        let local = direction * frame(path.leg.direction);
        let size = region_size(path.region, path.wavelengths.x / path.index);
        path.region.probe_turn = size * (local.xy - start.tilt);
        path.region.probe_distance = sqrt(apart) / path.index;
        path.region.task = WEIGH_DETOUR;
        let spread = size / (2.0 * region_curvature(path.region, path.region.probe_distance));
        let light = wave_through(path.wave, NEUTRAL, path.wave.axis, direction);
        return local.z > 0.0 && set_link(light, receiver, local.z * spread * spread / (apart * path.region.power), start.origin, pixel);
    }
    let sender = end_at(path.vertex, direction, FROM_LAMP);
    let others = receiver.density * sender.others + sender.density * receiver.others;
    let share = 1.0 / (apart + select(0.0, others, setup.integrator == INTEGRATOR_BIDIRECTIONAL));
    return sender.density > 0.0 && set_link(sender.wave, receiver, share, sender.position, pixel);
}
