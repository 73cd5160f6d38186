//! Meshes and materials, as plain data.

pub(crate) mod mesh;
pub(crate) mod optics;
mod pattern;
pub(crate) mod polygon;
pub(crate) mod texels;

pub(crate) use mesh::{MAX_COORDINATE, MAX_TRIANGLES, Mesh, Scattering, Substance, Surface, Triangle};
pub(crate) use pattern::Cut;
pub use pattern::MeasuredPattern;
