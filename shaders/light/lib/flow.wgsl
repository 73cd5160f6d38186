// Which stage comes next, where several stages have to decide the same.

fn retire() -> u32 {
    let path = &slots[slot].path;
    if path.side == FROM_CAMERA && (setup.integrator != INTEGRATOR_CAMERA || setup.diffraction == 1u) {
        return STAGE_EMIT;
    }
    if all(path.gathered == vec4f()) {
        return STAGE_SOURCE;
    }
    path.link.value = path.gathered;
    path.link.pixel = path.pixel;
    path.link.resume = STAGE_SOURCE;
    return STAGE_DEPOSIT;
}

fn accept() -> u32 {
    let path = &slots[slot].path;
    if path.link.pixel != path.pixel {
        return STAGE_DEPOSIT;
    }
    path.gathered += path.link.value;
    return path.link.resume;
}

fn weigh(task: u32, depth: f32) -> u32 {
    let region = &slots[slot].path.region;
    region.probe_exit = region.exit;
    region.probe_turn = region.turn;
    region.probe_distance = region.travelled + depth / slots[slot].path.index;
    region.task = task;
    return STAGE_INTERFERE;
}

fn reach_end() -> u32 {
    let path = &slots[slot].path;
    let end = path.leg.end;
    if path.side == FROM_LAMP {
        if path.leg.sensed == 0u {
            return STAGE_ARRIVE;
        }
        let wave = path.wave;
        path.link.pixel = pixel_at(path.origin + end * wave.direction - setup.position);
        path.link.value = wave_measured(wave, sensor_importance(-wave.direction));
        path.link.single = wave.single;
        path.link.resume = select(STAGE_ARRIVE, STAGE_SEEK, path.leg.diffracts == 1u);
        path.leg.start = max(path.leg.start, end);
        path.leg.end = path.distance;
        path.leg.sensed = 0u;
        if path.link.pixel == NONE {
            return path.link.resume;
        }
    }
    if path.region.open == 1u {
        return weigh(WEIGH_LINK, end);
    }
    return accept();
}

fn follow() -> u32 {
    let path = &slots[slot].path;
    let direction = path.wave.direction;
    let crossing = sensor_crossing(path.origin, direction);
    let crosses = crossing > 0.0 && crossing <= path.distance + 0.5 * clearance(path.origin + path.distance * direction);
    path.leg.origin = path.origin;
    path.leg.direction = direction;
    path.leg.end = select(path.distance, crossing, crosses);
    path.leg.sensed = u32(crosses);
    if path.leg.diffracts == 1u {
        return STAGE_SEEK;
    }
    return reach_end();
}

fn begin(wave: Wave, mis: vec2f) -> u32 {
    let path = &slots[slot].path;
    path.wave = wave;
    path.mis = mis;
    path.mirrored = 1u;
    path.index = 1.0;
    path.region.open = 0u;
    return STAGE_TRACE;
}

// Improves on a hit until the ray is done, or with `any_hit` has one. If the dispatch's steps run
// out first, the path's `node` is left above 0, and the stage must queue the path for itself again.
fn trace_on(ray: Ray, so_far: Hit, any_hit: bool) -> Hit {
    var index = slots[slot].path.node;
    var hit = so_far;
    while !any_hit || hit.triangle == NONE {
        let triangle = ray_next(ray, &index, hit.distance, STEP_BUDGET);
        if triangle == NONE {
            break;
        }
        hit = ray_improve(ray, triangle, hit);
    }
    slots[slot].path.node = select(0u, index, index < triangle_tree[0].skip && !(any_hit && hit.triangle != NONE));
    return hit;
}
