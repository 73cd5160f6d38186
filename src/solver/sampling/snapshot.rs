//! Whole samples on the host, and the way back to them when a GPU fails.

use std::sync::{Arc, MutexGuard, PoisonError};
use std::time::Instant;

use super::{Pace, Sampling, Tracer};
use crate::film::Film;
use crate::{Error, Result, gpu};

/// A GPU's run takes a snapshot whenever its seconds have doubled, but within these intervals.
const INTERVALS: [f64; 2] = [2.0, 60.0];
/// And it traces at least this many times as long as a snapshot takes.
const TRACING_PER_SNAPSHOT: f64 = 25.0;

/// The run at a moment when no sample was in flight.
#[derive(Clone, Default)]
pub(super) struct Snapshot {
    /// None before the first sample.
    pub film: Option<Arc<Film>>,
    pub samples: u64,
    pub segments: u64,
    pub seconds: f64,
    /// The run's seconds at which the next is due.
    pub next: f64,
}

impl Snapshot {
    pub fn into_film(self, cells: usize) -> Film {
        let copy = |shared: Arc<Film>| Film::from_words(shared.words().collect());
        self.film.map_or_else(|| Film::new(cells), |film| Arc::try_unwrap(film).unwrap_or_else(copy))
    }
}

impl Sampling {
    pub(super) fn last_snapshot(&self) -> MutexGuard<'_, Snapshot> {
        self.snapshot.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The run as it is now. A GPU's is kept, in case the device fails.
    pub(super) fn take_snapshot(&self, is_late: &dyn Fn() -> bool) -> Result<Snapshot> {
        let mut last = self.last_snapshot();
        if last.samples == self.samples {
            return Ok(Snapshot { seconds: last.seconds.max(self.seconds), ..last.clone() });
        }
        let start = Instant::now();
        let mut film = self.tracer.film(&self.world, is_late)?;
        if let Some(earlier) = &self.earlier {
            film.add_film(earlier).map_err(Error::failure)?;
        }
        let late = if let Tracer::Gpu(gpu) = &self.tracer { gpu.tally() } else { gpu::Tally::default() };
        let (segments, seconds) = (self.segments + late.segments, self.seconds + late.time.as_secs_f64());
        let interval = seconds
            .clamp(INTERVALS[0], INTERVALS[1])
            .max(TRACING_PER_SNAPSHOT * start.elapsed().as_secs_f64());
        let (film, next) = (Some(Arc::new(film)), seconds + interval);
        let snapshot = Snapshot { film, samples: self.samples, segments, seconds, next };
        if let Tracer::Gpu(_) = self.tracer {
            *last = snapshot.clone();
        }
        Ok(snapshot)
    }

    /// The run as it is now or, if the GPU has failed, as it last was sound.
    pub(super) fn sound_snapshot(&self) -> Result<Snapshot> {
        match self.take_snapshot(&|| self.cancelled) {
            Err(error) if self.tracer.has_failed() => {
                let last = self.last_snapshot().clone();
                log::warn!("{error}; the result holds the first {} samples", last.samples);
                Ok(last)
            }
            result => result,
        }
    }

    /// If `result` is a failure of the GPU, goes back to the last snapshot, and on with the CPU if it may.
    ///
    /// The CPU then traces the very samples that were lost, so the result is that of an unbroken run.
    pub(super) fn recover_from(&mut self, result: Result<()>) -> Result<()> {
        let error = match result {
            Err(error) if self.tracer.has_failed() => error,
            other => return other,
        };
        let last = self.last_snapshot().clone();
        (self.samples, self.segments, self.pace, self.wait) =
            (last.samples, last.segments, Pace::default(), 0.0);
        if !self.falls_back {
            self.seconds = last.seconds;
            return Err(error);
        }
        let warning = format!("going on with the CPU after {} samples: {error}", last.samples);
        log::warn!("{warning}");
        self.warnings.push(warning);
        *self.last_snapshot() = Snapshot::default();
        (self.tracer, self.earlier) = (Tracer::Cpu(last.into_film(self.world.cells())), None);
        Ok(())
    }
}
