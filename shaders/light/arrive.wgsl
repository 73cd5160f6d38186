// Ends a segment: counts what the camera sees there, and makes the vertex.

fn run() -> u32 {
    let path = &slots[slot].path;
    let direction = path.wave.direction;
    var point: Point;
    // The lamps that the ray has run into.
    var seen = vec2u(0u, setup.distant);
    if path.hit != NONE {
        point = point_near(path.hit, path.origin + path.distance * direction);
        if path.parallel == 0u {
            path.mis.x *= path.distance * path.distance;
        }
        path.mis /= max(abs(dot(point.plane, direction)), 1e-6);
        path.parallel = 0u;
        // For `NONE` the end wraps to 0.
        seen = shading[path.hit].lamp + vec2u(0u, 1u);
    }
    for (var index = seen.x; path.side == FROM_CAMERA && index < seen.y; index++) {
        let lamp = lamps[index];
        if lamp.kind != LAMP_SUN || squared(direction + lamp.direction) < 2.0 * lamp.cap {
            see(shine(lamp, point, -direction));
        }
    }
    if path.hit == NONE || path.depth >= setup.max_depth {
        return retire();
    }

    let bsdf = bsdf_at(point, draw(STREAM_FINISH));
    if bsdf.kind == FINISH_DIFFUSE && all(bsdf.colour == vec4f()) {
        return retire();
    }
    let own = Vertex(path.wave, bsdf, point.position, path.depth, path.mis, path.mirrored);
    path.vertex = own;
    path.partner = 0u;
    path.detour = 0u;
    if !connects(bsdf) || setup.integrator == select(INTEGRATOR_CAMERA, INTEGRATOR_LIGHT, path.side == FROM_CAMERA) {
        return STAGE_SCATTER;
    }
    if path.side == FROM_LAMP && path.region.open == 1u {
        return weigh(WEIGH_VERTEX, path.distance);
    }
    if path.side == FROM_CAMERA && setup.vertices > 0u {
        vertices[slot * setup.vertices + path.kept] = own;
        path.kept++;
    }
    return STAGE_CONNECT;
}

fn see(emission: Emission) {
    let path = &slots[slot].path;
    var others = 0.0;
    if path.mirrored == 0u {
        let from_lamps = select(0.0, emission.densities.y * path.mis.y, setup.integrator == INTEGRATOR_BIDIRECTIONAL);
        others = emission.densities.x * path.mis.x + from_lamps;
    }
    path.gathered += wave_measured(emission.wave, path.wave) / (1.0 + others);
}
