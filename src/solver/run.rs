//! A run, as its user steps, watches and saves it.

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::links::Links;
use super::map::Map;
use super::sampling::Sampling;
use super::start::Solver;
use crate::{Beam, Checkpoint, Error, Measurement, Result, Scene, Shard};

/// A batch aims to last this long: long enough to hide the wait for its last paths.
pub(super) const BATCH_TIME: Duration = Duration::from_millis(1500);

/// Where paths are traced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, else the CPU. If the GPU fails, the CPU takes the run over.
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
    pub(super) run: Run,
    /// What draws beams for a run of paths, once one has been asked for.
    pub(super) drawing: OnceLock<Box<Sampling>>,
    /// Its back end, if the estimator was left to it.
    pub(super) choosing: Option<Backend>,
}

pub(super) enum Run {
    /// A map or a picture, or listed receivers by plain sampling.
    Sampling(Box<Sampling>),
    /// Listed receivers, from their paths.
    Links(Box<Links>),
    /// A map, from the paths to points in its cells.
    Map(Box<Map>),
}

/// Does the same to any kind of run.
macro_rules! either {
    ($run:expr, $name:ident => $call:expr) => {
        match $run {
            Run::Sampling($name) => $call,
            Run::Links($name) => $call,
            Run::Map($name) => $call,
        }
    };
}

impl Simulation {
    /// Builds the scene's buffers and opens the back end.
    pub fn new(scene: Scene, backend: Backend) -> Result<Self> {
        let simulation = Solver::new(backend).start_once(scene)?;
        simulation.warnings().iter().for_each(|warning| log::warn!("{warning}"));
        Ok(simulation)
    }

    /// The chosen back end and its device, for people: `cpu (2 threads)`.
    pub fn backend(&self) -> String {
        either!(&self.run, run => run.backend())
    }

    /// The scene that it traces.
    pub fn scene(&self) -> &Scene {
        either!(&self.run, run => run.scene())
    }

    /// What is doubtful about where things stand, and why the GPU is not used if it failed.
    ///
    /// When a search for paths ends, it adds what it has left out.
    pub fn warnings(&self) -> &[String] {
        either!(&self.run, run => run.warnings())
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
    ///
    /// If the GPU is lost, stalls or drops work, the run goes back to the samples that it last read from
    /// it. With [`Backend::Auto`] it warns and goes on. Otherwise this fails, and those samples can still
    /// be had from [`measurement`](Self::measurement) and [`checkpoint`](Self::checkpoint).
    pub fn step(&mut self, time: Duration) -> Result<Progress> {
        self.step_unless(time, &AtomicBool::new(false))
    }

    /// Like [`step`](Self::step), but another thread or a signal handler can cancel it by raising `cancel`.
    ///
    /// Learning, which comes before a radio run's first batch, then stops at once. A batch is
    /// never cut short, so `time` bounds the wait. The run stays sound: read it, save it or step on.
    pub fn step_unless(&mut self, time: Duration, cancel: &AtomicBool) -> Result<Progress> {
        either!(&mut self.run, run => run.step_unless(time, cancel))
    }

    /// Like [`step`](Self::step), but gives a first result at once.
    ///
    /// A radio run starts by learning where waves go, which can take seconds. A preview makes do with
    /// less, so it is noisier or coarser. It shows in [`measurement`](Self::measurement)
    /// until the run's first samples replace it, and is no part of the run or of a checkpoint. Where the run has begun,
    /// or needs no such wait, this is a step of the run itself.
    pub fn preview(&mut self, time: Duration) -> Result<Progress> {
        match &mut self.run {
            Run::Sampling(run) => run.preview(time),
            Run::Map(run) => run.preview(time),
            Run::Links(_) => self.step(time),
        }
    }

    /// How far it has come.
    pub fn progress(&self) -> Progress {
        either!(&self.run, run => run.progress())
    }

    /// The result so far, of whole samples. If the GPU has failed, it is the last that was sound.
    pub fn measurement(&self) -> Result<Measurement> {
        either!(&self.run, run => run.measurement())
    }

    /// Confines the run to one part of its samples. Call it before tracing or resuming.
    pub fn set_shard(&mut self, shard: Shard) -> Result<()> {
        if self.progress().samples > 0 {
            return Err(Error::input("a shard must be set before tracing or resuming"));
        }
        if shard.samples(self.scene()).is_empty() {
            return Err(Error::input(format!("part {shard} has no samples; use more, or fewer parts")));
        }
        either!(&mut self.run, run => run.shard = shard);
        Ok(())
    }

    /// All that has been traced, to be saved, resumed or merged.
    pub fn checkpoint(&self) -> Result<Checkpoint> {
        either!(&self.run, run => run.checkpoint())
    }

    /// Goes on from a checkpoint of the same scene and shard. Call it before tracing.
    ///
    /// The scene's samples and time limit may have changed, and count what the checkpoint holds.
    /// A search for paths cannot be saved, and starts again.
    ///
    /// So does a run whose checkpoint has another revision of the physics, or another estimator. That is
    /// logged, and the file that it was read from is copied to `NAME.old`. A map with [`Estimator::Auto`](crate::Estimator::Auto)
    /// takes the checkpoint's.
    pub fn resume(&mut self, checkpoint: Checkpoint) -> Result<Progress> {
        if self.progress().samples > 0 {
            return Err(Error::input("a checkpoint must be resumed before tracing"));
        }
        // The choice depends on the samples, and more of those must not cost what has been traced.
        if let Some((backend, estimator)) = self.choosing.zip(checkpoint.other_estimator(self.scene())) {
            let (mut scene, shard) = (self.scene().clone(), either!(&self.run, run => run.shard));
            scene.settings.estimator = estimator;
            let other = Solver::new(backend).start_once(scene)?;
            let new = other.warnings().iter().filter(|warning| !self.warnings().contains(warning));
            new.for_each(|warning| log::warn!("{warning}"));
            *self = other;
            self.set_shard(shard)?;
        }
        match checkpoint.unless_outdated(self.scene()).map_err(Error::input)? {
            Some(checkpoint) => either!(&mut self.run, run => run.resume(checkpoint)),
            None => Ok(self.progress()),
        }
    }

    /// Follows one path from the transmitter with this index towards `target`, to be drawn.
    ///
    /// A path is random, and each `attempt` draws anew. Of some hundreds, one that diffracts and reaches
    /// the sensor is preferred. Lamps cannot be aimed, so for light `transmitter` is ignored, and the
    /// path is the one from any lamp that lands nearest `target`. The run is not changed.
    pub fn beam(&self, transmitter: usize, target: [f64; 3], attempt: u32) -> Result<Beam> {
        let sampling = match (&self.run, self.drawing.get()) {
            (Run::Sampling(sampling), _) | (_, Some(sampling)) => sampling,
            _ => {
                let sampling = Solver::new(Backend::Cpu).start_sampling(self.scene().clone())?;
                self.drawing.get_or_init(|| Box::new(sampling))
            }
        };
        sampling.beam(transmitter, target, attempt)
    }
}
