//! The wavefront back end.
//!
//! A pool of paths moves between the stages' queues. A path that ends goes back to the source's
//! queue, where it takes the batch's next sample. The GPU sizes every dispatch itself.

mod buffers;
mod device;
mod flight;
mod kernel;
mod light;
mod limits;
mod pool;
mod profile;
mod program;
pub(crate) mod records;
mod resolve;
mod shaders;
mod table;
#[cfg(test)]
mod tests;
mod texels;

use std::mem::offset_of;
use std::sync::{Mutex, MutexGuard, PoisonError};

use buffers::Buffers;
pub(crate) use device::Device;
use flight::Flight;
pub(crate) use flight::Tally;
use kernel::Kernel;
use limits::Limits;
pub(crate) use profile::KernelTime;
pub(crate) use resolve::{Combine, Recipe};

use self::records::Control;
use crate::Result;
use crate::film::Film;
use crate::light::records::Setup;
use crate::radio::coverage::records::Stage;
use crate::radio::records::Params;
use crate::radio::world::World;

/// The pool grows only to a size that the batch would fill this many times.
const FILLINGS: u32 = 4;

pub(crate) struct Tracer {
    device: Device,
    limits: Limits,
    buffers: Buffers,
    kernels: Vec<Kernel>,
    /// Present for a scene of light.
    setup: Option<Setup>,
    /// What the paths in flight belong to, with no samples in it.
    layer: Option<Box<Params>>,
    flight: Mutex<Flight>,
}

impl Tracer {
    pub fn new(device: Device, world: &World) -> Result<Self> {
        let limits = Limits::of(&device);
        Self::within(device, world, limits)
    }

    fn within(device: Device, world: &World, mut limits: Limits) -> Result<Self> {
        if world.light.is_none() && world.layers[0].diffraction == 0 {
            // The kernel `rays` reads more arrays than every adapter can bind as buffers.
            limits.table = 0;
        }
        let buffers = Buffers::new(&device, world, &limits)?;
        let runs = |stage: &Stage| {
            world.layers[0].diffraction == 1
                || !matches!(
                    stage,
                    Stage::SampleEdge
                        | Stage::Propagate
                        | Stage::Ballistic
                        | Stage::Cone
                        | Stage::Interfere
                        | Stage::Faces
                )
        };
        let (stages, variant) =
            (Stage::ALL.into_iter().filter(runs), shaders::Variant::of(&world.layers, limits.holds_state));
        let setup = world.light.as_ref().map(|light| light.setup);
        let kernels = match &setup {
            Some(setup) => light::kernels(&device, &buffers, setup)?,
            None => {
                stages.map(|stage| Kernel::new(&device, &buffers, stage, variant)).collect::<Result<_>>()?
            }
        };
        let tracer = Self { device, limits, buffers, kernels, setup, layer: None, flight: Mutex::default() };
        // Some drivers compile a kernel only at its first dispatch.
        tracer.load(&world.layers[0], Stage::Source, 0);
        tracer.run(&tracer.kernels)?;
        Ok(tracer)
    }

    pub fn adapter(&self) -> &str {
        &self.device.name
    }

    /// Paths that are in flight would go on by the new guide, so `settle` first.
    pub fn set_guide(&self, guide: &[f32]) {
        self.device.queue.write_buffer(&self.buffers.guide, 0, bytemuck::cast_slice(guide));
    }

    /// Adds a batch to the film. Returns the number of central rays traced, and the `FAULT_` bits.
    #[cfg(test)]
    pub fn trace_batch(&mut self, params: &Params) -> Result<(u64, u32)> {
        let early = self.start_batch(params)?;
        self.settle()?;
        let late = self.take_tally();
        Ok((early.segments + late.segments, early.faults | late.faults))
    }

    /// Starts all of a batch's samples, and leaves the last in flight: the layer's next batch takes
    /// their places as they end. So only the source may read which samples a batch has.
    pub fn start_batch(&mut self, params: &Params) -> Result<Tally> {
        let layer = params.batch(0..0);
        let same =
            self.layer.as_deref().is_some_and(|own| bytemuck::bytes_of(own) == bytemuck::bytes_of(&layer));
        let size = self.pool_for(params.sample_count);
        if !same || size > self.buffers.pool.size {
            self.settle()?;
            self.grow(size);
            self.load(params, Stage::Source, self.buffers.pool.size);
            self.layer = Some(Box::new(layer));
        }
        self.admit(params);
        self.flight().fly(&self.device, &self.buffers, &self.kernels, false)?;
        Ok(self.take_tally())
    }

    /// Waits for the paths in flight to end.
    pub fn settle(&self) -> Result<Tally> {
        let mut flight = self.flight();
        flight.fly(&self.device, &self.buffers, &self.kernels, true)?;
        Ok(flight.tally)
    }

    /// What has been done since the tally was last taken.
    pub fn tally(&self) -> Tally {
        self.flight().tally
    }

    pub fn take_tally(&mut self) -> Tally {
        std::mem::take(&mut self.flight().tally)
    }

    /// The samples that are in flight.
    pub fn backlog(&self) -> u64 {
        self.flight().backlog(self.buffers.pool.size).into()
    }

    fn flight(&self) -> MutexGuard<'_, Flight> {
        self.flight.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The largest pool that this many samples keep full, and whose rounds should stay short.
    fn pool_for(&self, samples: u32) -> u32 {
        let pool = &self.buffers.pool;
        let Some(round) = self.flight().round_time() else { return pool.size };
        let by_time = f64::from(pool.size) * self.limits.round_time.div_duration_f64(round);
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
    fn load(&self, params: &Params, stage: Stage, count: u32) {
        let (queue, pool) = (&self.device.queue, &self.buffers.pool);
        let mut control = Control { ring: 2 * pool.size, two: 2, ..Default::default() };
        control.tails[stage as usize] = count;
        let ring = size_of::<Control>() as u64 + 4 * stage as u64 * u64::from(control.ring);
        queue.write_buffer(&self.buffers.params, 0, bytemuck::bytes_of(params));
        queue.write_buffer(&pool.queues, 0, bytemuck::bytes_of(&control));
        queue.write_buffer(&pool.queues, ring, bytemuck::cast_slice(&Vec::from_iter(0..count)));
        self.flight().reset();
    }

    /// Hands the source a batch. All of the one before must have started.
    fn admit(&self, params: &Params) {
        let (queue, buffers) = (&self.device.queue, &self.buffers);
        self.flight().admit(params.sample_count);
        queue.write_buffer(&buffers.params, 0, bytemuck::bytes_of(params));
        if let Some(setup) = &self.setup {
            queue.write_buffer(&buffers.setup, 0, bytemuck::bytes_of(&setup.batch(params)));
        }
        queue.write_buffer(&buffers.pool.queues, offset_of!(Control, started) as u64, &[0; 4]);
    }

    /// Dispatches each of these kernels once, and waits.
    fn run(&self, kernels: &[Kernel]) -> Result<Control> {
        flight::read(&self.device, flight::submit(&self.device, &self.buffers, kernels, 1))
    }

    /// What is in flight is not in it.
    pub fn film(&self) -> Result<Film> {
        let mut words = Vec::new();
        for [cells, _] in &self.buffers.film {
            words.append(&mut self.device.read(self.device.encoder(), cells, cells.size())?);
        }
        Ok(Film::from_words(words))
    }
}
