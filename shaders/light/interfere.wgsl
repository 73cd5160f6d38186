// Weights light by the field of its open region, now that the distance is known.

fn run() -> u32 {
    let path = &slots[slot].path;
    let region = path.region;
    let field = near_field(region, region_curvature(region, region.probe_distance));
    let weight = field.intensity / max(field.straight + field.turned, 1e-30) * select(1.0, field.turned, region.task == WEIGH_DETOUR);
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
