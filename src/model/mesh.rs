//! The one mesh type that every reader produces.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use glam::{DAffine3, DVec3};

use super::polygon;

/// 1.6 GB of faces. Sionna's Munich has 39 thousand.
pub(crate) const MAX_TRIANGLES: usize = 20_000_000;

/// Above any map projection's coordinates, even in millimetres, and far from overflow.
pub(crate) const MAX_COORDINATE: f64 = 1e12;

/// Ear clipping takes quadratic time at worst.
const MAX_POLYGON_CORNERS: usize = 10_000;

/// Triangles with finite corners, and what the model says they are made of.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    pub faces: Vec<Face>,
    /// For the first faces, or none: what the file gives their corners. Only light reads it.
    pub shading: Vec<crate::model::optics::Shading>,
    /// May hold duplicates, and entries that no face uses.
    pub surfaces: Vec<Surface>,
    /// Held back until loading succeeds, so that an error is the only message.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Face {
    pub corners: [DVec3; 3],
    /// An index into `Mesh::surfaces`.
    pub surface: u32,
}

/// A two-sided triangle with finite corners. It may be degenerate or a duplicate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Triangle {
    pub corners: [DVec3; 3],
    /// An index into the materials of its scene or model.
    pub material: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Surface {
    pub substance: Substance,
    /// In metres, whatever the model's units.
    pub thickness: Option<f64>,
    pub scattering: Scattering,
}

/// How much of a radio wave a surface reflects diffusely, in Sionna's terms. Both are from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Scattering {
    /// S, whose square is the share of reflected power.
    pub coefficient: f64,
    /// Kₓ, the share of that power which changes polarisation.
    pub xpd: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Substance {
    #[default]
    Unspecified,
    /// As the model spells it.
    Named(String),
    /// Relative permittivity and S/m, at all frequencies.
    Measured { permittivity: f64, conductivity: f64 },
}

impl Substance {
    // The upper bounds are far above any real material's, and keep f32 arithmetic finite.
    pub const PERMITTIVITIES: RangeInclusive<f64> = 1.0..=1e6;
    pub const CONDUCTIVITIES: RangeInclusive<f64> = 0.0..=1e10;
}

impl Surface {
    /// In metres. Anything thicker is a mistake of units.
    pub const MAX_THICKNESS: f64 = 1000.0;

    pub fn named(name: &str) -> Self {
        Self { substance: Substance::Named(name.to_owned()), ..Self::default() }
    }
}

pub(crate) fn check_vertex(vertex: DVec3) -> Result<DVec3> {
    let DVec3 { x, y, z } = vertex;
    ensure!(vertex.is_finite(), "the position ({x:?}, {y:?}, {z:?}) is not finite");
    ensure!(
        vertex.abs().max_element() <= MAX_COORDINATE,
        "the position ({x:?}, {y:?}, {z:?}) is beyond the limit of {MAX_COORDINATE:e}"
    );
    Ok(vertex)
}

pub(crate) fn check_triangle_count(count: usize) -> Result<()> {
    ensure!(count <= MAX_TRIANGLES, "the model has more than the limit of {MAX_TRIANGLES} triangles");
    Ok(())
}

impl Face {
    fn transformed(self, transform: &DAffine3) -> Result<Self> {
        let mut corners = self.corners;
        for corner in &mut corners {
            *corner = check_vertex(transform.transform_point3(*corner))?;
        }
        // A mirror would turn a solid inside out.
        if transform.matrix3.determinant() < 0.0 {
            corners.swap(1, 2);
        }
        Ok(Self { corners, ..self })
    }
}

impl Mesh {
    pub fn add_surface(&mut self, surface: Surface) -> u32 {
        self.surfaces.push(surface);
        self.surfaces.len() as u32 - 1
    }

    pub fn warn(&mut self, warning: &str) {
        if !self.warnings.iter().any(|known| known == warning) {
            self.warnings.push(warning.to_owned());
        }
    }

    /// Adds a polygon, convex or not, with finite corners. Its winding is kept.
    pub fn add_polygon(&mut self, corners: &[DVec3], surface: u32) -> Result<()> {
        let count = corners.len();
        if count < 3 {
            self.warn("faces with fewer than 3 corners have no surface, and are left out");
            return Ok(());
        }
        ensure!(
            count <= MAX_POLYGON_CORNERS,
            "a face has {count} corners, and the limit is {MAX_POLYGON_CORNERS}"
        );
        check_triangle_count(self.faces.len() + count - 2)?;
        let exact = polygon::triangulate(corners, |corners| {
            self.faces.push(Face { corners, surface });
        });
        if !exact {
            self.warn("a polygon crosses itself, so its triangles may not cover it exactly");
        }
        Ok(())
    }

    /// Adds a copy of `faces`, whose surfaces are indices into this mesh's.
    pub(crate) fn add_instance(
        &mut self,
        faces: impl IntoIterator<Item = Face>,
        transform: &DAffine3,
    ) -> Result<()> {
        for face in faces {
            self.faces.push(face.transformed(transform)?);
        }
        Ok(())
    }

    pub fn transform(&mut self, transform: &DAffine3) -> Result<()> {
        for face in &mut self.faces {
            *face = face.transformed(transform)?;
        }
        Ok(())
    }
}
