// Places a window round the leg, and finds the first silhouette edge that it meets.

import host::kernel::{GROUP_SIZE, STAGE_GATHER, STAGE_SEEK};
import host::light::WEIGH_LEG;
import host::math::NONE;
import host::tables::wedges;
import package::common::geometry::traversal::{traversal_new, traversal_next, traversal_unfinished};
import package::common::gpu::queue::{finish, slot};
import package::light::diffraction::window::{draw_passage, leg_cone, silhouette};
import package::light::flow::{reach_end, search_range, weigh};
import package::light::sampling::{draw, search_stream};
import package::light::state::{linked, slots, take_sample};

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
        let stretch = silhouette(leg, wedges(edge), range, -1.0);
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

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
