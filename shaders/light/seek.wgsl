// Places a window round the leg, and finds the first silhouette edge that it meets.

fn run() -> u32 {
    let path = &slots[slot].path;
    let track = &path.tracks[linked];
    let range = search_range();
    if range.x >= range.y {
        return reach_end();
    }
    if path.node == 0u {
        path.searches++;
        track.leg.passage = draw_passage(track.leg, draw(search_stream(0u)).xy);
        track.leg.nearest = range.y;
    }
    let leg = track.leg;
    var near = leg.nearest;
    var traversal = traversal_new(leg_cone(leg, range.y), true);
    loop {
        let edge = traversal_next(&traversal, range.x, near);
        if edge == NONE {
            break;
        }
        let stretch = silhouette(leg, wedges[edge], range, -1.0);
        if stretch.found {
            near = min(near, max(min(stretch.depths.x, stretch.depths.y), range.x));
        }
    }
    track.leg.nearest = near;
    if traversal_unfinished(traversal) {
        return STAGE_SEEK;
    }
    if near >= range.y {
        return reach_end();
    }
    track.leg.start = near;
    if track.region.open == 1u {
        return weigh(WEIGH_LEG, near);
    }
    return STAGE_GATHER;
}
