//! The public runs: choose a back end, step, watch and checkpoint.

pub(crate) mod check;
pub(crate) mod picture;
pub(crate) mod placement;
pub(crate) mod simulation;
#[cfg(feature = "wgpu30")]
pub mod wgpu30;
pub(crate) mod world;
