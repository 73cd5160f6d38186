//! Loads and starts one state of a scene after another, and keeps what an edit leaves as it was.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Gpu, Layout, Run};
use crate::geometry::topology::Topology;
use crate::io::load::light::DEFAULT_SKY;
use crate::io::{builtin, load, models};
use crate::model::{Mesh, Substance, Triangle};
use crate::radio::world::World as Radio;
use crate::solver::world::World;
use crate::{Backend, Error, Mode, Overrides, Result, Scene, Simulation};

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

pub(crate) struct Engine {
    gpu: Gpu,
    backend: Backend,
    models: HashMap<PathBuf, Mesh>,
    /// The last edges and facets, and the triangles and wavelength that they were found for.
    topology: Option<(Vec<Triangle>, f64, Topology)>,
}

impl Engine {
    pub fn new(gpu: Gpu, backend: Backend) -> Self {
        Self { gpu, backend, models: HashMap::new(), topology: None }
    }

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

    /// Gives the very result that the command line would.
    pub fn start(&mut self, layout: &Layout, mode: Mode) -> Result<Run> {
        let mut scene = Scene::clone(&layout.scene);
        scene.settings.mode = mode;
        let world = self.world(&scene);
        let (simulation, warnings) = Simulation::sharing(scene, world, self.backend, &self.gpu.0)?;
        Ok(Run::new(simulation, warnings))
    }

    fn world(&mut self, scene: &Scene) -> World {
        if scene.optics().is_some() {
            return World::new(scene);
        }
        let wavelength = scene.wavelength();
        let known = self.topology.take().filter(|old| old.1 == wavelength && old.0 == scene.triangles);
        let found = known.unwrap_or_else(|| (scene.triangles.clone(), wavelength, Radio::analyse(scene)));
        World::Radio(Radio::with_topology(scene, self.topology.insert(found).2.clone()))
    }
}
