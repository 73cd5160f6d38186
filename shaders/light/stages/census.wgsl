// Counts a region's cross-section and its triangles, for the statistics.

import host::film::{CENSUS_CELLS, CENSUS_SHIFT};
import host::kernel::{GROUP_SIZE, STAGE_CENSUS};
import host::math::{NONE, PI};
import package::common::film::film_add;
import package::common::geometry::cone::cone_meets;
import package::common::geometry::traversal::{traversal_new, traversal_next, traversal_unfinished};
import package::common::gpu::queue::{finish, slot};
import package::common::math::vector::frame;
import package::light::diffraction::window::{cylinder, leg_margin};
import package::light::flow::enter_region;
import package::light::state::{linked, slots, take_sample};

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

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
