//! Reads a model as it was meant: a thin solid is one wall, and a door drawn in a wall's plane replaces it there.
//!
//! 1. `solids` finds the closed meshes.
//! 2. `depths` measures each of their faces, and tells a wall's sides from its rims and from a hollow building.
//! 3. `coplanar` settles what counts where faces lie in one plane.
//! 4. `table` numbers the materials that the walls' faces need.

mod coplanar;
mod depths;
mod polygon;
mod probe;
mod solids;
mod table;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use glam::DVec3;

use super::geometry::Bounds;
use crate::model::Triangle;
pub(crate) use probe::Probe;

/// In metres. A solid that is deeper is hollow.
const THICKEST: f64 = 1.0;

/// What a material tells about the faces that have it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Role {
    /// Whether nothing gives its thickness, so that a solid's depth may.
    pub fills: bool,
    /// Whether it is a half space, into which nothing may be let through.
    pub is_ground: bool,
    /// Of two equal faces in one place, that with the greater rank counts.
    pub rank: u32,
}

/// A material that the faces of solid walls need, in terms of the scene's own.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Wall {
    /// One of a wall's two sides. The layers are a material and a depth each, from the triangle's front inwards.
    Side(Vec<(u32, f64)>),
    /// Its end, top or reveal, behind which the material goes on and on.
    Rim(u32),
}

impl Wall {
    /// The material that shows.
    pub fn outermost(&self) -> u32 {
        match self {
            Self::Side(layers) => layers[0].0,
            Self::Rim(material) => *material,
        }
    }
}

/// The materials that follow the scene's own in the table.
#[derive(Clone, Default)]
pub(crate) struct Walls {
    pub materials: Vec<Wall>,
    pub warning: Option<String>,
}

/// A triangle, or a piece of one, and what it stands for.
#[derive(Clone)]
struct Part {
    /// That of a `Side` or a `Rim` is wound so that its normal points out of the solid.
    triangle: Triangle,
    kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    /// A slab of its own, as drawn.
    Sheet,
    Side(Vec<(u32, f64)>),
    Rim,
    /// With the solid on both sides.
    Buried,
}

/// The triangles to trace. `roles` has one for each of the scene's materials, and `room` more may be added.
pub(crate) fn resolve<'a>(
    triangles: &'a [Triangle],
    roles: &[Role],
    wavelength: f64,
    room: usize,
) -> (Cow<'a, [Triangle]>, Walls) {
    if roles.len() < 2 && !roles.iter().any(|role| role.fills) {
        return (triangles.into(), Walls::default());
    }
    let flush = flush(triangles, wavelength);
    let parts = depths::measure(triangles, &solids::find(triangles, roles, flush), flush);
    match table::number(coplanar::settle(parts, roles, flush), roles.len(), room) {
        Some((triangles, walls)) => (triangles.into(), walls),
        None => {
            let warning = "the scene has too many materials to leave room for those of its solid walls, so \
                           each of their faces is a slab of its own";
            (triangles.into(), Walls { materials: Vec::new(), warning: Some(warning.to_owned()) })
        }
    }
}

/// In metres. Faces this close lie in one plane: a ray that crosses one may start again beyond the other.
fn flush(triangles: &[Triangle], wavelength: f64) -> f64 {
    /// Of the model's size: what `Segment::clearance` comes to at its far side.
    const CLEARANCE: f64 = 4e-6;
    /// In metres: what a modeller's rounding leaves, and what is less than any pane or board.
    const LIMITS: [f64; 2] = [2e-4, 2e-3];
    let extent = Bounds::of(triangles.iter().flat_map(|triangle| triangle.corners)).extent();
    (CLEARANCE * extent).clamp(LIMITS[0].min(wavelength / 1000.0), LIMITS[1])
}

/// Twice the area, along the normal that the winding gives.
fn span([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}
