//! Welds a triangle soup, and finds its flat facets and its diffracting edges.

mod classify;
mod contact;
mod facets;
mod geometry;
mod merge;
mod overlap;
mod piece;
mod search;
#[cfg(test)]
mod tests;
mod tolerance;
pub(crate) mod walls;
mod wedge;
mod weld;

use std::f64::consts::PI;

use glam::DVec3;
use rayon::prelude::*;

use crate::math::NONE;
use crate::model::Triangle;
use classify::Found;
use facets::Facets;
use piece::Piece;
use tolerance::{FLAT, Tolerance};

#[derive(Clone)]
pub(crate) struct Topology {
    /// Welded, with no degenerate or repeated triangle.
    pub faces: Vec<Face>,
    pub edges: Vec<Edge>,
    /// Edges that turn by under half a degree. Alone they are noise; in a run they are a curve.
    pub creases: Vec<Edge>,
    /// What `walls::resolve` has added to the materials, if it gave the triangles.
    pub walls: walls::Walls,
}

impl Topology {
    /// How many there are, if they have been found.
    pub fn facets(&self) -> usize {
        self.faces.iter().map(|face| face.facet.wrapping_add(1) as usize).max().unwrap_or(0)
    }
}

#[derive(Clone)]
pub(crate) struct Face {
    pub triangle: Triangle,
    /// Shared by all coplanar triangles that join up into one flat piece.
    pub facet: u32,
}

/// A straight edge with more than a half turn of open space round it.
///
/// Azimuth starts at `sides[0].tangent` and turns right-handedly about `end - start`, through the
/// open space, to reach `sides[1].tangent` at `exterior_angle`.
#[derive(Clone)]
pub(crate) struct Edge {
    pub start: DVec3,
    pub end: DVec3,
    /// In (π, 2π]; 2π for the rim of a sheet, whose two sides are the same face.
    pub exterior_angle: f64,
    pub sides: [Side; 2],
}

/// One of the two faces that bound the open space at an edge.
#[derive(Clone, Copy)]
pub(crate) struct Side {
    /// The unit vector that runs from the edge into the face, at right angles to the edge.
    pub tangent: DVec3,
    pub material: u32,
    pub facet: u32,
    /// How far the facet reaches along `tangent`; an upper bound will do.
    pub width: f64,
}

/// `triangles` are in the model's own coordinates, which may be far from the origin.
pub(crate) fn analyse(triangles: &[Triangle], wavelength: f64) -> Topology {
    let tolerance = Tolerance::new(triangles, wavelength);
    let mesh = weld::weld(triangles, tolerance.weld);
    let Found { mut pieces, joins } = classify::classify(&mesh, tolerance);
    let triangles = mesh.into_triangles();
    let (facets, index) = rayon::join(
        || Facets::grow(&triangles, joins, tolerance),
        || Piece::index(pieces.len(), |i| &pieces[i]),
    );
    // Rounding turns triangles of zero area into needles, whose rims are not real.
    let real = |piece: &Piece| !piece.wedge.sides.iter().all(|side| facets.is_stray(side.face));
    let accompanied = overlap::remove(&mut pieces, index, real);
    let mut edges = merge::merge(&pieces, &accompanied, &facets, tolerance);
    drop(pieces);
    let creases = edges.extract_if(.., |edge| edge.exterior_angle <= PI + FLAT).collect();
    let faces =
        triangles.into_par_iter().zip(facets.of_face).map(|(triangle, facet)| Face { triangle, facet });
    Topology { faces: faces.collect(), edges, creases, walls: Default::default() }
}

/// The same faces, with no facets and no edges: all that rays need.
pub(crate) fn weld_only(triangles: &[Triangle], wavelength: f64) -> Topology {
    let triangles = weld::weld(triangles, Tolerance::new(triangles, wavelength).weld).into_triangles();
    let faces = triangles.into_par_iter().map(|triangle| Face { triangle, facet: NONE }).collect();
    Topology { faces, edges: Vec::new(), creases: Vec::new(), walls: Default::default() }
}
