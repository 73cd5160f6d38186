//! A run that makes a map from the paths to points in its cells, on either back end.

mod atlas;
mod budget;
mod pace;
mod pass;
mod passes;
mod sketch;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use self::atlas::Atlas;
use self::budget::Budget;
pub(super) use self::budget::SAMPLES_PER_CORE_SECOND;
use self::pace::Pace;
use self::pass::Pass;
use self::passes::{Effort, Passes};
use super::engine::Engine;
use super::placement;
use super::run::{Backend, Progress};
use crate::film::{Estimate, Film};
use crate::geometry::topology::Topology;
use crate::gpu::Device;
use crate::radio::paths::map::{Grid, Outlines, Site};
use crate::radio::paths::{Cpu, Terrain, World};
use crate::scene::Statistics;
use crate::{Checkpoint, Error, Measurement, Result, Scene, Shard};

/// So many places of the map stand for its receivers, where the world's origin is chosen.
const LANDMARKS: usize = 64;
const LEAST_OF_A_PASS: f64 = 0.1;

pub(super) struct Map {
    scene: Arc<Scene>,
    world: World,
    outlines: Outlines,
    engine: Engine,
    pub shard: Shard,
    warnings: Vec<String>,
    /// Those of the latest lists, which become warnings when the run ends.
    doubts: Vec<String>,
    /// The epoch that the next sample is in: its lists, its passes once those are learned, and the one under way.
    atlas: Option<Atlas>,
    passes: Option<Passes>,
    pass: Option<Pass>,
    pace: Pace,
    /// What a preview shows where the first pass has not come yet, and the seconds that it took.
    sketch: Option<(Vec<Estimate>, f64)>,
    film: Film,
    samples: u64,
    legs: u64,
    seconds: f64,
    /// With less time left than this, no pass is begun.
    margin: f64,
}

impl Map {
    /// `device` is None if the CPU is to trace.
    pub fn new(
        scene: Scene,
        (topology, terrain): (Topology, Option<Terrain>),
        device: (Backend, Option<Result<Device>>),
        mut warnings: Vec<String>,
    ) -> Result<Self> {
        let (radio, landmarks) = (
            scene.as_radio().expect("only a radio scene has paths"),
            Grid::new(&scene, LANDMARKS).centres(&scene),
        );
        let world = World::new(&scene, radio, &landmarks, topology, terrain);
        warnings.extend(placement::check(&scene, &world.geometry, world.origin)?);
        Ok(Self {
            engine: Engine::new(&world, device, &mut warnings)?,
            outlines: Outlines::new(&world),
            film: Film::blank(&scene),
            scene: Arc::new(scene),
            world,
            shard: Shard::default(),
            warnings,
            doubts: Vec::new(),
            atlas: None,
            passes: None,
            pass: None,
            pace: Pace::default(),
            sketch: None,
            samples: 0,
            legs: 0,
            seconds: 0.0,
            margin: 0.0,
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

    /// About how many facets and edges there are.
    fn items(&self) -> usize {
        3 * self.world.facets
    }

    pub fn preview(&mut self, time: Duration) -> Result<Progress> {
        let site = Site { scene: &self.scene, world: &self.world };
        let is_slow =
            || Budget::at(site.scene, self.items(), 0).learning > sketch::samples(site.scene) as f64;
        if self.samples > 0 || self.sketch.is_some() || !is_slow() {
            return self.step_unless(time, &AtomicBool::new(false));
        }
        let start = Instant::now();
        self.sketch =
            Some((sketch::sketch(site, &self.outlines, self.items())?, start.elapsed().as_secs_f64()));
        Ok(self.progress())
    }

    pub fn step_unless(&mut self, time: Duration, cancel: &AtomicBool) -> Result<Progress> {
        let until = self.seconds + time.as_secs_f64();
        while !self.is_done() && !cancel.load(Relaxed) {
            let start = Instant::now();
            let outcome = self.advance();
            self.seconds += start.elapsed().as_secs_f64();
            outcome.or_else(|error| self.engine.fall_back(error, self.samples, &mut self.warnings))?;
            self.settle_pass()?;
            // With nothing else to show, a first step goes on into a first result.
            if self.seconds >= until && (self.samples > 0 || self.sketch.is_some()) {
                break;
            }
        }
        if self.is_done() {
            self.warnings.extend(self.doubts.drain(..).inspect(|doubt| log::warn!("{doubt}")));
        }
        Ok(self.progress())
    }

    fn next_sample(&self) -> u64 {
        self.shard.samples(&self.scene).start + self.samples
    }

    fn advance(&mut self) -> Result<()> {
        let (site, next, items) =
            (Site { scene: &self.scene, world: &self.world }, self.next_sample(), self.items());
        let atlas = self.atlas.get_or_insert_with(|| Atlas::new(site, Budget::at(site.scene, items, next)));
        if let Some(passes) = &self.passes {
            let number = (next - atlas.budget.samples.start) / passes.length;
            let pass = self.pass.get_or_insert_with(|| Pass::new(site.scene, passes, number));
            let kernels = if self.pace.is_on_host { &Cpu } else { self.engine.kernels() };
            return pass.advance((site, &self.outlines), atlas, passes, (kernels, &mut self.pace));
        }
        if atlas.learn(site, &self.outlines)? {
            self.passes = Some(Passes::new(site, &atlas.budget, &atlas.learned));
            // Shards and resumed runs learn the same again, which counts once.
            self.legs += u64::from(next == atlas.budget.samples.start) * atlas.legs;
            self.doubts = atlas.doubts(site);
        }
        Ok(())
    }

    /// Adds the pass to the film if it is whole, or if time is up and earlier ones have filled every cell.
    fn settle_pass(&mut self) -> Result<()> {
        let (left, next, wanted) =
            (self.time_limit() - self.seconds, self.next_sample(), self.shard.samples(&self.scene));
        let (Some(Atlas { budget, .. }), Some(passes), Some(pass)) =
            (&self.atlas, &self.passes, &mut self.pass)
        else {
            return Ok(());
        };
        if pass.fraction() < 1.0 && (self.samples == 0 || left > 0.0) {
            let has_device = self.engine.kernels().is_serial();
            if self.samples == 0
                && left.is_finite()
                && let Some(effort) = self.pace.effort(
                    passes.effort,
                    pass.blocks_left(),
                    [left, left + self.seconds],
                    has_device,
                )
            {
                // A limit that the user has not set is no reason to leave cells out.
                pass.effort =
                    if self.scene.settings.effort_given { effort } else { Effort { chance: 1.0, ..effort } };
            }
            return Ok(());
        }
        // A pass that has hardly begun would count for samples that it has not had.
        if pass.fraction() < LEAST_OF_A_PASS {
            self.pass = None;
            return Ok(());
        }
        let end = budget.samples.start.saturating_add((pass.number + 1).saturating_mul(passes.length));
        let end = end.min(budget.samples.end).min(wanted.end);
        self.film
            .add_pass(&self.scene, (budget.epoch, pass.number), &pass.values, (self.samples, end - next))
            .map_err(Error::failure)?;
        if self.pace.is_on_host && self.samples == 0 {
            self.doubts.push(format!(
                "{}: the GPU solved paths too slowly for the time limit, so the CPU took over",
                self.scene.name
            ));
        }
        if pass.skips_cells {
            self.doubts.push(format!(
                "{}: there was no time for a point in every cell, so some are blank and others too strong; raise `Settings::time_limit` or lower the resolution",
                self.scene.name
            ));
        }
        // Time that the user has given is used to the end.
        self.margin = if self.scene.settings.effort_given { 0.0 } else { 0.5 * pass.seconds };
        if end == budget.samples.end {
            (self.atlas, self.passes) = (None, None);
        }
        (self.samples, self.pass, self.sketch) = (end - wanted.start, None, None);
        Ok(())
    }

    /// In seconds.
    fn time_limit(&self) -> f64 {
        self.scene.settings.time_limit.map_or(f64::INFINITY, |limit| limit.as_secs_f64())
    }

    /// A run ends only between passes, and has at least one.
    fn is_done(&self) -> bool {
        let wanted = self.shard.samples(&self.scene);
        let is_settled = self.atlas.as_ref().zip(self.passes).is_some_and(|(atlas, passes)| {
            self.next_sample() - atlas.budget.samples.start.max(wanted.start) >= passes.samples()
        });
        self.next_sample() >= wanted.end
            || is_settled
            || (self.samples > 0 && self.pass.is_none() && self.seconds + self.margin >= self.time_limit())
    }

    /// The samples that are done, and what learning and the pass under way are worth.
    fn worth(&self) -> f64 {
        let (Some(atlas), wanted) = (&self.atlas, self.shard.samples(&self.scene)) else {
            return self.samples as f64;
        };
        let Budget { samples, length, learning, .. } = &atlas.budget;
        let (first, next) = (samples.start.max(wanted.start), self.next_sample());
        let (end, share) = (samples.end.min(wanted.end), (learning / *length as f64).min(0.5));
        let under_way = self
            .pass
            .as_ref()
            .zip(self.passes)
            .map_or(0.0, |(pass, passes)| pass.fraction() * passes.length.min(end - next) as f64);
        (first - wanted.start) as f64
            + share * (end - first).min(*length) as f64 * atlas.fraction(self.scene.transmitters().len())
            + (1.0 - share) * ((next - first) as f64 + under_way)
    }

    pub fn progress(&self) -> Progress {
        let wanted = self.shard.samples(&self.scene);
        let fraction =
            (self.worth() / (wanted.end - wanted.start) as f64).max(self.seconds / self.time_limit());
        match self.sketch {
            Some(_) => Progress { samples: sketch::samples(&self.scene), fraction: 0.0, is_preview: true },
            None if self.samples == 0 => Progress { samples: 0, fraction: 0.0, is_preview: false },
            None if self.is_done() => Progress { samples: self.samples, fraction: 1.0, is_preview: false },
            None => Progress { samples: self.samples, fraction: fraction.min(0.99), is_preview: false },
        }
    }

    fn statistics(&self) -> Statistics {
        Statistics {
            samples: self.samples,
            trace_seconds: if self.samples > 0 { self.seconds } else { 0.0 },
            segments: self.legs,
            edges: self.world.geometry.wedges.len(),
            ..self.engine.statistics()
        }
    }

    pub fn measurement(&self) -> Result<Measurement> {
        let Some((sketch, seconds)) = &self.sketch else {
            return Ok(Measurement::develop(self.scene.clone(), &self.film, self.statistics()));
        };
        let passed = self.pass.as_ref().map_or(sketch, |pass| &pass.values);
        let values = passed
            .iter()
            .zip(sketch)
            .map(|(passed, sketched)| if passed.value.is_nan() { sketched } else { passed });
        Ok(Measurement::of_estimates(
            self.scene.clone(),
            values,
            Statistics {
                samples: sketch::samples(&self.scene),
                trace_seconds: self.seconds + seconds,
                ..self.statistics()
            },
        ))
    }

    pub fn checkpoint(&self) -> Result<Checkpoint> {
        let film = Film::from_words(self.film.words().collect());
        Checkpoint::new(&self.scene, self.shard, self.is_done(), self.statistics(), film)
    }

    pub fn resume(&mut self, checkpoint: Checkpoint) -> Result<Progress> {
        let run;
        (self.film, run) = checkpoint.into_start_of(&self.scene, self.shard).map_err(Error::input)?;
        (self.samples, self.legs, self.seconds) = (run.samples, run.segments, run.trace_seconds);
        (self.atlas, self.passes, self.pass) = (None, None, None);
        Ok(self.progress())
    }
}
