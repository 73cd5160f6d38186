//! Runs a scene on a back end.

mod examined;
mod start;
mod watched;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub use start::Solver;

use super::world::World;
use crate::film::Film;
use crate::film::records::{FAULT_FILM_FULL, FAULT_LOOP_CUT};
use crate::scene::Statistics;
use crate::{Checkpoint, Error, Measurement, Result, Scene, Shard, gpu};

/// A batch aims to last this long: long enough to hide the wait for its last paths.
const BATCH_TIME: Duration = Duration::from_millis(1500);
/// A step this long may leave its last paths in flight. A shorter one is about to be looked at.
const UNWATCHED: Duration = Duration::from_secs(1);
/// The samples in flight at any moment are the long ones, and the last of them leave the device idle.
/// In a city they take about this many times as long as the pace suggests.
const STRAGGLING: f64 = 5.0;
const SMALLEST_BATCH: u64 = 1 << 12;
const LARGEST_BATCH: u64 = 1 << 30;

/// Where paths are traced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, else the CPU.
    #[default]
    Auto,
    /// The WGSL kernels, on any adapter.
    Gpu,
    /// The reference path, on all cores.
    Cpu,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Paths started so far, per transmitter.
    pub samples: u64,
    /// The share of the run that is done, from 0 to 1, by samples or time, whichever ends first.
    pub fraction: f64,
    /// Whether the samples are those of a [preview](Simulation::preview). The fraction is then 0.
    pub is_preview: bool,
}

/// A scene on one back end, and all that has been traced of it so far.
pub struct Simulation {
    scene: Arc<Scene>,
    world: World,
    tracer: Tracer,
    /// Empty until the first step.
    guide: Vec<f32>,
    /// Whether the guide, the film and the counts are those of a preview.
    previews: bool,
    warnings: Vec<String>,
    shard: Shard,
    /// The film of the checkpoint that was resumed. The tracer's holds only what came after.
    earlier: Option<Film>,
    samples: u64,
    segments: u64,
    seconds: f64,
    /// The size of the last batch, and its samples per second.
    pace: (u64, f64),
    /// How long the paths of what was to be the last batch took to end. With less time left, none follows.
    wait: f64,
}

enum Tracer {
    Cpu(Film),
    Gpu(Box<gpu::Tracer>),
}

impl Simulation {
    /// Builds the scene's buffers and opens the back end.
    pub fn new(scene: Scene, backend: Backend) -> Result<Self> {
        let simulation = Solver::new(backend).start_in(scene, |_, scene| World::new(scene))?;
        simulation.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        Ok(simulation)
    }

    fn assemble(scene: Scene, world: World, tracer: Tracer) -> Self {
        Self {
            scene: Arc::new(scene),
            world,
            tracer,
            guide: Vec::new(),
            previews: false,
            warnings: Vec::new(),
            shard: Shard::default(),
            earlier: None,
            samples: 0,
            segments: 0,
            seconds: 0.0,
            pace: (0, 0.0),
            wait: 0.0,
        }
    }

    /// The chosen back end and its device, for people: `cpu (2 threads)`.
    pub fn backend(&self) -> String {
        let (backend, device) = self.tracer.names();
        format!("{backend} ({device})")
    }

    /// Traces until the scene's samples or time limit are reached.
    pub fn run(mut self, mut report: impl FnMut(Progress)) -> Result<Measurement> {
        loop {
            let progress = self.step(BATCH_TIME)?;
            report(progress);
            if progress.fraction >= 1.0 {
                return self.measurement();
            }
        }
    }

    /// Traces one batch that takes about `time`, or less where the run ends.
    ///
    /// The film is exact, so the result does not depend on how a run is cut into steps.
    pub fn step(&mut self, time: Duration) -> Result<Progress> {
        self.step_unless(time, &AtomicBool::new(false))
    }

    /// Like [`step`](Self::step), but another thread or a signal handler can cancel it by raising `cancel`.
    ///
    /// Learning the guide, which comes before a radio run's first batch, then stops at once. A batch is
    /// never cut short, so `time` bounds the wait. The run stays sound: read it, save it or step on.
    pub fn step_unless(&mut self, time: Duration, cancel: &AtomicBool) -> Result<Progress> {
        if self.progress().fraction < 1.0 && !cancel.load(Relaxed) {
            self.learn_guide(cancel)?;
        }
        if self.unguided().is_some() || cancel.load(Relaxed) { Ok(self.progress()) } else { self.trace(time) }
    }

    /// Traces one batch with the guide that there is.
    fn trace(&mut self, time: Duration) -> Result<Progress> {
        if self.fraction() >= 1.0 {
            return Ok(self.progress());
        }
        self.collect();
        let start = Instant::now();
        let wanted = self.shard.samples(&self.scene);
        let next = wanted.start + self.samples;
        let limit = self.scene.settings.time_limit.map_or(f64::INFINITY, |limit| limit.as_secs_f64());
        let backlog = self.tracer.backlog();
        let left = limit - self.seconds - STRAGGLING * backlog as f64 / self.pace.1.max(1.0);
        let size = (self.pace.1 * time.as_secs_f64().min(left)) as u64;
        let size = size.min(8 * self.pace.0).clamp(SMALLEST_BATCH, LARGEST_BATCH);
        let last = left < time.as_secs_f64();
        let size = self.world.even_batch(next, size, last).min(wanted.end - next);

        let (began, samples) = (Instant::now(), next..next + size);
        for layer in 0..self.world.layers() {
            self.segments += self.tracer.trace(&self.world, layer, samples.clone(), &self.guide)?;
        }
        self.samples += size;
        self.seconds += start.elapsed().as_secs_f64();
        if time < UNWATCHED || last || self.fraction() >= 1.0 {
            let before = self.seconds;
            self.tracer.drain(&self.world)?;
            self.collect();
            self.wait = if last { self.seconds - before } else { 0.0 };
        }
        let ended = (size + backlog).saturating_sub(self.tracer.backlog());
        self.pace = (size, ended as f64 / began.elapsed().as_secs_f64());
        Ok(self.progress())
    }

    /// Counts what the GPU did as it drained.
    fn collect(&mut self) {
        if let Tracer::Gpu(gpu) = &mut self.tracer {
            let tally = gpu.take_tally();
            self.segments += tally.segments;
            self.seconds += tally.time.as_secs_f64();
        }
    }

    /// How far it has come.
    pub fn progress(&self) -> Progress {
        let fraction = if self.previews { 0.0 } else { self.fraction() };
        Progress { samples: self.samples, fraction, is_preview: self.previews }
    }

    fn fraction(&self) -> f64 {
        let wanted = self.shard.samples(&self.scene);
        let by_time = self
            .scene
            .settings
            .time_limit
            .map_or(0.0, |limit| (self.seconds + self.wait) / limit.as_secs_f64());
        // However long the guide took, a run has at least one batch.
        let by_time = if self.samples > 0 { by_time } else { 0.0 };
        (self.samples as f64 / (wanted.end - wanted.start) as f64).max(by_time).min(1.0)
    }

    /// The result so far.
    pub fn measurement(&self) -> Result<Measurement> {
        Ok(Measurement::develop(self.scene.clone(), &self.film()?, self.statistics()))
    }

    /// Confines the run to one part of its samples. Call it before tracing or resuming.
    pub fn set_shard(&mut self, shard: Shard) -> Result<()> {
        if self.samples > 0 {
            return Err(Error::input("a shard must be set before tracing or resuming"));
        }
        if shard.samples(&self.scene).is_empty() {
            return Err(Error::input(format!("part {shard} has no samples; use more, or fewer parts")));
        }
        self.shard = shard;
        Ok(())
    }

    /// All that has been traced, to be saved, resumed or merged.
    pub fn checkpoint(&self) -> Result<Checkpoint> {
        let finished = self.progress().fraction >= 1.0;
        let (film, run) = if self.previews {
            let run = Statistics { samples: 0, segments: 0, trace_seconds: 0.0, ..self.statistics() };
            (Film::new(self.world.cells()), run)
        } else {
            (self.film()?, self.statistics())
        };
        Checkpoint::new(&self.scene, self.shard, finished, run, film)
    }

    /// Goes on from a checkpoint of the same scene and shard. Call it before tracing.
    ///
    /// The scene's samples and time limit may have changed, and count what the checkpoint holds.
    pub fn resume(&mut self, checkpoint: Checkpoint) -> Result<Progress> {
        if self.samples > 0 {
            return Err(Error::input("a checkpoint must be resumed before tracing"));
        }
        let (film, run) = checkpoint.into_start_of(&self.scene, self.shard).map_err(Error::input)?;
        self.earlier = Some(film);
        (self.samples, self.segments, self.seconds) = (run.samples, run.segments, run.trace_seconds);
        Ok(self.progress())
    }

    /// The tracer, if its film is on this device and holds all of the result.
    #[cfg(feature = "wgpu30")]
    pub(super) fn film_on(&self, device: &gpu::Device) -> Option<&gpu::Tracer> {
        match &self.tracer {
            Tracer::Gpu(gpu) if self.earlier.is_none() && gpu.is_on(device) => Some(gpu),
            _ => None,
        }
    }

    fn film(&self) -> Result<Film> {
        self.tracer.drain(&self.world)?;
        let mut film = match &self.tracer {
            Tracer::Cpu(film) => Film::from_words(film.words().collect()),
            Tracer::Gpu(gpu) => Film::from_words(gpu.read(gpu::FILM)?),
        };
        if let Some(earlier) = &self.earlier {
            film.add_film(earlier).map_err(Error::failure)?;
        }
        Ok(film)
    }

    /// All but the census, which is in the film.
    fn statistics(&self) -> Statistics {
        let (backend, device) = self.tracer.names();
        let late = if let Tracer::Gpu(gpu) = &self.tracer { gpu.tally() } else { gpu::Tally::default() };
        Statistics {
            backend,
            device,
            samples: self.samples,
            trace_seconds: self.seconds + late.time.as_secs_f64(),
            segments: self.segments + late.segments,
            edges: self.world.geometry().wedges.len(),
            ..Statistics::default()
        }
    }
}

impl Tracer {
    fn names(&self) -> (&'static str, String) {
        match self {
            Self::Cpu(_) => ("cpu", format!("{} threads", rayon::current_num_threads())),
            Self::Gpu(gpu) => ("gpu", gpu.adapter().to_owned()),
        }
    }

    /// The samples that are still in flight.
    fn backlog(&self) -> u64 {
        if let Self::Gpu(gpu) = self { gpu.backlog() } else { 0 }
    }

    /// Waits for them.
    fn drain(&self, world: &World) -> Result<()> {
        if let Self::Gpu(gpu) = self { explain(world, gpu.drain()?.faults) } else { Ok(()) }
    }

    /// Returns the number of central rays traced. A GPU leaves the last samples in flight.
    fn trace(&mut self, world: &World, layer: usize, samples: Range<u64>, guide: &[f32]) -> Result<u64> {
        let (segments, faults) = match self {
            Self::Cpu(film) => (world.trace_batch(layer, samples, guide, film), film.faults()),
            Self::Gpu(gpu) => {
                let tally = world.with_work(|work| gpu.start_batch(work, layer, samples))?;
                (tally.segments, tally.faults)
            }
        };
        explain(world, faults).map(|()| segments)
    }
}

/// The error for these `FAULT_` bits, if they are one.
fn explain(world: &World, faults: u32) -> Result<()> {
    let faults = world.excuse(faults);
    let cause = match faults {
        0 => return Ok(()),
        _ if faults & FAULT_LOOP_CUT != 0 => {
            "the GPU driver cut a loop short on dense geometry; the CPU back end has no such limit"
        }
        _ if faults & FAULT_FILM_FULL != 0 => "a cell of the film is full; use fewer samples",
        _ => "a path's power is not a finite number; please report this with the scene",
    };
    Err(Error::failure(cause))
}
