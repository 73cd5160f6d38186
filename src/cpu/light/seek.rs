//! Places a window round the leg, and finds the first silhouette edge that it meets.

use glam::{Vec2, Vec4Swizzles};

use super::Context;
use super::lib::sampling::{draw, search_stream};
use super::lib::window::{DEPTH, draw_passage};
use crate::cpu::lib::envelope::Traversal;
use crate::layout::light::{FROM_LAMP, Path, Stage, WEIGH_LEG};

pub(super) fn run(context: &Context, path: &mut Path) -> Stage {
    let (setup, world) = (context.setup, context.world);
    // The ray must pass a whole region. Turning counts as an interaction, and a camera needs one more.
    let blocked = if path.side == FROM_LAMP { path.distance } else { path.leg.end };
    let range =
        Vec2::new(path.leg.start, path.leg.end.min(blocked - DEPTH * path.leg.radius_at(setup, blocked)));
    if range.x >= range.y || path.depth + 1 + setup.camera > setup.max_depth {
        return path.reach_end(setup);
    }
    path.leg.searches += 1;
    let leg = &path.leg;
    let passage = draw_passage(leg, draw(setup, path, search_stream(path, 0)).xy());
    let cone = leg.cone(setup, passage, range.y);
    let mut near = range.y;
    let mut traversal = Traversal::new(&world.edge_tree, &cone);
    while let Some(edge) = traversal.next(range.x, near) {
        if let Some(stretch) = leg.silhouette(setup, &world.wedges[edge as usize], passage, range, -1.0) {
            near = near.min(stretch.depths.x.max(range.x));
        }
    }
    if near >= range.y {
        return path.reach_end(setup);
    }
    (path.leg.passage, path.leg.start) = (passage, near);
    if path.region.open == 1 { path.weigh(WEIGH_LEG, near) } else { Stage::Gather }
}
