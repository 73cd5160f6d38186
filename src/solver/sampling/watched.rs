//! A run as it is watched: its preview, its warnings and its beams.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use glam::DVec3;

use super::{Progress, Sampling, Tracer};
use crate::light::records::{INTEGRATOR_LIGHT, Setup};
use crate::radio::coverage::{self, guide};
use crate::scene::Settings;
use crate::solver::world::World;
use crate::{Beam, Error, Result, Scene, light, radio};

/// A preview's guide is that of a run this short, which is the quickest to learn.
const PREVIEW_SAMPLES: u64 = 16_384;

impl Sampling {
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn preview(&mut self, time: Duration) -> Result<Progress> {
        if let Some(world) = self.unguided()
            && (self.samples == 0 && !self.previews && self.scene.settings.samples > PREVIEW_SAMPLES)
        {
            self.start_with(self.rough_guide(world))?;
            self.previews = true;
        }
        if self.previews {
            self.trace(time, &AtomicBool::new(false))
        } else {
            self.step_unless(time, &AtomicBool::new(false))
        }
    }

    fn rough_guide(&self, world: &radio::world::World) -> Vec<f32> {
        guide::learn(world, &Settings { samples: PREVIEW_SAMPLES, ..self.scene.settings.clone() })
    }

    /// The world, if the run needs a guide and has none yet.
    pub(super) fn unguided(&self) -> Option<&radio::world::World> {
        match &self.world {
            World::Radio(world) if self.guide.is_empty() || self.previews => Some(world),
            _ => None,
        }
    }

    /// Learns the run's guide, if it still needs one. If `cancel` is raised first, nothing changes.
    pub(super) fn learn_guide(&mut self, cancel: &AtomicBool) -> Result<()> {
        let start = Instant::now();
        let learn = |world| guide::learn_unless(world, &self.scene.settings, cancel);
        if let Some(guide) = self.unguided().and_then(learn) {
            self.start_with(guide)?;
            self.seconds += start.elapsed().as_secs_f64();
        }
        Ok(())
    }

    /// Drops the preview, if there is one, and traces with this guide from now on.
    fn start_with(&mut self, guide: Vec<f32>) -> Result<()> {
        if self.previews {
            let cleared = self.tracer.clear_film(&self.world);
            *self.last_snapshot() = Default::default();
            self.recover_from(cleared)?;
            self.collect();
            (self.samples, self.segments, self.seconds, self.wait) = (0, 0, 0.0, 0.0);
            (self.pace, self.previews) = (Default::default(), false);
        }
        if let Tracer::Gpu(gpu) = &self.tracer {
            gpu.write(coverage::GUIDE, bytemuck::cast_slice(&guide));
        }
        self.guide = guide;
        Ok(())
    }

    pub fn beam(&self, transmitter: usize, target: [f64; 3], attempt: u32) -> Result<Beam> {
        let target = DVec3::from(target);
        if !target.is_finite() {
            return Err(Error::input(format!("a beam's target must be finite, and {target} is not")));
        }
        let world = match &self.world {
            World::Radio(world) => world,
            World::Light(world) => {
                // Only a path from a lamp is wanted, whichever integrator the scene has.
                let setup = Setup { integrator: INTEGRATOR_LIGHT, ..world.setup };
                let camera = self.scene.optics().and_then(|optics| optics.camera);
                let sensor = camera.map_or(self.scene.sensor.center, |camera| camera.position);
                let (context, origin) =
                    (light::Context { world, setup: &setup }, sensor - setup.position.as_dvec3());
                return Ok(light::record::beam(&context, origin, target, attempt));
            }
        };
        let count = self.scene.transmitters().len();
        let position =
            self.scene.transmitters().get(transmitter).map(|own| own.position).ok_or_else(|| {
                Error::input(format!(
                    "there is no transmitter with index {transmitter}; the scene has {count}"
                ))
            })?;
        let direction = (target - position).try_normalize().unwrap_or(DVec3::X);
        let rough = self.guide.is_empty().then(|| self.rough_guide(world));
        let (params, guide) = (&world.layers[transmitter], rough.as_ref().unwrap_or(&self.guide));
        let context = coverage::Context { world, params, guide };
        Ok(coverage::record::beam(&context, position, direction.as_vec3(), attempt))
    }
}
