//! The edges in a window round a ray, and the field that they make together.

pub(crate) mod aperture;
pub(crate) mod fraunhofer;
pub(crate) mod plan;
pub(crate) mod wedge;
pub(crate) mod window;
