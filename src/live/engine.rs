//! Loads and starts one state of a scene after another, and keeps what an edit leaves as it was.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Layout;
use crate::io::load::light::DEFAULT_SKY;
use crate::io::{builtin, load, models};
use crate::model::{Mesh, Substance};
use crate::{Error, Overrides, Result};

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

/// The text that the viewer begins with.
pub(crate) struct Start {
    pub text: String,
    /// Whether the text is that of a file, which can be saved over.
    pub is_file: bool,
    pub needs_transmitter: bool,
}

pub(crate) fn starting_point(path: &Path, overrides: &Overrides) -> Result<Start> {
    if let Some(source) = load::source(path).map_err(Error::input)? {
        return Ok(Start {
            text: source.text,
            is_file: builtin::scene(path).is_none(),
            needs_transmitter: false,
        });
    }
    load::check_model(path).map_err(Error::input)?;
    let file = serde_json::Value::from(path.file_name().unwrap_or_default().to_string_lossy());
    if overrides.radio_flag().is_none() && models::light::is_for_light(path) {
        let (scene, _) =
            load::load_with(path, None, &Overrides::default(), &mut load::read_mesh).map_err(Error::input)?;
        let unlit = scene
            .optics()
            .into_iter()
            .flat_map(|optics| &optics.lights)
            .any(|light| light.emitter.name == DEFAULT_SKY);
        let (lights, depth) = (if unlit { DAYLIGHT } else { "" }, scene.settings.max_depth);
        let text = format!(
            "version = 1\n\n[[geometry]]\nfile = {file}\n{lights}\n[sensor]\ntype = \"camera\"\n\n[render]\nmax_depth = {depth}\n"
        );
        return Ok(Start { text, is_file: false, needs_transmitter: false });
    }
    let gigahertz = load::BARE_MODEL_FREQUENCY / 1e9;
    let text = format!("version = 1\nfrequency = \"{gigahertz}GHz\"\n\n[[geometry]]\nfile = {file}\n");
    Ok(Start { text, is_file: false, needs_transmitter: true })
}

#[derive(Default)]
pub(crate) struct Engine {
    models: HashMap<PathBuf, Mesh>,
}

impl Engine {
    /// Has models read from their files again.
    pub fn forget(&mut self) {
        self.models.clear();
    }

    /// Loads `text` as if it were the file at `origin`.
    pub fn load(&mut self, origin: &Path, text: &str) -> Result<Layout> {
        let mut materials = BTreeSet::new();
        let mut read = |path: &Path| {
            if !self.models.contains_key(path) {
                self.models.insert(path.to_owned(), load::read_mesh(path)?);
            }
            let mesh = &self.models[path];
            let mut used = vec![false; mesh.surfaces.len()];
            mesh.faces.iter().for_each(|face| used[face.surface as usize] = true);
            for (surface, used) in mesh.surfaces.iter().zip(used) {
                if let (Substance::Named(name), true) = (&surface.substance, used) {
                    materials.insert(name.clone());
                }
            }
            Ok(mesh.clone())
        };
        let (scene, warnings) =
            load::load_with(origin, Some(text), &Overrides::default(), &mut read).map_err(Error::input)?;
        Ok(Layout::new(Arc::new(scene), text, materials.into_iter().collect(), warnings))
    }
}
