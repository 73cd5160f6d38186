//! Traces a link's shadow ray.

use super::Context;
use crate::cpu::lib::ray::Ray;
use crate::layout::light::{LEG_RAY, Path, Stage};

pub(super) fn run(context: &Context, path: &mut Path) -> Stage {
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
