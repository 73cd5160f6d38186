//! Meshes and materials, as plain data.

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
