//! The stages of a sample's life. Each is the twin of a kernel.

pub(crate) mod arrive;
pub(crate) mod census;
pub(crate) mod connect;
pub(crate) mod deposit;
pub(crate) mod detour;
pub(crate) mod diffract;
pub(crate) mod emit;
pub(crate) mod gather;
pub(crate) mod illuminate;
pub(crate) mod interfere;
pub(crate) mod outline;
pub(crate) mod scatter;
pub(crate) mod seek;
pub(crate) mod shadow;
pub(crate) mod source;
pub(crate) mod superpose;
pub(crate) mod trace;
