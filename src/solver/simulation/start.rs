//! Starts one run after another, and keeps what an edit leaves as it was.

use super::{Backend, Simulation, Tracer};
use crate::film::Film;
use crate::geometry::topology::Topology;
use crate::gpu::{self, Device};
use crate::model::Triangle;
use crate::radio;
use crate::solver::placement;
use crate::solver::world::World;
use crate::{Mode, Result, Scene};

/// Starts simulations on one back end, each sooner than [`Simulation::new`] would.
///
/// It keeps the device and its compiled kernels. It also keeps a radio scene's edges, for as long as
/// the triangles and the frequency stay the same. None of this changes a result. A device that has
/// failed is kept too, so make a new solver to try the GPU again.
pub struct Solver {
    backend: Backend,
    device: Option<Device>,
    shape: Option<Shape>,
}

/// All that a topology depends on.
struct Shape {
    triangles: Vec<Triangle>,
    wavelength: f64,
    /// For waves, and for rays, which need no edges.
    topologies: [Option<Topology>; 2],
}

impl Solver {
    /// The back end is opened by the first run.
    pub fn new(backend: Backend) -> Self {
        Self { backend, device: None, shape: None }
    }

    /// On a device that is already open.
    pub(crate) fn on(device: Device, backend: Backend) -> Self {
        Self { device: Some(device), ..Self::new(backend) }
    }

    /// Makes a scene ready to be traced. It logs nothing: see [`Simulation::warnings`].
    pub fn start(&mut self, scene: Scene) -> Result<Simulation> {
        self.start_in(scene, Self::world)
    }

    pub(super) fn start_in(
        &mut self,
        mut scene: Scene,
        build: fn(&mut Self, &Scene) -> World,
    ) -> Result<Simulation> {
        let mut warnings = scene.prepare()?;
        let world = build(self, &scene);
        warnings.extend(placement::check(&scene, &world)?);
        let tracer = match self.device().map(|device| world.with_work(|work| gpu::Tracer::new(device?, work)))
        {
            Some(Ok(tracer)) => Tracer::Gpu(Box::new(tracer)),
            Some(Err(error)) if self.backend == Backend::Gpu => return Err(error),
            other => {
                warnings.extend(other.and_then(Result::err).map(|error| format!("using the CPU: {error}")));
                Tracer::Cpu(Film::new(world.cells()))
            }
        };
        Ok(Simulation {
            warnings,
            falls_back: self.backend == Backend::Auto,
            ..Simulation::assemble(scene, world, tracer)
        })
    }

    /// None if the CPU is to trace.
    fn device(&mut self) -> Option<Result<Device>> {
        let device = match (self.backend, &self.device) {
            (Backend::Cpu, _) => return None,
            (Backend::Auto, Some(device)) if !device.hardware => return None,
            (_, Some(device)) => Ok(device.clone()),
            (Backend::Gpu, None) => Device::any(),
            (Backend::Auto, None) => Device::hardware()?,
        };
        self.device = device.as_ref().ok().cloned();
        Some(device)
    }

    fn world(&mut self, scene: &Scene) -> World {
        if scene.optics().is_some() {
            return World::new(scene);
        }
        let wavelength = scene.wavelength();
        self.shape.take_if(|old| old.wavelength != wavelength || old.triangles != scene.triangles);
        let new = || Shape { triangles: scene.triangles.clone(), wavelength, topologies: [None, None] };
        let known = &mut self.shape.get_or_insert_with(new).topologies;
        let topology = known[usize::from(scene.settings.mode == Mode::Ray)]
            .get_or_insert_with(|| radio::world::World::analyse(scene));
        World::Radio(Box::new(radio::world::World::with_topology(scene, topology.clone())))
    }
}
