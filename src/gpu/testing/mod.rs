//! What each kind of work tests its kernels with.

#[cfg(target_os = "linux")]
pub(crate) mod registers;
pub(crate) mod stages;
pub(crate) mod translation;
