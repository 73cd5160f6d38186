//! The two back ends behind one face.

use std::ops::Range;

use crate::film::Film;
use crate::film::records::{FAULT_FILM_FULL, FAULT_LOOP_CUT};
use crate::solver::world::World;
use crate::{Error, Result, gpu};

pub(super) enum Tracer {
    Cpu(Film),
    Gpu(Box<gpu::Tracer>),
}

impl Tracer {
    pub fn names(&self) -> (&'static str, String) {
        match self {
            Self::Cpu(_) => ("cpu", format!("{} threads", rayon::current_num_threads())),
            Self::Gpu(gpu) => ("gpu", gpu.device().name.clone()),
        }
    }

    /// Whether its device was lost, stalled or dropped work.
    pub fn has_failed(&self) -> bool {
        matches!(self, Self::Gpu(gpu) if gpu.device().has_failed())
    }

    /// The samples of all layers that have not ended yet.
    pub fn backlog(&self) -> u64 {
        if let Self::Gpu(gpu) = self { gpu.backlog() } else { 0 }
    }

    /// Waits for them, and fails if any sample raised a fault.
    pub fn drain(&self, world: &World, is_late: &dyn Fn() -> bool) -> Result<()> {
        match self {
            Self::Cpu(film) => explain(world, film.faults()),
            Self::Gpu(gpu) => explain(world, gpu.drain(is_late)?.faults),
        }
    }

    /// Returns the number of central rays traced. A GPU leaves the last samples in flight.
    pub fn trace(
        &mut self,
        world: &World,
        (layer, samples): (usize, Range<u64>),
        guide: &[f32],
        is_late: &dyn Fn() -> bool,
    ) -> Result<u64> {
        let (segments, faults) = match self {
            Self::Cpu(film) => (world.trace_batch(layer, samples, guide, film), film.faults()),
            Self::Gpu(gpu) => {
                let tally = world.with_work(|work| gpu.start_batch(work, layer, samples, is_late))?;
                (tally.segments, tally.faults)
            }
        };
        explain(world, faults).map(|()| segments)
    }

    /// A copy of the film, once the samples in flight have ended.
    pub fn film(&self, world: &World, is_late: &dyn Fn() -> bool) -> Result<Film> {
        self.drain(world, is_late)?;
        Ok(Film::from_words(match self {
            Self::Cpu(film) => film.words().collect(),
            Self::Gpu(gpu) => gpu.read(gpu::FILM, is_late)?,
        }))
    }

    pub fn clear_film(&mut self, world: &World) -> Result<()> {
        self.drain(world, &|| false)?;
        match self {
            Self::Cpu(film) => *film = Film::new(film.cells()),
            Self::Gpu(gpu) => gpu.clear(gpu::FILM)?,
        }
        Ok(())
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
