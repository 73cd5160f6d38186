// Counts a region's cross-section and its triangles, for the statistics.

fn run() -> u32 {
    let path = &slots[slot].path;
    let leg = path.tracks[linked].leg;
    let region = path.tracks[linked].region;
    let cone = cylinder(leg, leg.origin - frame(leg.direction) * vec3f(region.radius * region.passage, 0.0), region.radius);
    let range = vec2f(region.near - leg_margin(leg, region) * region.radius, leg.start);
    // The search is over, so its `nearest` is free to hold the count between two dispatches.
    var triangles = select(leg.nearest, 0.0, path.node == 0u);
    var traversal = traversal_new(cone, false);
    loop {
        let triangle = traversal_next(&traversal, range.x, range.y);
        if triangle == NONE {
            break;
        }
        triangles += f32(cone_meets(cone, triangle, range.x, range.y));
    }
    path.tracks[linked].leg.nearest = triangles;
    if traversal_unfinished(traversal) {
        return STAGE_CENSUS;
    }
    let area = PI * cone.radius * cone.radius;
    for (var cell = 0u; cell < CENSUS_CELLS; cell++) {
        let value = select(select(triangles, area, cell < 3u), 1.0, cell == 0u);
        film_add(cell, ldexp(select(value, value * value, cell % 2u == 0u), -i32(CENSUS_SHIFT)));
    }
    return enter_region();
}
