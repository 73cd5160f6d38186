//! The interactive window.
//!
//! Edits change a [`document`], from which the [`worker`] thread loads and traces the scene. The
//! window draws whatever that has last reported.
//!
//! It uses only the public API: its tests build it into another crate.

mod app;
mod browser;
mod controls;
mod document;
mod files;
mod gpu;
mod grading;
mod keys;
mod layout;
mod lens;
mod link;
mod mesh;
mod opening;
mod overlay;
mod pointer;
mod profile;
mod quantity;
mod renderer;
mod stage;
#[cfg(test)]
mod tests;
mod viewport;
mod watcher;
mod window;
mod worker;

use std::path::{Path, PathBuf};

use crate::{Backend, Overrides, Result};

/// Opens a window on a scene file, a bare model or a built-in scene, and returns when it is closed.
///
/// Call it once, on the main thread. A fault in the scene shows in the window; an error here means
/// that no window could be opened.
pub fn view(scene: impl AsRef<Path>, overrides: &Overrides, backend: Backend) -> Result<()> {
    window::run(Launch { scene: scene.as_ref().to_owned(), overrides: overrides.clone(), backend })
}

struct Launch {
    scene: PathBuf,
    overrides: Overrides,
    backend: Backend,
}
