//! The kernels against naga, and against the CPU's stages.

mod films;
#[cfg(target_os = "linux")]
mod registers;
mod stages;
pub(super) mod translation;
