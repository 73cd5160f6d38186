//! A scene in flat buffers, as one of the kinds of work that the wavefront loop runs.

use std::ops::Range;

use crate::film::Film;
use crate::geometry::Geometry;
use crate::gpu::Work;
use crate::math::quasirandom::whole_blocks;
use crate::radio::coverage::{self, Coverage};
use crate::{Scene, light, radio};

pub(crate) enum World {
    Radio(Box<radio::world::World>),
    Light(Box<light::world::World>),
}

impl World {
    pub fn new(scene: &Scene) -> Self {
        match scene.optics() {
            Some(optics) => Self::Light(Box::new(light::world::World::new(scene, optics))),
            None => Self::Radio(Box::new(radio::world::World::new(scene))),
        }
    }

    pub fn geometry(&self) -> &Geometry {
        match self {
            Self::Radio(world) => world,
            Self::Light(world) => world,
        }
    }

    /// The film's length.
    pub fn cells(&self) -> usize {
        match self {
            Self::Radio(world) => world.cells(),
            Self::Light(world) => world.cells(),
        }
    }

    /// Transmitters or analysers. Each is traced with the same samples.
    pub fn layers(&self) -> usize {
        match self {
            Self::Radio(world) => world.layers.len(),
            Self::Light(world) => world.analysers as usize,
        }
    }

    /// The size, near `size`, at which a batch from the sample `next` is spread most evenly.
    pub fn even_batch(&self, next: u64, size: u64, last: bool) -> u64 {
        match self {
            Self::Radio(_) if last => size,
            Self::Radio(world) => whole_blocks(next, size, world.layers[0].sensor.groups),
            Self::Light(world) => world.whole_passes(next, size, last),
        }
    }

    /// Lends it to a GPU.
    pub fn with_work<T>(&self, run: impl FnOnce(&dyn Work) -> T) -> T {
        match self {
            Self::Radio(world) => run(&Coverage(world)),
            Self::Light(world) => run(&**world),
        }
    }

    /// Adds a batch to the film on the CPU, and returns the number of central rays traced.
    pub fn trace_batch(&self, layer: usize, samples: Range<u64>, guide: &[f32], film: &Film) -> u64 {
        match self {
            Self::Radio(world) => {
                let params = &world.layers[layer].batch(samples);
                coverage::trace_batch(&coverage::Context { world, params, guide }, film)
            }
            Self::Light(world) => {
                let (count, setup) = (samples.end - samples.start, &world.setup.batch(layer, samples.start));
                light::trace_batch(&light::Context { world, setup }, count as u32, film)
            }
        }
    }

    /// Warns of the `FAULT_` bits that a run can go on with, and returns the others.
    pub fn excuse(&self, faults: u32) -> u32 {
        match self {
            Self::Radio(_) => faults,
            Self::Light(world) => world.excuse(faults),
        }
    }
}
