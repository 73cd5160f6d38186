//! Traces a link's shadow ray.

use crate::geometry::ray::Ray;
use crate::light::Context;
use crate::light::records::{LEG_RAY, Path, Stage};

pub(crate) fn run(context: &Context, path: &mut Path) -> Stage {
    let link = &path.link;
    // Traced from the lit end, where the ray has to clear a surface by a hair.
    if Ray::new(link.end, -link.direction).blocked(context.world, link.length) {
        return path.resume();
    }
    if path.tracks[1].leg.kind == LEG_RAY {
        return path.accept();
    }
    path.linked = 1;
    path.search(context.setup)
}
