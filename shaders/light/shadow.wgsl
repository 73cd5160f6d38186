// Traces a link's shadow ray.

fn run() -> u32 {
    let path = &slots[slot].path;
    if trace_on(ray_new(path.link.end, -path.link.direction), Hit(path.link.length, NONE), true).triangle != NONE {
        return path.link.resume;
    }
    if path.node != 0u {
        return STAGE_SHADOW;
    }
    if path.tracks[1].leg.kind == LEG_RAY {
        return accept();
    }
    path.linked = 1u;
    linked = 1u;
    return search();
}
