//! Tells the ends of edges that are in the open from those that stand on a surface.

use glam::Vec2;
use rayon::prelude::*;

use super::World;
use crate::cpu::lib::ray::Ray;
use crate::cpu::lib::wedge::flush;
use crate::layout::Wedge;

/// Sets each wedge's `free_ends`, by a short ray that runs beside it and past the end.
pub(super) fn mark(world: &mut World) {
    let Some(params) = world.layers.first() else { return };
    let free = |wedge: &Wedge, end: f32, outward: f32| {
        let (point, direction) = (wedge.lifted(params, wedge.at(end)), outward * wedge.direction);
        let gap = flush(params, point);
        f32::from(!Ray::new(point - gap * direction, direction).blocked(world, 2.0 * gap))
    };
    let both = |wedge: &Wedge| Vec2::new(free(wedge, wedge.span.x, -1.0), free(wedge, wedge.span.y, 1.0));
    let ends: Vec<_> = world.wedges.par_iter().map(both).collect();
    for (wedge, ends) in world.wedges.iter_mut().zip(ends) {
        wedge.free_ends = ends;
    }
}
