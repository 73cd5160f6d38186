//! For a program that edits the text of scene files, and so keeps their comments.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::load::light::DEFAULT_SKY;
use super::{Destination, builtin, cannot_write, geo, load, models};
use crate::{Error, Overrides, Result, Scene, scene};

/// The keys of a scene file whose values, if they are strings, are paths.
pub const PATH_KEYS: &[&str] = &["file", "ground", "texture", "normal_texture"];

/// For a model that brings no light.
const DAYLIGHT: &str = r#"
[[light]]
type = "environment"
radiance = 0.5

[[light]]
type = "sun"
direction = [0.35, 0.6, -0.72]
spread = "20deg"
irradiance = 2.5
"#;

/// The names of the built-in scenes.
pub fn builtin_scenes() -> Vec<&'static str> {
    builtin::SCENES.iter().map(|(name, _)| *name).collect()
}

/// The names of the built-in materials of radio.
pub fn builtin_materials() -> Vec<&'static str> {
    scene::material_names()
}

/// The text of a scene file or a built-in scene, or else a new text that names a bare model.
///
/// `overrides` only tell whether a model is for radio, as for [`Scene::load`]. A new text for radio
/// lacks a transmitter, but for one in the middle of a geographic file if `overrides` place none.
/// One for light has a sky and a sun if the model has no lamp.
pub fn read(source: impl AsRef<Path>, overrides: &Overrides) -> Result<String> {
    text_of(source.as_ref(), overrides).map_err(Error::input)
}

fn text_of(path: &Path, overrides: &Overrides) -> anyhow::Result<String> {
    if let Some(source) = load::source(path)? {
        return Ok(source.text);
    }
    load::check_model(path)?;
    let file = serde_json::Value::from(path.file_name().unwrap_or_default().to_string_lossy());
    if overrides.radio_flag().is_some() || !models::light::is_for_light(path) {
        let gigahertz = load::BARE_MODEL_FREQUENCY / 1e9;
        let mut text =
            format!("version = 1\nfrequency = \"{gigahertz}GHz\"\n\n[[geometry]]\nfile = {file}\n");
        let is_placed = !overrides.transmitters.is_empty()
            || !overrides.locations.is_empty()
            || overrides.sites.is_some();
        if !is_placed && geo::Format::of(path).is_some() {
            text.extend(
                load::site::middle(path)?
                    .map(|middle| format!("\n[[transmitter]]\nposition = \"{middle},30\"\n")),
            );
        }
        return Ok(text);
    }
    let (scene, _) = load::load_with(path, None, &Overrides::default(), &mut load::Cache::default())?;
    let mut lights = scene.optics().into_iter().flat_map(|optics| &optics.lights);
    let lights = if lights.any(|light| light.emitter.name == DEFAULT_SKY) { DAYLIGHT } else { "" };
    let depth = scene.settings.max_depth;
    Ok(format!(
        "version = 1\n\n[[geometry]]\nfile = {file}\n{lights}\n[sensor]\ntype = \"camera\"\n\n[render]\nmax_depth = {depth}\n"
    ))
}

/// Writes a scene file. One that is already there is replaced only when the new one is complete.
pub fn write(path: impl AsRef<Path>, text: &str) -> Result<()> {
    let path = path.as_ref();
    let place = Destination::check(path).map_err(|cause| Error::input(cannot_write(path, cause)))?;
    let written = place.replace(|file| Ok(file.write_all(text.as_bytes())?));
    written.map_err(|cause| Error::failure(cannot_write(path, cause)))
}

/// The file that the scene file at `path` means by `name`, which may be spelt as on another system.
pub fn locate(path: impl AsRef<Path>, name: &str) -> PathBuf {
    super::resolve(path.as_ref().parent().unwrap_or(Path::new("")), name)
}

/// Loads one text after another, and reads each model of radio only once.
///
/// Make a new one when a model's file has changed.
#[derive(Default)]
pub struct Loader {
    cache: load::Cache,
}

impl Loader {
    /// Like [`Scene::from_text`], but it returns the warnings, and logs none.
    pub fn load(
        &mut self,
        text: &str,
        path: impl AsRef<Path>,
        overrides: &Overrides,
    ) -> Result<(Scene, Vec<String>)> {
        load::load_with(path.as_ref(), Some(text), overrides, self.cache.keep()).map_err(Error::input)
    }
}
