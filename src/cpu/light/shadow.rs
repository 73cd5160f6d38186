//! Traces a link's shadow ray.

use super::Context;
use crate::cpu::lib::ray::Ray;
use crate::layout::light::{FROM_CAMERA, Path, Stage};

pub(super) fn run(context: &Context, path: &mut Path) -> Stage {
    let link = &path.link;
    // Traced from the lit end, where the ray has to clear a surface by a hair.
    if Ray::new(link.end, -link.direction).blocked(context.world, link.length) {
        path.resume()
    } else if path.side == FROM_CAMERA && path.leg.diffracts == 1 && path.leg.start < path.leg.end {
        Stage::Seek
    } else {
        path.accept()
    }
}
