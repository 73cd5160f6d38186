//! What a window needs of a simulation beyond the public API.

use glam::DVec3;

use super::{Backend, Simulation, Tracer};
use crate::cpu::record::{self, Beam};
use crate::gpu::{self, Device, Recipe};
use crate::world::World;
use crate::{Error, Result, Scene, placement};

impl Simulation {
    /// Like `new`, on a device that is already open. It returns its warnings.
    pub(crate) fn sharing(
        scene: Scene,
        world: World,
        backend: Backend,
        device: &Device,
    ) -> Result<(Self, Vec<String>)> {
        let mut warnings = placement::check(&scene, &world)?;
        let wanted = backend == Backend::Gpu || (backend == Backend::Auto && device.hardware);
        let tracer = match wanted.then(|| gpu::Tracer::new(device.clone(), &world)) {
            Some(Ok(tracer)) => Tracer::Gpu(Box::new(tracer)),
            Some(Err(error)) if backend == Backend::Gpu => return Err(error),
            other => {
                warnings.extend(other.and_then(Result::err).map(|error| format!("using the CPU: {error}")));
                Tracer::Cpu(crate::film::Film::new(world.cells()))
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
        let known = self.scene.transmitters.get(source).filter(|_| !self.guide.is_empty());
        let transmitter = known.ok_or_else(|| Error::input("this transmitter has not been traced yet"))?;
        let direction = (target - transmitter.position).try_normalize().unwrap_or(DVec3::X);
        let context = crate::cpu::Context {
            world: &self.world,
            params: &self.world.layers[source],
            guide: &self.guide,
        };
        Ok(record::beam(&context, transmitter.position, direction.as_vec3(), attempt))
    }
}
