//! The kernels against naga, and against the CPU's stages.

pub(super) mod translation;
