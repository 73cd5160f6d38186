//! Traces a segment's central ray.

use crate::geometry::ray::Ray;
use crate::light::Context;
use crate::light::records::{Path, Stage};

pub(crate) fn run(context: &Context, path: &mut Path) -> Stage {
    let setup = context.setup;
    let hit = Ray::new(path.origin, path.wave.direction)
        .first_hit(context.world, path.origin.length() + 2.0 * setup.radius);
    (path.hit, path.distance) = (hit.triangle, hit.distance);
    if hit.distance == 0.0 { path.retire(setup) } else { path.follow(setup) }
}
