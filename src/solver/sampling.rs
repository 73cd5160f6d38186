//! A run that adds samples to a film, on either back end.

mod examined;
mod snapshot;
mod tracer;
mod watched;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use snapshot::Snapshot;
use tracer::Tracer;

use super::placement;
use super::run::{Backend, Progress};
use super::start::open;
use super::world::World;
use crate::film::Film;
use crate::gpu::{self, Device};
use crate::scene::Statistics;
use crate::{Checkpoint, Error, Measurement, Result, Scene, Shard};

/// The samples in flight at any moment are the long ones, and the last of them leave the device idle.
/// In a city they take about this many times as long as the pace suggests.
const STRAGGLING: f64 = 5.0;
/// A film is drawn with samples in flight if they are under this share of it, which is 0.04 dB.
#[cfg(feature = "wgpu30")]
const UNSEEN: f64 = 0.01;
const SMALLEST_BATCH: u64 = 1 << 12;
const LARGEST_BATCH: u64 = 1 << 30;

pub(super) struct Sampling {
    scene: Arc<Scene>,
    world: World,
    tracer: Tracer,
    /// Whether the CPU takes over from a GPU that fails.
    falls_back: bool,
    /// Whether the last step was cancelled.
    cancelled: bool,
    /// The latest of a run on a GPU.
    snapshot: Mutex<Snapshot>,
    /// Empty until the first step.
    guide: Vec<f32>,
    /// Whether the guide, the film and the counts are those of a preview.
    previews: bool,
    warnings: Vec<String>,
    /// What foliage leaves of each value, once a result has been asked for.
    foliage: OnceLock<Vec<f32>>,
    pub shard: Shard,
    /// The film of the checkpoint that was resumed. The tracer's holds only what came after.
    earlier: Option<Arc<Film>>,
    samples: u64,
    segments: u64,
    seconds: f64,
    pace: Pace,
    /// How long the paths of what was to be the last batch took to end. With less time left, none follows.
    wait: f64,
}

/// How fast samples end, over the last few batches.
#[derive(Clone, Copy, Default)]
struct Pace {
    /// The size of the last batch.
    batch: u64,
    samples: f64,
    seconds: f64,
}

impl Pace {
    fn note(&mut self, batch: u64, samples: f64, time: Duration) {
        *self = Self {
            batch,
            samples: samples + self.samples / 2.0,
            seconds: time.as_secs_f64() + self.seconds / 2.0,
        };
    }

    /// Samples a second, in every layer.
    fn speed(&self) -> f64 {
        (self.samples / self.seconds).max(1.0)
    }
}

impl Sampling {
    /// `device` is None if the CPU is to trace.
    pub fn new(
        scene: Scene,
        world: World,
        (backend, device): (Backend, Option<Result<Device>>),
        mut warnings: Vec<String>,
    ) -> Result<Self> {
        match &world {
            World::Radio(world) => warnings.extend(placement::check(&scene, world, world.origin)?),
            World::Light(world) => warnings.extend_from_slice(&world.bench.warnings),
        }
        let gpu = open((backend, device), &mut warnings, |device| {
            world.with_work(|work| gpu::Tracer::new(device, work))
        })?;
        let tracer =
            gpu.map_or_else(|| Tracer::Cpu(Film::new(world.cells())), |gpu| Tracer::Gpu(Box::new(gpu)));
        Ok(Self { warnings, falls_back: backend == Backend::Auto, ..Self::assemble(scene, world, tracer) })
    }

    fn assemble(scene: Scene, world: World, tracer: Tracer) -> Self {
        Self {
            scene: Arc::new(scene),
            world,
            tracer,
            falls_back: false,
            cancelled: false,
            snapshot: Mutex::default(),
            guide: Vec::new(),
            previews: false,
            warnings: Vec::new(),
            foliage: OnceLock::new(),
            shard: Shard::default(),
            earlier: None,
            samples: 0,
            segments: 0,
            seconds: 0.0,
            pace: Pace::default(),
            wait: 0.0,
        }
    }

    pub fn backend(&self) -> String {
        let (backend, device) = self.tracer.names();
        format!("{backend} ({device})")
    }

    pub fn step_unless(&mut self, time: Duration, cancel: &AtomicBool) -> Result<Progress> {
        if self.progress().fraction < 1.0 && !cancel.load(Relaxed) {
            self.learn_guide(cancel)?;
        }
        if self.unguided().is_none() && !cancel.load(Relaxed) {
            self.trace(time, cancel)?;
        }
        self.cancelled = cancel.load(Relaxed);
        Ok(self.progress())
    }

    /// Traces one batch with the guide that there is.
    fn trace(&mut self, time: Duration, cancel: &AtomicBool) -> Result<Progress> {
        self.collect();
        let (start, before, limit) = (Instant::now(), self.seconds, self.time_limit());
        let now = || before + start.elapsed().as_secs_f64();
        let is_late = || cancel.load(Relaxed) || now() >= limit;
        let mut result = if self.fraction() < 1.0 { self.trace_batch(time, &is_late) } else { Ok(()) };
        // A run is not done until its film is safe.
        let is_due = self.fraction() >= 1.0 || self.seconds >= self.last_snapshot().next;
        if result.is_ok() && is_due && matches!(self.tracer, Tracer::Gpu(_)) {
            result = self.take_snapshot(&is_late).map(drop);
        }
        self.collect();
        if result.is_err() {
            self.seconds = now();
        }
        self.recover_from(result).map(|()| self.progress())
    }

    fn trace_batch(&mut self, time: Duration, is_late: &dyn Fn() -> bool) -> Result<()> {
        let (start, wanted, layers) = (Instant::now(), self.shard.samples(&self.scene), self.world.layers());
        let (next, backlog) = (wanted.start + self.samples, self.backlog());
        let left = self.time_limit() - self.seconds - STRAGGLING * backlog / self.pace.speed();
        let size = (self.pace.speed() * time.as_secs_f64().min(left)) as u64;
        let size = size.min(8 * self.pace.batch).clamp(SMALLEST_BATCH, LARGEST_BATCH);
        let last = left < time.as_secs_f64();
        let size = self.world.even_batch(next, size, last).min(wanted.end - next);

        for layer in 0..layers {
            self.segments +=
                self.tracer.trace(&self.world, (layer, next..next + size), &self.guide, is_late)?;
        }
        self.samples += size;
        self.seconds += start.elapsed().as_secs_f64();
        // A pool that empties says little of the device's speed, but a first batch has no more to tell.
        if self.pace.batch == 0 {
            self.tracer.drain(&self.world, is_late)?;
            self.collect();
        }
        self.pace.note(size, size as f64 + backlog - self.backlog(), start.elapsed());
        let before = self.seconds;
        if last {
            self.tracer.drain(&self.world, is_late)?;
            self.collect();
        }
        self.wait = self.seconds - before;
        Ok(())
    }

    /// In seconds.
    fn time_limit(&self) -> f64 {
        self.scene.settings.time_limit.map_or(f64::INFINITY, |limit| limit.as_secs_f64())
    }

    /// The samples that have not ended yet, as a mean over the layers.
    fn backlog(&self) -> f64 {
        self.tracer.backlog() as f64 / self.world.layers() as f64
    }

    /// Counts what the GPU did as it drained.
    fn collect(&mut self) {
        if let Tracer::Gpu(gpu) = &mut self.tracer {
            let tally = gpu.take_tally();
            self.segments += tally.segments;
            self.seconds += tally.time.as_secs_f64();
        }
    }

    pub fn progress(&self) -> Progress {
        let fraction = if self.previews { 0.0 } else { self.fraction() };
        Progress { samples: self.samples, fraction, is_preview: self.previews }
    }

    fn fraction(&self) -> f64 {
        let wanted = self.shard.samples(&self.scene);
        // However long the guide took, a run has at least one batch.
        let by_time = if self.samples > 0 { (self.seconds + self.wait) / self.time_limit() } else { 0.0 };
        (self.samples as f64 / (wanted.end - wanted.start) as f64).max(by_time).min(1.0)
    }

    pub fn measurement(&self) -> Result<Measurement> {
        let snapshot = self.sound_snapshot()?;
        let film = snapshot.film.clone().unwrap_or_else(|| Arc::new(Film::new(self.world.cells())));
        let gains = self.foliage.get_or_init(|| self.scene.foliage_gains());
        Ok(Measurement::develop(self.scene.clone(), &film, self.statistics(&snapshot)).under_foliage(gains))
    }

    pub fn checkpoint(&self) -> Result<Checkpoint> {
        let snapshot = if self.previews { Snapshot::default() } else { self.sound_snapshot()? };
        let finished = self.progress().fraction >= 1.0 && !self.tracer.has_failed();
        let (run, film) = (self.statistics(&snapshot), snapshot.into_film(self.world.cells()));
        Checkpoint::new(&self.scene, self.shard, finished, run, film)
    }

    pub fn resume(&mut self, checkpoint: Checkpoint) -> Result<Progress> {
        let (film, run) = checkpoint.into_start_of(&self.scene, self.shard).map_err(Error::input)?;
        let (samples, segments, seconds) = (run.samples, run.segments, run.trace_seconds);
        self.earlier = Some(Arc::new(film));
        (self.samples, self.segments, self.seconds) = (samples, segments, seconds);
        *self.last_snapshot() =
            Snapshot { film: self.earlier.clone(), samples, segments, seconds, next: 0.0 };
        Ok(self.progress())
    }

    /// The tracer, if its film is on this device and holds all of the result.
    #[cfg(feature = "wgpu30")]
    pub fn film_on(&self, device: &crate::gpu::Device) -> Option<&crate::gpu::Tracer> {
        let Tracer::Gpu(gpu) = &self.tracer else { return None };
        let is_whole = || self.backlog() <= UNSEEN * self.samples as f64 || gpu.drain(&|| false).is_ok();
        (self.earlier.is_none() && gpu.is_on(device) && is_whole() && !device.has_failed()).then_some(gpu)
    }

    /// All but the census, which is in the film.
    fn statistics(&self, snapshot: &Snapshot) -> Statistics {
        let (backend, device) = self.tracer.names();
        Statistics {
            backend,
            device,
            samples: snapshot.samples,
            trace_seconds: snapshot.seconds,
            segments: snapshot.segments,
            edges: self.world.geometry().wedges.len(),
            ..Statistics::default()
        }
    }
}
