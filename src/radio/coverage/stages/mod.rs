//! The stages of a path's life. Each is the twin of a kernel.

pub(crate) mod ballistic;
pub(crate) mod cone;
pub(crate) mod deposit;
pub(crate) mod faces;
pub(crate) mod interact;
pub(crate) mod interfere;
pub(crate) mod propagate;
pub(crate) mod sample_edge;
pub(crate) mod source;
pub(crate) mod trace;
