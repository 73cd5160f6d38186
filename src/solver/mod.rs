//! The public runs: choose a back end, step, watch and checkpoint.

pub(crate) mod check;
mod engine;
mod estimator;
mod links;
mod map;
mod memory;
pub(crate) mod picture;
pub(crate) mod placement;
pub(crate) mod run;
mod sampling;
pub(crate) mod start;
#[cfg(feature = "wgpu30")]
pub mod wgpu30;
pub(crate) mod world;
