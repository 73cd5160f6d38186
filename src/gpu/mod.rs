//! The wavefront loop on a GPU. It runs any kind of `Work`, and knows no physics.
//!
//! A pool of paths moves between the stages' queues. A path that ends goes back to the source's
//! queue, where it takes the next sample of the batches that wait.
//! The GPU sizes every dispatch itself.

mod buffers;
mod device;
mod kernel;
mod limits;
mod pool;
mod profile;
mod program;
pub(crate) mod records;
#[cfg(feature = "wgpu30")]
mod resolve;
mod scheduler;
pub(crate) mod shader;
mod table;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod watchdog;
mod work;

use std::mem::offset_of;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use buffers::{Bindings, Buffers, FILM};
pub(crate) use device::Device;
pub(crate) use kernel::Kernel;
use limits::Limits;
pub(crate) use profile::KernelTime;
use records::{BATCH_RING, Control};
#[cfg(feature = "wgpu30")]
pub(crate) use resolve::{Combine, Recipe};
pub(crate) use scheduler::Tally;
use scheduler::{Scheduler, Until};
#[cfg(feature = "wgpu30")]
pub(crate) use watchdog::catch_panic;
pub(crate) use work::{SOURCE, TRACE, Work};

use crate::Result;

/// The pool grows only to a size that the batch would fill this many times.
const FILLINGS: u32 = 4;

/// Calls that wait take `is_late`, which says whether the run should have ended. A driver that does not
/// answer is then given up sooner.
pub(crate) struct Tracer {
    device: Device,
    buffers: Buffers,
    kernels: Vec<Kernel>,
    /// Whether the queues hold the whole pool.
    is_filled: bool,
    scheduler: Mutex<Scheduler>,
}

impl Tracer {
    pub fn new(device: Device, work: &dyn Work) -> Result<Self> {
        let limits = Limits::of(&device);
        Self::within(device, work, limits)
    }

    fn within(device: Device, work: &dyn Work, limits: Limits) -> Result<Self> {
        let buffers = Buffers::new(&device, work, limits)?;
        let kernels = work.kernels(&device, &buffers)?;
        let tracer = Self { device, buffers, kernels, is_filled: false, scheduler: Mutex::default() };
        // Some drivers compile a kernel only at its first dispatch.
        tracer.fill_queue(SOURCE, 0);
        for kernel in tracer.kernels.chunks(1) {
            tracer.device.while_compiling(|| tracer.run(kernel))?;
        }
        Ok(tracer)
    }

    pub fn device(&self) -> &Device {
        &self.device
    }

    /// Fills an array of `Bindings::storage`. Paths that are in flight would see that, so `drain` first.
    pub fn write(&self, binding: u32, bytes: &[u8]) {
        self.device.queue.write_buffer(&self.buffers.parts(binding)[0], 0, bytes);
    }

    /// The words of an output. It holds parts of the samples that are in flight, so `drain` first.
    pub fn read(&self, binding: u32, is_late: &dyn Fn() -> bool) -> Result<Vec<u32>> {
        let mut words = Vec::new();
        for part in self.buffers.parts(binding) {
            words.append(&mut self.device.read(self.device.encoder(), part, part.size(), is_late)?);
        }
        Ok(words)
    }

    /// The same for the first `bytes` of an array of `Bindings::storage`.
    pub fn read_start(&self, binding: u32, bytes: u64, is_late: &dyn Fn() -> bool) -> Result<Vec<u32>> {
        self.device.read(self.device.encoder(), &self.buffers.parts(binding)[0], bytes, is_late)
    }

    /// Sets an output to zero.
    pub fn clear(&self, binding: u32) -> Result<()> {
        let mut encoder = self.device.encoder();
        self.buffers.parts(binding).iter().for_each(|part| encoder.clear_buffer(part, 0, None));
        self.device.submit(encoder)
    }

    /// Queues a batch of at most 2³⁰ samples, and returns when the next is needed to keep the pool full.
    pub fn start_batch(
        &mut self,
        work: &dyn Work,
        layer: usize,
        samples: Range<u64>,
        is_late: &dyn Fn() -> bool,
    ) -> Result<Tally> {
        let size = self.pool_for((samples.end - samples.start) as u32);
        if !self.is_filled || size > self.buffers.pool.size {
            self.drain(is_late)?;
            self.grow(size);
            self.fill_queue(SOURCE, self.buffers.pool.size);
            self.is_filled = true;
        }
        let run = |until| self.scheduler().run(&self.device, &self.buffers, &self.kernels, until, is_late);
        run(Until::Room(layer))?;
        if !samples.is_empty() {
            self.admit(work, layer, samples);
            run(Until::Hungry)?;
        }
        Ok(self.take_tally())
    }

    /// Waits for the paths in flight to end.
    pub fn drain(&self, is_late: &dyn Fn() -> bool) -> Result<Tally> {
        let mut scheduler = self.scheduler();
        scheduler.run(&self.device, &self.buffers, &self.kernels, Until::Ended, is_late)?;
        Ok(scheduler.tally)
    }

    /// What has been done since the tally was last taken.
    pub fn tally(&self) -> Tally {
        self.scheduler().tally
    }

    pub fn take_tally(&mut self) -> Tally {
        std::mem::take(&mut self.scheduler().tally)
    }

    /// The samples that are in flight.
    pub fn backlog(&self) -> u64 {
        self.scheduler().backlog(self.buffers.pool.size).into()
    }

    fn scheduler(&self) -> MutexGuard<'_, Scheduler> {
        self.scheduler.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The largest pool that this many samples keep full, and whose rounds should stay short.
    fn pool_for(&self, samples: u32) -> u32 {
        let pool = &self.buffers.pool;
        let Some(round) = self.scheduler().round_time() else { return pool.size };
        let by_time = f64::from(pool.size) * self.buffers.limits.round_time.div_duration_f64(round);
        1 << (by_time as u32).min(samples / FILLINGS).clamp(pool.size, pool.largest).ilog2()
    }

    /// Nothing may be in flight.
    fn grow(&mut self, size: u32) {
        if size > self.buffers.pool.size {
            match self.buffers.pool.resized(&self.device, size) {
                Some(pool) => self.buffers.pool = pool,
                None => self.buffers.pool.largest = self.buffers.pool.size,
            }
            self.kernels.iter_mut().for_each(|kernel| kernel.bind(&self.device, &self.buffers));
        }
    }

    /// Empties the queues, and puts the pool's first `count` slots in that of `stage`.
    fn fill_queue(&self, stage: usize, count: u32) {
        let (queue, pool) = (&self.device.queue, &self.buffers.pool);
        let mut control = Control {
            ring: 2 * pool.size,
            place_mask: self.buffers.places - 1,
            two: 2,
            ..Default::default()
        };
        control.tails[stage] = count;
        let ring = size_of::<Control>() as u64 + 4 * stage as u64 * u64::from(control.ring);
        queue.write_buffer(&pool.queues, 0, bytemuck::bytes_of(&control));
        queue.write_buffer(&pool.queues, ring, bytemuck::cast_slice(&Vec::from_iter(0..count)));
        self.scheduler().reset();
    }

    /// Hands the source a batch. Its place must be free.
    fn admit(&self, work: &dyn Work, layer: usize, samples: Range<u64>) {
        let (queue, count) = (&self.device.queue, (samples.end - samples.start) as u32);
        let (places, uniform) = (self.buffers.places, work.batch(layer, samples));
        let number = self.scheduler().admit(layer, count, places);
        queue.write_buffer(self.buffers.batch(), u64::from(number % places) * uniform.len() as u64, &uniform);
        let size = offset_of!(Control, samples) + 4 * (number % BATCH_RING) as usize;
        for (offset, word) in [(size, count), (offset_of!(Control, last_batch), number)] {
            queue.write_buffer(&self.buffers.pool.queues, offset as u64, bytemuck::bytes_of(&word));
        }
    }

    /// Dispatches each of these kernels once, and waits.
    fn run(&self, kernels: &[Kernel]) -> Result<Control> {
        let reading = scheduler::submit(&self.device, &self.buffers, kernels, 1, &|| false)?;
        scheduler::read(&self.device, reading, &|| false)
    }
}
