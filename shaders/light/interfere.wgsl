// Weights light by the field of its open region, now that the distance is known.

fn run() -> u32 {
    let path = &slots[slot].path;
    let region = path.region;
    let field = near_field(region, region_curvature(region, region.probe_distance));
    var weight = field.intensity * (1.0 - field.share);
    if region.task != WEIGH_DETOUR {
        let straight = field.intensity * field.share / max(region.straight * field.straight, 1e-30);
        weight = select(weight / max((1.0 - region.straight) * field.turned, 1e-30), straight, all(region.turn == vec2f()));
    }
    if region.task == WEIGH_VERTEX {
        path.vertex.wave = wave_scaled(wave_collapsed(path.vertex.wave), vec4f(weight));
        return STAGE_CONNECT;
    }
    if region.task == WEIGH_LEG && path.side == FROM_LAMP {
        path.wave = wave_scaled(wave_collapsed(path.wave), vec4f(weight));
    } else {
        path.link.value *= weight * collapse(path.link.single);
        path.link.single = 1u;
    }
    if region.task == WEIGH_LINK {
        return accept();
    }
    return select(STAGE_SHADOW, STAGE_GATHER, region.task == WEIGH_LEG);
}
