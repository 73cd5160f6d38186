//! A path's length in f64. Phase needs it to a small part of a wavelength, which f32 cannot give.
//!
//! The length is least at the true points on its edges, so f32's errors in those count only by their squares.

use glam::{DVec3, Vec3};

use super::world::World;
use crate::geometry::records::{DIFFRACTED, REFLECTED};
use crate::radio::field::vertex::Vertex;

pub(super) struct Course {
    pub length: f64,
    /// The directions in which the wave sets out and arrives.
    pub departure: Vec3,
    pub arriving: Vec3,
}

/// Between these two points. The way round a body counts as its chord.
pub(super) fn course(world: &World, [from, to]: [DVec3; 2], vertices: &[Vertex]) -> Course {
    let on_edge = |edge: usize, point: Vec3| {
        let [start, end] = world.exact_edges[edge];
        start + (point.as_dvec3() - start).project_onto(end - start)
    };
    let (mut source, mut length, mut departure, mut arriving) = (from, 0.0, None, DVec3::ZERO);
    for leg in vertices.split_inclusive(Vertex::is_edge) {
        let last = &leg[leg.len() - 1];
        let (entry, exit) = match last.kind() {
            DIFFRACTED => (on_edge(last.item(), last.point), on_edge(last.last as usize, last.exit)),
            _ => (to, to),
        };
        let mirrors = leg.iter().filter(|vertex| vertex.kind() == REFLECTED);
        let planes =
            mirrors.map(|vertex| world.exact_planes[world.geometry.faces[vertex.item()].facet as usize]);
        let image =
            |point: DVec3, plane: glam::DVec4| point - 2.0 * plane.dot(point.extend(1.0)) * plane.truncate();
        departure.get_or_insert_with(|| planes.clone().rev().fold(entry, image) - source);
        arriving = entry - planes.fold(source, image);
        length += arriving.length() + entry.distance(exit);
        source = exit;
    }
    let unit = |vector: DVec3| vector.normalize_or_zero().as_vec3();
    Course { length, departure: unit(departure.unwrap_or(arriving)), arriving: unit(arriving) }
}
