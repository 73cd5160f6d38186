//! Times each kernel by itself.

use std::time::{Duration, Instant};

use super::Tracer;
use crate::Result;
use crate::layout::{Control, FAULT_CROWDED, Params, Stage};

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
    /// Adds a batch to the film, with a wait after each dispatch. The times are the host's, so they
    /// need no optional feature, and include that wait.
    pub fn profile(&mut self, params: &Params) -> Result<Vec<KernelTime>> {
        self.settle()?;
        self.layer = None;
        self.load(params, Stage::Source, self.buffers.pool.size);
        self.admit(params);
        let blank = |name| KernelTime { name, visits: 0, time: Duration::ZERO, longest: Duration::ZERO };
        let mut times: Vec<_> = self.kernels.iter().map(|kernel| blank(kernel.name.clone())).collect();
        let taken = |control: &Control| control.ends.into_iter().fold(0, u32::wrapping_add);
        let mut before = Control::default();
        while self.backlog() > 0 && before.faults & !FAULT_CROWDED == 0 {
            for (kernel, total) in self.kernels.chunks(1).zip(&mut times) {
                let start = Instant::now();
                let after = self.run(kernel)?;
                let time = start.elapsed();
                total.visits += u64::from(taken(&after).wrapping_sub(taken(&before)));
                (total.time, total.longest) = (total.time + time, total.longest.max(time));
                self.flight().note(after);
                before = after;
            }
        }
        Ok(times)
    }
}
