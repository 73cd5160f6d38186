//! All that the viewer knows of the engine: scenes that are edited while they are traced.
//!
//! It is built with or without the `viewer` feature, so a change to the engine cannot break the
//! window unnoticed.
#![cfg_attr(not(feature = "viewer"), allow(dead_code, unused_imports))]

mod engine;
mod gpu;
mod layout;
mod light;
mod quantity;
mod run;
mod status;

use std::io::Write;
use std::path::{Path, PathBuf};

pub(crate) use crate::io::output::map::server_colour as category_colour;
pub(crate) use crate::radio::coverage::record::{Beam, Frustum};
pub(crate) use crate::scene::MAX_DEPTH;
pub(crate) use engine::{Engine, starting_point};
pub(crate) use gpu::{Gpu, texture, upload};
pub(crate) use layout::{Layout, Plane, Pose};
pub(crate) use light::LUMINANCE;
pub(crate) use quantity::{Field, Quantity, Scale, Selection, decibel_range};
pub(crate) use run::{EXPORT_EXTENSIONS, Run};
pub(crate) use status::Status;

use crate::io::output::map;
use crate::io::{self, Destination, Source, builtin, cannot_write};
use crate::{Error, Result};

/// The keys of a scene file whose values are paths.
pub(crate) const PATH_KEYS: &[&str] = &["file", "ground", "texture", "normal_texture"];

pub(crate) fn builtin_names() -> Vec<&'static str> {
    builtin::SCENES.iter().map(|(name, _)| *name).collect()
}

/// The file that the scene at `origin` means by `name`.
pub(crate) fn locate(origin: &Path, name: &str) -> PathBuf {
    io::resolve(origin.parent().unwrap_or(Path::new("")), name)
}

pub(crate) fn read_text(path: &Path) -> Result<String> {
    Ok(Source::read(path).map_err(Error::input)?.text)
}

/// A file that is already there is replaced only when the new one is complete.
pub(crate) fn write_text(path: &Path, text: &str) -> Result<()> {
    Destination::check(path)
        .and_then(|place| place.replace(|file| Ok(file.write_all(text.as_bytes())?)))
        .map_err(|cause| Error::failure(cannot_write(path, cause)))
}

/// Round values from `low` to `high`, and their labels.
pub(crate) fn ticks(low: f64, high: f64, least_step: f64) -> impl Iterator<Item = (f64, String)> {
    map::round_ticks(low, high, least_step).into_iter().map(|tick| (tick.value, tick.label))
}
