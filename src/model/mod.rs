//! Meshes and materials, as plain data.

pub(crate) mod texels;
