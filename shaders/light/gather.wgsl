// Collects the silhouette edges of the region that starts at the leg's first edge.

fn run() -> u32 {
    let path = &slots[slot].path;
    let region = &path.region;
    let leg = path.leg;
    let near = leg.start;
    let radius = radius_at(leg, near);
    let margin = clearance(abs(leg.origin) + near);
    let range = vec2f(near - margin, min(near + DEPTH * radius + margin, leg.end));
    if path.node == 0u {
        *region = Region();
        region.passage = leg.passage;
        region.near = near;
        region.far = near;
        region.tapered = u32(leg.beam == 0.0);
    }

    var traversal = traversal_new(leg_cone(leg, range.y), true);
    while region.count <= EDGE_LIMIT {
        let edge = traversal_next(&traversal, range.x, range.y);
        if edge == NONE {
            break;
        }
        let stretch = silhouette(leg, wedges[edge], range, near);
        if stretch.found {
            let facets = wedges[edge].facets;
            let shared_by = (region.facets == facets.xx) | (region.facets == facets.yy);
            region.facets = select(select(vec2u(NONE), region.facets, shared_by), facets, region.count == 0u);
            add_edge(stretch.ends);
            region.far = max(region.far, stretch.depths.y);
            region.clipped |= u32(stretch.clipped);
        }
    }
    if region.count > EDGE_LIMIT {
        atomicOr(&queues.control.faults, FAULT_CROWDED);
        region.count = 0u;
        path.node = 0u;
    } else if traversal_unfinished(traversal) {
        return STAGE_GATHER;
    }
    region.source = max(leg.source + region.far, 1e-12);
    region.radius = radius * region.source / max(leg.source + near, 1e-12);
    path.leg.start = range.y;
    return select(STAGE_OUTLINE, STAGE_SEEK, region.count == 0u);
}
