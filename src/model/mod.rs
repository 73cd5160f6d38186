//! Meshes, materials and maps as plain data, and coordinate systems.

pub(crate) mod earth;
pub(crate) mod land;
pub(crate) mod mesh;
pub(crate) mod optics;
mod pattern;
pub(crate) mod polygon;
pub(crate) mod texels;

pub(crate) use mesh::{MAX_COORDINATE, MAX_TRIANGLES, Mesh, Scattering, Substance, Surface, Triangle};
pub(crate) use pattern::Cut;
pub use pattern::MeasuredPattern;

/// What the shaders import from `host::model`.
pub(crate) const TWINS: crate::math::twins::Twins =
    crate::math::twins::Twins { name: "model", constants: &[texels::CONSTANTS], records: &[] };
