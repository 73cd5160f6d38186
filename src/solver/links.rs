//! A run that finds the paths to listed receivers, on either back end.

#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::engine::Engine;
use super::placement;
use super::run::{Backend, Progress};
use crate::film::Film;
use crate::geometry::topology::Topology;
use crate::gpu::Device;
use crate::radio::paths::{Cpu, Kernels, Search, Terrain, World};
use crate::scene::{Radio, Statistics};
use crate::{Checkpoint, Error, Measurement, Paths, Result, Scene, Shard};

pub(super) struct Links {
    scene: Arc<Scene>,
    world: World,
    search: Search,
    engine: Engine,
    pub shard: Shard,
    warnings: Vec<String>,
    seconds: f64,
    /// Once the search has ended.
    result: Option<Arc<Paths>>,
}

fn radio(scene: &Scene) -> &Radio {
    scene.as_radio().expect("only a radio scene has links")
}

impl Links {
    /// `device` is None if the CPU is to trace.
    pub fn new(
        scene: Scene,
        (topology, terrain): (Topology, Option<Terrain>),
        device: (Backend, Option<Result<Device>>),
        mut warnings: Vec<String>,
    ) -> Result<Self> {
        let (radio, receivers) = (radio(&scene), scene.listed_receivers());
        let places = Vec::from_iter(receivers.iter().map(|receiver| receiver.position));
        let world = World::new(&scene, radio, &places, topology, terrain);
        warnings.extend(placement::check(&scene, &world.geometry, world.origin)?);
        let engine = Engine::new(&world, device, &mut warnings)?;
        let antennas = (0..places.len()).map(|index| radio.receiver_antenna(index));
        let search = Search::new(&world, radio, &scene.settings, antennas);
        let (scene, shard) = (Arc::new(scene), Shard::default());
        Ok(Self { scene, world, search, engine, shard, warnings, seconds: 0.0, result: None })
    }

    pub fn backend(&self) -> String {
        self.engine.name()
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
            let outcome = self
                .advance()
                .or_else(|error| self.engine.fall_back(error, self.walks(), &mut self.warnings));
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
            return self.search.advance((&self.world, self.engine.kernels()), radio(&self.scene));
        }
        let (paths, warnings) = self.paths(self.engine.kernels())?;
        warnings.iter().for_each(|warning| log::warn!("{warning}"));
        self.warnings.extend(warnings);
        self.result = Some(Arc::new(paths));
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
        // Only whole rounds count, so that threads and steps change nothing.
        let by_samples = self.search.walks_of_rounds as f64 / settings.samples as f64;
        // With no limit given, the usual number of samples bounds a search that would go on paying.
        if settings.effort_given {
            by_time.max(by_samples / self.scene.transmitters().len() as f64)
        } else {
            by_samples
        }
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
            None => Arc::new(self.paths(self.engine.kernels()).or_else(|_| self.paths(&Cpu))?.0),
        };
        let cell = |link: usize| (paths.local_mean(link), paths.links[link].error);
        let cells: Vec<_> = (0..paths.links.len()).into_par_iter().map(cell).collect();
        Ok((paths, Film::of_means(&self.scene, &cells, self.samples()).map_err(Error::failure)?))
    }

    fn statistics(&self) -> Statistics {
        Statistics {
            samples: self.samples(),
            trace_seconds: self.seconds,
            segments: self.search.legs,
            edges: self.world.geometry.wedges.len(),
            ..self.engine.statistics()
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
}
