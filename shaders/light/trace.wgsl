// Traces a segment's central ray.

fn run() -> u32 {
    let path = &slots[slot].path;
    var hit = Hit(length(path.origin) + 2.0 * setup.radius, NONE);
    if path.node != 0u {
        hit = Hit(path.distance, path.hit);
    }
    hit = trace_on(ray_new(path.origin, path.wave.direction), hit, false);
    path.hit = hit.triangle;
    path.distance = hit.distance;
    if path.node != 0u {
        atomicAdd(&queues.control.resumed_rays, 1u);
        return STAGE_TRACE;
    }
    if hit.distance == 0.0 {
        return retire();
    }
    return follow();
}
