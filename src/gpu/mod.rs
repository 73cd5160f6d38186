//! The wavefront back end.
//!
//! A fixed pool of paths moves between the stages' queues. A path that ends goes back to the
//! source's queue, where it takes the batch's next sample. The GPU sizes every dispatch itself.

mod buffers;
mod device;
mod kernel;
mod light;
mod program;
mod resolve;
mod shaders;
#[cfg(test)]
mod tests;

use buffers::Buffers;
pub(crate) use device::Device;
use kernel::Kernel;
pub(crate) use resolve::{Combine, Recipe};

use crate::Result;
use crate::film::Film;
use crate::layout::light::Setup;
use crate::layout::{Control, FAULT_CROWDED, Params, Stage};
use crate::world::World;

/// Rounds of all the stages in one submission, after which the host looks at the queues.
const ROUNDS: usize = 8;

pub(crate) struct Tracer {
    device: Device,
    buffers: Buffers,
    kernels: Vec<Kernel>,
    /// Present for a scene of light.
    setup: Option<Setup>,
}

impl Tracer {
    pub fn new(device: Device, world: &World) -> Result<Self> {
        let limits = device.device.limits();
        Self::within(device, world, limits.max_storage_buffer_binding_size.min(limits.max_buffer_size))
    }

    fn within(device: Device, world: &World, buffer_limit: u64) -> Result<Self> {
        let buffers = Buffers::new(&device, world, buffer_limit)?;
        let runs = |stage: &Stage| {
            world.layers[0].diffraction == 1
                || !matches!(
                    stage,
                    Stage::Feed
                        | Stage::Carry
                        | Stage::Ballistic
                        | Stage::Cone
                        | Stage::Interfere
                        | Stage::Faces
                )
        };
        let stages = Stage::ALL.into_iter().filter(runs);
        let setup = world.light.as_ref().map(|light| light.setup);
        let kernels = match &setup {
            Some(setup) => light::kernels(&device, &buffers, setup)?,
            None => stages.map(|stage| Kernel::new(&device, &buffers, stage)).collect::<Result<_>>()?,
        };
        let mut tracer = Self { device, buffers, kernels, setup };
        // Some drivers compile a kernel only at its first dispatch.
        tracer.trace_batch(&world.layers[0])?;
        Ok(tracer)
    }

    pub fn adapter(&self) -> &str {
        &self.device.name
    }

    pub fn set_guide(&self, guide: &[f32]) {
        self.device.queue.write_buffer(&self.buffers.guide, 0, bytemuck::cast_slice(guide));
    }

    /// Adds a batch to the film. Returns the number of central rays traced, and the `FAULT_` bits.
    pub fn trace_batch(&mut self, params: &Params) -> Result<(u64, u32)> {
        self.load(params, Stage::Source, self.buffers.pool);
        let (mut segments, mut counted) = (0, 0u32);
        loop {
            let control = self.run(&self.kernels, ROUNDS)?;
            // The queues' counters wrap, but never all the way round between two looks.
            let traced = control.tails[Stage::Trace as usize].wrapping_sub(control.resumed_rays);
            segments += u64::from(traced.wrapping_sub(counted));
            counted = traced;
            let idle =
                control.tails[Stage::Source as usize].wrapping_sub(control.ends[Stage::Source as usize]);
            if control.faults & !FAULT_CROWDED != 0
                || (control.started == params.sample_count && idle == self.buffers.pool)
            {
                return Ok((segments, control.faults));
            }
        }
    }

    /// Empties the queues, and puts the pool's first `count` slots in that of `stage`.
    fn load(&self, params: &Params, stage: Stage, count: u32) {
        let (queue, buffers) = (&self.device.queue, &self.buffers);
        let mut control = Control { ring: 2 * buffers.pool, two: 2, ..Default::default() };
        control.tails[stage as usize] = count;
        let ring = size_of::<Control>() as u64 + 4 * stage as u64 * u64::from(control.ring);
        queue.write_buffer(&buffers.params, 0, bytemuck::bytes_of(params));
        if let Some(setup) = &self.setup {
            queue.write_buffer(&buffers.light[0], 0, bytemuck::bytes_of(&setup.batch(params)));
        }
        queue.write_buffer(&buffers.queues, 0, bytemuck::bytes_of(&control));
        queue.write_buffer(&buffers.queues, ring, bytemuck::cast_slice(&Vec::from_iter(0..count)));
    }

    fn run(&self, kernels: &[Kernel], rounds: usize) -> Result<Control> {
        let mut encoder = self.device.encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for kernel in std::iter::repeat_n(kernels, rounds).flatten() {
            kernel.record(&mut pass, &self.buffers);
        }
        drop(pass);
        let words = self.device.read(encoder, &self.buffers.queues, size_of::<Control>() as u64)?;
        Ok(*bytemuck::from_bytes(bytemuck::cast_slice(&words)))
    }

    pub fn film(&self) -> Result<Film> {
        let mut words = Vec::new();
        for [cells, _] in &self.buffers.film {
            words.append(&mut self.device.read(self.device.encoder(), cells, cells.size())?);
        }
        Ok(Film::from_words(words))
    }
}
