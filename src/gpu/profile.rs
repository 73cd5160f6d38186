//! Times each kernel by itself.

use std::time::{Duration, Instant};

use super::device::DROPPED;
use super::records::Control;
use super::{FILLINGS, SOURCE, Tracer, Work};
use crate::Result;
use crate::film::records::FAULT_CROWDED;

/// One kernel's part in a batch.
pub(crate) struct KernelTime {
    pub name: String,
    /// How many paths it was given, over all its dispatches.
    pub visits: u64,
    pub time: Duration,
    /// Of its dispatches.
    pub longest: Duration,
}

impl Tracer {
    /// Starts a batch with a wait after each dispatch, and gives it up when its last sample has
    /// started, so that the pool is full throughout. The film is then of no use.
    ///
    /// The times are the host's, so they need no optional feature, and include that wait.
    pub fn profile(&mut self, work: &dyn Work, samples: u64) -> Result<Vec<KernelTime>> {
        let samples = samples.max(u64::from(FILLINGS * self.buffers.pool.size));
        self.drain(&|| false)?;
        self.is_filled = false;
        self.fill_queue(SOURCE, self.buffers.pool.size);
        self.admit(work, 0, 0..samples);
        let blank = |name| KernelTime { name, visits: 0, time: Duration::ZERO, longest: Duration::ZERO };
        let mut times: Vec<_> = self.kernels.iter().map(|kernel| blank(kernel.name.clone())).collect();
        let taken = |control: &Control| control.ends.into_iter().fold(0, u32::wrapping_add);
        let mut before = Control::default();
        while u64::from(before.started) < samples && before.faults & !FAULT_CROWDED == 0 {
            for (kernel, total) in self.kernels.chunks(1).zip(&mut times) {
                let start = Instant::now();
                let after = self.run(kernel)?;
                let time = start.elapsed();
                if !after.is_complete(self.buffers.pool.size, self.buffers.film_parts()) {
                    return Err(self.device.fail(DROPPED));
                }
                total.visits += u64::from(taken(&after).wrapping_sub(taken(&before)));
                (total.time, total.longest) = (total.time + time, total.longest.max(time));
                before = after;
            }
        }
        self.fill_queue(SOURCE, 0);
        Ok(times)
    }
}
