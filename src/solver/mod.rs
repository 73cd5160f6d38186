//! The public runs: choose a back end, step, watch and checkpoint.

pub(crate) mod check;
pub(crate) mod placement;
pub(crate) mod simulation;
pub(crate) mod world;
