//! Starts one run after another, and keeps what an edit leaves as it was.

use super::links::Links;
use super::map::Map;
use super::run::{Backend, Run, Simulation};
use super::sampling::Sampling;
use super::{estimator, memory};
use crate::geometry::topology::Topology;
use crate::geometry::topology::walls::Role;
use crate::gpu::Device;
use crate::model::Triangle;
use crate::radio;
use crate::radio::world::{analyse, depth, materials};
use crate::solver::world::World;
use crate::{Estimator, Mode, Result, Scene};

/// Starts simulations on one back end, each sooner than [`Simulation::new`] would.
///
/// It keeps the device and its compiled kernels. It also keeps a radio scene's edges, for as long as
/// the triangles, their kinds of material and the frequency stay the same. None of this changes a result. A device that has
/// failed is kept too, so make a new solver to try the GPU again.
pub struct Solver {
    backend: Backend,
    device: Option<Device>,
    /// Whether it has looked for a hardware GPU in vain, which takes longer than a small run.
    has_no_hardware: bool,
    shape: Option<Shape>,
}

/// All that a topology depends on.
struct Shape {
    triangles: Vec<Triangle>,
    roles: Vec<Role>,
    wavelength: f64,
    /// The welded faces alone, which is all that a map of rays needs; and with their facets and edges.
    topologies: [Option<Topology>; 2],
}

impl Solver {
    /// The back end is opened by the first run.
    pub fn new(backend: Backend) -> Self {
        Self { backend, device: None, has_no_hardware: false, shape: None }
    }

    /// On a device that is already open.
    pub(crate) fn on(device: Device, backend: Backend) -> Self {
        Self { device: Some(device), ..Self::new(backend) }
    }

    /// Makes a scene ready to be traced. It logs nothing: see [`Simulation::warnings`].
    pub fn start(&mut self, scene: Scene) -> Result<Simulation> {
        self.start_with(scene, Self::topology)
    }

    /// For a solver that starts no other run, and so need keep nothing.
    pub(super) fn start_once(&mut self, scene: Scene) -> Result<Simulation> {
        self.start_with(scene, |_, scene, facets| analyse(scene, facets))
    }

    fn start_with(
        &mut self,
        mut scene: Scene,
        topology: fn(&mut Self, &Scene, bool) -> Topology,
    ) -> Result<Simulation> {
        let mut warnings = scene.prepare()?;
        let choosing = (scene.settings.estimator == Estimator::Auto).then_some(self.backend);
        let run = if scene.optics().is_some() {
            let world = World::new(&scene);
            Run::Sampling(Box::new(Sampling::new(scene, world, (self.backend, self.device()), warnings)?))
        } else {
            memory::check(&scene)?;
            let topology = topology(self, &scene, scene.settings.mode != Mode::Ray || scene.is_from_paths());
            warnings
                .extend(topology.walls.warning.iter().map(|warning| format!("{}: {warning}", scene.name)));
            warnings.extend(depth::fit(&mut scene, &topology));
            let terrain = estimator::choose(&mut scene, &topology, &mut warnings);
            let device = (self.backend, self.device());
            if scene.solves_links() {
                Run::Links(Box::new(Links::new(scene, (topology, terrain), device, warnings)?))
            } else if scene.is_from_paths() {
                Run::Map(Box::new(Map::new(scene, (topology, terrain), device, warnings)?))
            } else {
                let world = World::Radio(Box::new(radio::world::World::with_topology(&scene, topology)));
                Run::Sampling(Box::new(Sampling::new(scene, world, device, warnings)?))
            }
        };
        Ok(Simulation { run, drawing: Default::default(), choosing })
    }

    /// By plain sampling, whatever the scene's estimator.
    pub(super) fn start_sampling(&mut self, mut scene: Scene) -> Result<Sampling> {
        scene.settings.estimator = Estimator::Sampling;
        let (warnings, world) = (scene.prepare()?, World::new(&scene));
        Sampling::new(scene, world, (self.backend, self.device()), warnings)
    }

    /// None if the CPU is to trace.
    fn device(&mut self) -> Option<Result<Device>> {
        let device = match (self.backend, &self.device) {
            (Backend::Cpu, _) => return None,
            (Backend::Auto, Some(device)) if !device.hardware => return None,
            (_, Some(device)) => Ok(device.clone()),
            (Backend::Gpu, None) => Device::any(),
            (Backend::Auto, None) if self.has_no_hardware => return None,
            (Backend::Auto, None) => {
                let found = Device::hardware();
                self.has_no_hardware = found.is_none();
                found?
            }
        };
        self.device = device.as_ref().ok().cloned();
        Some(device)
    }

    fn topology(&mut self, scene: &Scene, facets: bool) -> Topology {
        let (roles, wavelength) = (materials::roles(scene), scene.wavelength());
        self.shape.take_if(|old| {
            old.wavelength != wavelength || old.roles != roles || old.triangles != scene.triangles
        });
        let new =
            || Shape { triangles: scene.triangles.clone(), roles, wavelength, topologies: [None, None] };
        let known = &mut self.shape.get_or_insert_with(new).topologies;
        known[usize::from(facets)].get_or_insert_with(|| analyse(scene, facets)).clone()
    }
}

/// What `build` makes on the device, or None if the CPU is to trace. It does so too if the GPU was not asked for and fails.
pub(super) fn open<T>(
    (backend, device): (Backend, Option<Result<Device>>),
    warnings: &mut Vec<String>,
    build: impl FnOnce(Device) -> Result<T>,
) -> Result<Option<T>> {
    match device.map(|device| build(device?)).transpose() {
        Err(error) if backend != Backend::Gpu => {
            warnings.push(format!("using the CPU: {error}"));
            Ok(None)
        }
        other => other,
    }
}
