//! Every reader and writer of files, but for the `.film` file.

pub(crate) mod builtin;
mod destination;
pub mod editor;
mod files;
mod geo;
mod lists;
pub(crate) mod load;
pub(crate) mod models;
mod msi;
pub(crate) mod output;
mod scene_file;
mod spot;
#[cfg(test)]
pub(crate) mod testing;
mod text;
mod texture;

pub(crate) use destination::{Destination, cannot_write};
pub(crate) use files::{read_checked, resolve};
pub use output::Output;
pub(crate) use text::Source;
