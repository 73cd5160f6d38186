//! A run that finds the paths to listed receivers, on either back end.

#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::placement;
use super::run::{Backend, Progress};
use super::sampling::Sampling;
use super::start::{Solver, open};
use crate::film::Film;
use crate::geometry::topology::Topology;
use crate::gpu::Device;
use crate::radio::paths::{Cpu, Gpu, Kernels, Search, World};
use crate::scene::{Radio, Statistics};
use crate::{Beam, Checkpoint, Error, Measurement, Paths, Result, Scene, Shard};

pub(super) struct Links {
    scene: Arc<Scene>,
    world: World,
    search: Search,
    backend: Backend,
    /// Its kernels and its name, unless the CPU traces.
    gpu: Option<(Gpu, String)>,
    pub shard: Shard,
    warnings: Vec<String>,
    seconds: f64,
    /// Once the search has ended.
    result: Option<Arc<Paths>>,
    /// What draws beams, once one has been asked for.
    drawing: OnceLock<Sampling>,
}

fn radio(scene: &Scene) -> &Radio {
    scene.as_radio().expect("only a radio scene has links")
}

fn kernels(gpu: &Option<(Gpu, String)>) -> &dyn Kernels {
    gpu.as_ref().map_or(&Cpu, |(gpu, _)| gpu)
}

impl Links {
    /// `device` is None if the CPU is to trace.
    pub fn new(
        scene: Scene,
        topology: Topology,
        (backend, device): (Backend, Option<Result<Device>>),
        mut warnings: Vec<String>,
    ) -> Result<Self> {
        let world = World::new(&scene, radio(&scene), scene.listed_receivers(), topology);
        warnings.extend(placement::check(&scene, &world.geometry, world.origin)?);
        let gpu = open((backend, device), &mut warnings, |device| {
            let name = device.name.clone();
            Ok((Gpu::new(device, &world)?, name))
        })?;
        let search = Search::new(&world, radio(&scene), &scene.settings);
        let (scene, shard, drawing) = (Arc::new(scene), Shard::default(), OnceLock::new());
        Ok(Self { scene, world, search, backend, gpu, shard, warnings, seconds: 0.0, result: None, drawing })
    }

    fn names(&self) -> (&'static str, String) {
        match &self.gpu {
            Some((_, name)) => ("gpu", name.clone()),
            None => ("cpu", format!("{} threads", rayon::current_num_threads())),
        }
    }

    pub fn backend(&self) -> String {
        let (backend, device) = self.names();
        format!("{backend} ({device})")
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn step_unless(&mut self, time: Duration, cancel: &AtomicBool) -> Result<Progress> {
        let until = self.seconds + time.as_secs_f64();
        while self.result.is_none() && !cancel.load(Relaxed) {
            let start = Instant::now();
            let outcome = self.advance().or_else(|error| self.fall_back(error));
            self.seconds += start.elapsed().as_secs_f64();
            outcome?;
            if self.seconds >= until {
                break;
            }
        }
        Ok(self.progress())
    }

    fn advance(&mut self) -> Result<()> {
        // Whatever the limits, every link has one round.
        if !self.search.is_done() && (self.spent() < 1.0 || !self.search.has_begun()) {
            return self.search.advance((&self.world, kernels(&self.gpu)), radio(&self.scene));
        }
        let (paths, warnings) = self.paths(kernels(&self.gpu))?;
        warnings.iter().for_each(|warning| log::warn!("{warning}"));
        self.warnings.extend(warnings);
        self.result = Some(Arc::new(paths));
        Ok(())
    }

    /// Leaves the step that failed to the CPU, unless the GPU was asked for.
    fn fall_back(&mut self, error: Error) -> Result<()> {
        if self.backend != Backend::Auto || self.gpu.take().is_none() {
            return Err(error);
        }
        let warning = format!("going on with the CPU after {} samples: {error}", self.walks());
        log::warn!("{warning}");
        self.warnings.push(warning);
        Ok(())
    }

    fn paths(&self, kernels: &dyn Kernels) -> Result<(Paths, Vec<String>)> {
        self.search.paths((&self.world, kernels), &self.scene, radio(&self.scene))
    }

    /// Walks from both ends, for each transmitter.
    fn walks(&self) -> u64 {
        self.search.walks / self.scene.transmitters().len() as u64
    }

    /// The share that has been used of the limit which ends first.
    fn spent(&self) -> f64 {
        let settings = &self.scene.settings;
        let by_time = settings.time_limit.map_or(0.0, |limit| self.seconds / limit.as_secs_f64());
        f64::from(settings.effort_given) * by_time.max(self.walks() as f64 / settings.samples as f64)
    }

    pub fn progress(&self) -> Progress {
        let fraction =
            if self.result.is_some() { 1.0 } else { self.spent().max(self.search.fraction()).min(0.99) };
        Progress { samples: self.samples(), fraction, is_preview: false }
    }

    /// What its film counts for. A search does not split, so each shard does all of it and stands for its share.
    fn samples(&self) -> u64 {
        let wanted = self.shard.samples(&self.scene);
        let is_whole_share = self.result.is_some()
            && self.shard != Shard::default()
            && self.scene.settings.samples != u64::MAX;
        if is_whole_share { wanted.end - wanted.start } else { self.walks().min(wanted.end - wanted.start) }
    }

    /// The paths so far, and the film that gives their local means.
    fn film(&self) -> Result<(Arc<Paths>, Film)> {
        let paths = match &self.result {
            Some(paths) => paths.clone(),
            // What has been found outlives a GPU that fails. The next step reports that.
            None => Arc::new(self.paths(kernels(&self.gpu)).or_else(|_| self.paths(&Cpu))?.0),
        };
        let cell = |link: usize| (paths.local_mean(link), paths.links[link].error);
        let cells: Vec<_> = (0..paths.links.len()).into_par_iter().map(cell).collect();
        Ok((paths, Film::of_means(&self.scene, &cells, self.samples()).map_err(Error::failure)?))
    }

    fn statistics(&self) -> Statistics {
        let (backend, device) = self.names();
        Statistics {
            backend,
            device,
            samples: self.samples(),
            trace_seconds: self.seconds,
            segments: self.search.legs,
            edges: self.world.geometry.wedges.len(),
            ..Statistics::default()
        }
    }

    pub fn measurement(&self) -> Result<Measurement> {
        let (paths, film) = self.film()?;
        Ok(Measurement {
            paths: Some(paths),
            ..Measurement::develop(self.scene.clone(), &film, self.statistics())
        })
    }

    pub fn checkpoint(&self) -> Result<Checkpoint> {
        Checkpoint::new(&self.scene, self.shard, self.result.is_some(), self.statistics(), self.film()?.1)
    }

    pub fn resume(&mut self, checkpoint: Checkpoint) -> Result<Progress> {
        checkpoint.into_start_of(&self.scene, self.shard).map_err(Error::input)?;
        log::warn!("a checkpoint keeps no paths, so the search for them starts again");
        Ok(self.progress())
    }

    pub fn beam(&self, transmitter: usize, target: [f64; 3], attempt: u32) -> Result<Beam> {
        if self.drawing.get().is_none() {
            let sampling = Solver::new(Backend::Cpu).start_sampling(Scene::clone(&self.scene))?;
            self.drawing.get_or_init(|| sampling);
        }
        self.drawing.get().expect("it has just been set").beam(transmitter, target, attempt)
    }
}
