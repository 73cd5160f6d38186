//! All that the viewer knows of the engine: scenes that are edited while they are traced.

mod engine;
mod layout;

use std::io::Write;
use std::path::{Path, PathBuf};

pub(crate) use crate::scene::MAX_DEPTH;
pub(crate) use engine::{Engine, starting_point};
pub(crate) use layout::{Layout, Plane, Pose};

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
