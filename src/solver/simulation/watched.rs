//! What a window needs of a simulation beyond the public API.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::DVec3;

use super::{Backend, Simulation, Tracer};
use crate::film::Film;
use crate::gpu::{self, Device, Recipe};
use crate::light::records::{INTEGRATOR_LIGHT, Setup};
use crate::radio::coverage::guide;
use crate::radio::coverage::record::{self, Beam};
use crate::scene::Settings;
use crate::solver::placement;
use crate::solver::world::World;
use crate::{Error, Result, Scene};

/// A sketch's guide is that of a run this short, which is the quickest to learn.
const SKETCH_SAMPLES: u64 = 16_384;

impl Simulation {
    /// Makes the next steps trace with a rough guide, if the real one would keep the user waiting.
    ///
    /// Returns whether it did. A sketch is unbiased, but is not the run that the scene describes.
    pub(crate) fn sketch(&mut self) -> bool {
        let World::Radio(world) = &self.world else { return false };
        let wanted = self.scene.settings.samples > SKETCH_SAMPLES;
        if wanted {
            let settings = Settings { samples: SKETCH_SAMPLES, ..self.scene.settings.clone() };
            self.start_with(guide::learn(world, &settings));
        }
        wanted
    }

    /// Drops the sketch and starts the real run. If `stop` is raised first, nothing changes.
    pub(crate) fn leave_sketch(&mut self, stop: &AtomicBool) -> bool {
        let start = std::time::Instant::now();
        let World::Radio(world) = &self.world else { return true };
        let guide = guide::learn_unless(world, &self.scene.settings, stop);
        if stop.load(Relaxed) {
            return false;
        }
        self.start_with(guide);
        self.seconds = start.elapsed().as_secs_f64();
        true
    }

    fn start_with(&mut self, guide: Vec<f32>) {
        match &mut self.tracer {
            Tracer::Cpu(film) if self.samples > 0 => *film = Film::new(film.cells()),
            Tracer::Cpu(_) => {}
            Tracer::Gpu(gpu) => {
                gpu.clear(gpu::FILM);
                gpu.write(crate::radio::coverage::GUIDE, bytemuck::cast_slice(&guide));
            }
        }
        (self.guide, self.samples, self.segments, self.pace) = (guide, 0, 0, (0, 0.0));
    }

    /// Like `new`, on a device that is already open. It returns its warnings.
    pub(crate) fn sharing(
        scene: Scene,
        world: World,
        backend: Backend,
        device: &Device,
    ) -> Result<(Self, Vec<String>)> {
        let mut warnings = placement::check(&scene, &world)?;
        let wanted = backend == Backend::Gpu || (backend == Backend::Auto && device.hardware);
        let tracer = match wanted.then(|| world.with_work(|work| gpu::Tracer::new(device.clone(), work))) {
            Some(Ok(tracer)) => Tracer::Gpu(Box::new(tracer)),
            Some(Err(error)) if backend == Backend::Gpu => return Err(error),
            other => {
                warnings.extend(other.and_then(Result::err).map(|error| format!("using the CPU: {error}")));
                Tracer::Cpu(Film::new(world.cells()))
            }
        };
        Ok((Self::assemble(scene, world, tracer), warnings))
    }

    pub(crate) fn scene(&self) -> &Scene {
        &self.scene
    }

    /// False if the film is not on the GPU in one piece.
    pub(crate) fn resolve(&self, recipe: &Recipe, texture: &wgpu::Texture) -> Result<bool> {
        match &self.tracer {
            Tracer::Cpu(_) => Ok(false),
            Tracer::Gpu(gpu) => gpu.resolve(recipe, texture),
        }
    }

    pub(crate) fn launch(&self, source: usize, target: DVec3, attempt: u32) -> Result<Beam> {
        let world = match &self.world {
            World::Radio(world) => world,
            World::Light(world) => {
                // Only a path from a lamp is wanted, whichever integrator the scene has.
                let setup = Setup { integrator: INTEGRATOR_LIGHT, ..world.setup };
                let camera = self.scene.optics().and_then(|optics| optics.camera);
                let sensor = camera.map_or(self.scene.sensor.center, |camera| camera.position);
                let context = crate::light::Context { world, setup: &setup };
                return Ok(crate::light::record::beam(
                    &context,
                    sensor - setup.position.as_dvec3(),
                    target,
                    attempt,
                ));
            }
        };
        let known = self.scene.transmitters().get(source).filter(|_| !self.guide.is_empty());
        let transmitter = known.ok_or_else(|| Error::input("this transmitter has not been traced yet"))?;
        let direction = (target - transmitter.position).try_normalize().unwrap_or(DVec3::X);
        let context =
            crate::radio::coverage::Context { world, params: &world.layers[source], guide: &self.guide };
        Ok(record::beam(&context, transmitter.position, direction.as_vec3(), attempt))
    }
}
