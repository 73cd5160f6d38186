//! A run that makes a map from the paths to points in its cells, on either back end.

mod passes;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use self::passes::{Passes, scouts};
use super::engine::Engine;
use super::placement;
use super::run::{Backend, Progress};
use crate::film::Film;
use crate::geometry::topology::Topology;
use crate::gpu::Device;
use crate::radio::paths::{Scouted, Search, Terrain, World};
use crate::scene::{Radio, Statistics};
use crate::{Checkpoint, Error, Measurement, Result, Scene, Shard};

const SCOUTS: usize = 64;
/// The scouts' search ends at this share of a time limit.
const SCOUTING_SHARE: f64 = 0.3;
/// The points that are evaluated between two looks at the clock: at first, and at most.
const FIRST_POINTS: f64 = 256.0;
const MOST_POINTS: f64 = 16_384.0;
/// In seconds, about how long those should take.
const SLICE: f64 = 0.25;

pub(super) struct Map {
    scene: Arc<Scene>,
    world: World,
    search: Search,
    engine: Engine,
    pub shard: Shard,
    warnings: Vec<String>,
    /// Once the scouts' search has ended.
    scouted: Option<(Scouted, Passes)>,
    film: Film,
    /// The pass that is under way: the mean of each half, by cell and then by transmitter.
    pending: Vec<[f64; 2]>,
    points_at_once: f64,
    samples: u64,
    legs: u64,
    seconds: f64,
    /// When the pass that is under way began, and how long the last one took.
    pass_times: [f64; 2],
}

fn radio(scene: &Scene) -> &Radio {
    scene.as_radio().expect("only a radio scene has paths")
}

impl Map {
    /// `device` is None if the CPU is to trace.
    pub fn new(
        scene: Scene,
        (topology, terrain): (Topology, Option<Terrain>),
        device: (Backend, Option<Result<Device>>),
        mut warnings: Vec<String>,
    ) -> Result<Self> {
        let (radio, scouts) = (radio(&scene), scouts(&scene, SCOUTS));
        let world = World::new(&scene, radio, &scouts, topology, terrain);
        warnings.extend(placement::check(&scene, &world.geometry, world.origin)?);
        let antennas = scouts.iter().map(|&scout| radio.receiving.antenna_at(scout, radio.receiving.look_at));
        Ok(Self {
            engine: Engine::new(&world, device, &mut warnings)?,
            search: Search::scouting(&world, radio, &scene.settings, antennas),
            film: Film::blank(&scene),
            scene: Arc::new(scene),
            world,
            shard: Shard::default(),
            warnings,
            scouted: None,
            pending: Vec::new(),
            points_at_once: FIRST_POINTS,
            samples: 0,
            legs: 0,
            seconds: 0.0,
            pass_times: [0.0; 2],
        })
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
        while self.progress().fraction < 1.0 && !cancel.load(Relaxed) {
            let (start, was_scouting) = (Instant::now(), self.scouted.is_none());
            let outcome = self.advance();
            self.seconds += start.elapsed().as_secs_f64();
            outcome.or_else(|error| self.engine.fall_back(error, self.samples, &mut self.warnings))?;
            if self.pending.is_empty() {
                self.pass_times =
                    [self.seconds, if was_scouting { 0.0 } else { self.seconds - self.pass_times[0] }];
            }
            // As learning a guide does, scouting goes on into a first result.
            if self.seconds >= until && !was_scouting {
                break;
            }
        }
        Ok(self.progress())
    }

    fn advance(&mut self) -> Result<()> {
        let (radio, kernels) = (radio(&self.scene), self.engine.kernels());
        let Some((scouted, passes)) = &self.scouted else {
            if !self.search.is_done()
                && (self.seconds < SCOUTING_SHARE * self.time_limit() || !self.search.has_begun())
            {
                return self.search.advance((&self.world, kernels), radio);
            }
            let scouted = self.search.scouted(&self.world);
            let passes = Passes::new(&self.scene, scouted.paths, self.world.land.is_some());
            let crowded = scouted.is_crowded().then(|| {
                format!(
                    "{}: a point of the map has about {} paths, more than it tries, so the map may be too weak; set `Settings::estimator` to sampling",
                    self.scene.name, scouted.paths
                )
            });
            self.scouted = Some((scouted, passes));
            // A run that is resumed has counted them already.
            self.legs += u64::from(self.legs == 0) * self.search.legs;
            let doubts = self.search.doubt_of_depth(&self.scene).into_iter().chain(crowded);
            self.warnings.extend(doubts.inspect(|doubt| log::warn!("{doubt}")));
            return Ok(());
        };
        let (layers, wanted, start) =
            (radio.transmitters.len(), self.shard.samples(&self.scene), Instant::now());
        let (pass, end) = passes.at(wanted.start + self.samples);
        let first = self.pending.len() / layers;
        let cells =
            first..self.scene.cells().min(first + (self.points_at_once as usize).div_ceil(2 * passes.half));
        let spots = passes.spots((&self.scene, &self.world), pass, cells.clone());
        let (gains, legs) = self.search.gains_at((&self.world, kernels), radio, scouted, &spots)?;
        for cell in gains.chunks(2 * passes.half * layers) {
            let halves = cell.split_at(passes.half * layers);
            let mean = |half: &[f64], layer| {
                half.iter().skip(layer).step_by(layers).sum::<f64>() / passes.half as f64
            };
            self.pending.extend((0..layers).map(|layer| [mean(halves.0, layer), mean(halves.1, layer)]));
        }
        self.legs += legs;
        let pace = spots.len() as f64 / start.elapsed().as_secs_f64();
        self.points_at_once = (pace * SLICE).clamp(FIRST_POINTS, MOST_POINTS);
        if cells.end == self.scene.cells() {
            let samples = end.min(wanted.end) - wanted.start - self.samples;
            self.film
                .add_pass(&self.scene, pass, &std::mem::take(&mut self.pending), samples)
                .map_err(Error::failure)?;
            self.samples += samples;
        }
        Ok(())
    }

    /// In seconds.
    fn time_limit(&self) -> f64 {
        self.scene.settings.time_limit.map_or(f64::INFINITY, |limit| limit.as_secs_f64())
    }

    pub fn progress(&self) -> Progress {
        let (wanted, passes) =
            (self.shard.samples(&self.scene), self.scouted.as_ref().map(|scouted| scouted.1));
        let all = passes.map_or(u64::MAX, |passes| passes.samples()).min(wanted.end - wanted.start);
        let under_way = passes.map_or(0, |passes| passes.at(0).1.min(all - self.samples.min(all))) as f64
            * (self.pending.len() as f64 / (self.scene.cells() * self.scene.transmitters().len()) as f64);
        // A run has at least one pass, and starts none that would mostly be late.
        let by_time = if self.samples > 0 {
            (self.seconds + 0.5 * self.pass_times[1]) / self.time_limit()
        } else {
            0.0
        };
        let fraction = ((self.samples as f64 + under_way) / all as f64).max(by_time);
        let fraction = fraction.min(if self.pending.is_empty() { 1.0 } else { 0.99 });
        Progress { samples: self.samples, fraction, is_preview: false }
    }

    fn statistics(&self) -> Statistics {
        Statistics {
            samples: self.samples,
            trace_seconds: self.seconds,
            segments: self.legs,
            edges: self.world.geometry.wedges.len(),
            ..self.engine.statistics()
        }
    }

    /// Until the first pass ends, it has the cells that that has come to.
    pub fn measurement(&self) -> Result<Measurement> {
        if self.samples > 0 || self.pending.is_empty() {
            return Ok(Measurement::develop(self.scene.clone(), &self.film, self.statistics()));
        }
        let film = Film::blank(&self.scene);
        film.add_pass(&self.scene, 0, &self.pending, 1).map_err(Error::failure)?;
        Ok(Measurement::develop(self.scene.clone(), &film, self.statistics()))
    }

    pub fn checkpoint(&self) -> Result<Checkpoint> {
        let (film, is_finished) =
            (Film::from_words(self.film.words().collect()), self.progress().fraction >= 1.0);
        Checkpoint::new(&self.scene, self.shard, is_finished, self.statistics(), film)
    }

    pub fn resume(&mut self, checkpoint: Checkpoint) -> Result<Progress> {
        let run;
        (self.film, run) = checkpoint.into_start_of(&self.scene, self.shard).map_err(Error::input)?;
        (self.samples, self.legs, self.seconds) = (run.samples, run.segments, run.trace_seconds);
        Ok(self.progress())
    }
}
