//! Every reader and writer of files, but for the `.film` file.

pub(crate) mod builtin;
mod destination;
pub mod editor;
mod files;
pub(crate) mod load;
pub(crate) mod models;
mod msi;
pub(crate) mod output;
mod receivers;
mod scene_file;
#[cfg(test)]
pub(crate) mod testing;
mod text;
mod texture;

pub(crate) use destination::{Destination, cannot_write};
pub(crate) use files::{read_checked, resolve};
pub use output::Output;
pub(crate) use text::Source;
