//! The kernels against naga, and against the CPU's stages.

mod stages;
pub(super) mod translation;
