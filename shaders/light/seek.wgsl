// Places a window round the leg, and finds the first silhouette edge that it meets.

fn run() -> u32 {
    let path = &slots[slot].path;
    let blocked = select(path.leg.end, path.distance, path.side == FROM_LAMP);
    let range = vec2f(path.leg.start, min(path.leg.end, blocked - DEPTH * radius_at(path.leg, blocked)));
    if range.x >= range.y || path.depth + 1u + setup.camera > setup.max_depth {
        return reach_end();
    }
    if path.node == 0u {
        path.leg.searches++;
        path.leg.passage = draw_passage(path.leg, draw(search_stream(0u)).xy);
        path.leg.nearest = range.y;
    }
    let leg = path.leg;
    var near = leg.nearest;
    var traversal = traversal_new(leg_cone(leg, range.y), true);
    loop {
        let edge = traversal_next(&traversal, range.x, near);
        if edge == NONE {
            break;
        }
        let stretch = silhouette(leg, wedges[edge], range, -1.0);
        if stretch.found {
            near = min(near, max(stretch.depths.x, range.x));
        }
    }
    path.leg.nearest = near;
    if traversal_unfinished(traversal) {
        return STAGE_SEEK;
    }
    if near >= range.y {
        return reach_end();
    }
    path.leg.start = near;
    if path.region.open == 1u {
        return weigh(WEIGH_LEG, near);
    }
    return STAGE_GATHER;
}
