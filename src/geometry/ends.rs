//! Tells the ends of edges that are in the open from those that stand on a surface.

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::Geometry;
use super::ray::Ray;
use super::records::Wedge;
use super::wedge::flush;
use crate::math::NONE;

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

/// Frees the ends at which another edge goes on, as in a window's corner. The outline turns there and does not end.
pub(crate) fn mark_corners(geometry: &mut Geometry, wavelength: f32) {
    let is_met = |own: u32, point: Vec3| {
        let (gap, mut index) = (2.0 * flush(wavelength, point), 0);
        while let Some(node) = geometry.edge_tree.get(index) {
            let is_near = ((point - node.center).abs() - node.half.abs()).max_element() <= gap;
            index = if is_near { index + 1 } else { node.skip as usize };
            if is_near && node.item != NONE && node.item != own {
                let other = &geometry.wedges[node.item as usize];
                if other.span.to_array().iter().any(|&end| other.at(end).distance(point) <= gap) {
                    return true;
                }
            }
        }
        false
    };
    let both = |(own, wedge): (usize, &Wedge)| {
        Vec2::from([0, 1].map(|end| {
            f32::from(wedge.free_ends[end] > 0.0 || is_met(own as u32, wedge.at(wedge.span[end])))
        }))
    };
    let ends: Vec<_> = geometry.wedges.par_iter().enumerate().map(both).collect();
    for (wedge, ends) in geometry.wedges.iter_mut().zip(ends) {
        wedge.free_ends = ends;
    }
}
