//! Keeps the device busy, and the host out of its way.
//!
//! Rounds of the stages are submitted ahead. Each submission ends with a copy of the queues' state,
//! which the host reads while the next one runs.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::buffers::Buffers;
use super::device::{DROPPED, Reading};
use super::kernel::Kernel;
use super::records::{BATCH_PLACES, Control};
use super::{Device, SOURCE, TRACE};
use crate::Result;
use crate::film::records::FAULT_CROWDED;

/// The most rounds of all the stages in one submission. There is one until their time is known.
const MOST_ROUNDS: u32 = 8;
/// A submission has as many as fit in this time, which is far from that at which a driver resets a GPU.
const SUBMISSION_TIME: Duration = Duration::from_millis(200);

/// Submissions that are under way when the host waits for the oldest.
const AHEAD: usize = 2;

/// What the device has done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    /// Central rays traced.
    pub segments: u64,
    /// The `FAULT_` bits.
    pub faults: u32,
    /// How long the host waited for it.
    pub time: Duration,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Until {
    /// The next batch's place is free for one of this layer.
    Room(usize),
    /// The submissions that are under way will start about all the samples that still wait.
    Hungry,
    /// Every sample has ended.
    Ended,
}

/// What the batches have left that had one place among the uniforms.
#[derive(Clone, Copy, Default)]
struct Place {
    layer: usize,
    /// The value of `Scheduler::admitted` after the latest.
    end: u32,
    /// The samples of them all. It wraps.
    samples: u32,
}

#[derive(Default)]
pub(super) struct Scheduler {
    /// Oldest first, each with the rounds before it.
    readings: VecDeque<(Reading, u32)>,
    /// The latest that has been read.
    control: Control,
    /// Samples that have been handed to the queues since they were last emptied. It wraps.
    admitted: u32,
    /// The batches that they came in.
    batches: u32,
    places: [Place; BATCH_PLACES as usize],
    /// Samples that the last submission started.
    intake: u32,
    /// What has been read, and not yet reported.
    pub tally: Tally,
    /// The time and the number of the rounds that had a full pool.
    busy: (Duration, u32),
}

impl Scheduler {
    /// Takes note that the queues have been emptied.
    pub fn reset(&mut self) {
        *self = Self { tally: self.tally, ..Self::default() };
    }

    /// Returns the batch's number.
    pub fn admit(&mut self, layer: usize, samples: u32, places: u32) -> u32 {
        let number = self.batches;
        (self.admitted, self.batches) = (self.admitted.wrapping_add(samples), number.wrapping_add(1));
        let place = &mut self.places[(number % places) as usize];
        *place = Place { layer, end: self.admitted, samples: place.samples.wrapping_add(samples) };
        number
    }

    /// Samples that have not ended yet.
    pub fn backlog(&self, pool: u32) -> u32 {
        // Every slot was in the source's queue at first, and goes back there when its sample ends.
        match self.control.ring {
            0 => self.admitted,
            _ => self.admitted.wrapping_sub(self.control.tails[SOURCE].wrapping_sub(pool)),
        }
    }

    /// The mean time of a round with a full pool, if there has been one.
    pub fn round_time(&self) -> Option<Duration> {
        self.busy.0.checked_div(self.busy.1)
    }

    /// Runs the stages until the goal is reached, or a fault.
    pub fn run(
        &mut self,
        device: &Device,
        buffers: &Buffers,
        kernels: &[Kernel],
        until: Until,
        is_late: &dyn Fn() -> bool,
    ) -> Result<()> {
        let mut has_run = false;
        while self.control.faults & !FAULT_CROWDED == 0 {
            // A batch gets at least one submission, so that the device is not left idle.
            if self.has_reached(until, buffers) && (has_run || until != Until::Hungry) {
                break;
            }
            has_run = true;
            let start = Instant::now();
            while self.readings.len() < AHEAD {
                let rounds = self.rounds();
                self.readings.push_back((submit(device, buffers, kernels, rounds, is_late)?, rounds));
            }
            let Some((oldest, rounds)) = self.readings.pop_front() else { continue };
            let control = read(device, oldest, is_late)?;
            if !control.is_complete(buffers.pool.size, buffers.film_parts()) {
                return Err(device.fail(DROPPED));
            }
            self.note(control);
            let time = start.elapsed();
            self.tally.time += time;
            if self.waiting() > 0 {
                self.busy = (self.busy.0 + time, self.busy.1 + rounds);
            }
        }
        Ok(())
    }

    fn rounds(&self) -> u32 {
        self.round_time()
            .map_or(1, |round| SUBMISSION_TIME.div_duration_f64(round) as u32)
            .clamp(1, MOST_ROUNDS)
    }

    fn has_reached(&self, until: Until, buffers: &Buffers) -> bool {
        match until {
            Until::Room(layer) => {
                let index = (self.batches % buffers.places) as usize;
                let place = self.places[index];
                let has_started = self.waiting() <= self.admitted.wrapping_sub(place.end);
                has_started && (place.layer == layer || self.control.ended[index] == place.samples)
            }
            Until::Hungry => self.waiting() <= AHEAD as u32 * self.intake,
            Until::Ended => self.backlog(buffers.pool.size) == 0,
        }
    }

    /// Samples that wait for a slot in the pool.
    fn waiting(&self) -> u32 {
        self.admitted.wrapping_sub(self.control.ends[SOURCE])
    }

    fn note(&mut self, control: Control) {
        // The counters wrap, but never all the way round between two readings.
        let rays = |control: &Control| {
            control.tails[TRACE].wrapping_sub(control.resumed_rays).wrapping_add(control.unqueued_rays)
        };
        self.tally.segments += u64::from(rays(&control).wrapping_sub(rays(&self.control)));
        self.tally.faults |= control.faults;
        self.intake = control.ends[SOURCE].wrapping_sub(self.control.ends[SOURCE]);
        self.control = control;
    }
}

pub(super) fn submit(
    device: &Device,
    buffers: &Buffers,
    kernels: &[Kernel],
    rounds: u32,
    is_late: &dyn Fn() -> bool,
) -> Result<Reading> {
    let mut encoder = device.encoder();
    let mut pass = encoder.begin_compute_pass(&Default::default());
    for kernel in (0..rounds).flat_map(|_| kernels) {
        kernel.record(&mut pass, buffers);
    }
    drop(pass);
    device.start_reading(encoder, &buffers.pool.queues, size_of::<Control>() as u64, is_late)
}

pub(super) fn read(device: &Device, reading: Reading, is_late: &dyn Fn() -> bool) -> Result<Control> {
    Ok(*bytemuck::from_bytes(bytemuck::cast_slice(&device.finish_reading(reading, is_late)?)))
}
