//! Places a window round the leg, and finds the first silhouette edge that it meets.

use glam::Vec4Swizzles;

use crate::geometry::traversal::Traversal;
use crate::light::Context;
use crate::light::diffraction::window::draw_passage;
use crate::light::records::{Path, Stage, WEIGH_LEG};
use crate::light::sampling::{draw, search_stream};

pub(crate) fn run(context: &Context, path: &mut Path) -> Stage {
    let (setup, world) = (context.setup, context.world);
    let range = path.range(setup);
    if range.x >= range.y {
        return path.reach_end(setup);
    }
    path.searches += 1;
    let leg = &path.track().leg;
    let passage = draw_passage(leg, draw(setup, path, search_stream(path, 0)).xy());
    let cone = leg.cone(setup, passage, range.y);
    let mut near = range.y;
    let mut traversal = Traversal::new(&world.edge_tree, &cone);
    while let Some(edge) = traversal.next(range.x, near) {
        if let Some(stretch) = leg.silhouette(setup, &world.wedges[edge as usize], passage, range, -1.0) {
            near = near.min(stretch.depths.min_element().max(range.x));
        }
    }
    if near >= range.y {
        return path.reach_end(setup);
    }
    let track = path.track_mut();
    (track.leg.passage, track.leg.start) = (passage, near);
    if track.region.open == 1 { path.weigh(WEIGH_LEG, near) } else { Stage::Gather }
}
