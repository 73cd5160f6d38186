//! Tells the ends of edges that are in the open from those that stand on a surface.

use glam::Vec2;
use rayon::prelude::*;

use super::Geometry;
use super::ray::Ray;
use super::records::Wedge;
use super::wedge::flush;

/// Sets each wedge's `free_ends`, by a short ray that runs beside it and past the end.
pub(crate) fn mark(geometry: &mut Geometry, wavelength: f32) {
    let free = |wedge: &Wedge, end: f32, outward: f32| {
        let (point, direction) = (wedge.lifted(wavelength, wedge.at(end)), outward * wedge.direction);
        let gap = flush(wavelength, point);
        f32::from(!Ray::new(point - gap * direction, direction).blocked(geometry, 2.0 * gap))
    };
    let both = |wedge: &Wedge| Vec2::new(free(wedge, wedge.span.x, -1.0), free(wedge, wedge.span.y, 1.0));
    let ends: Vec<_> = geometry.wedges.par_iter().map(both).collect();
    for (wedge, ends) in geometry.wedges.iter_mut().zip(ends) {
        wedge.free_ends = ends;
    }
}
