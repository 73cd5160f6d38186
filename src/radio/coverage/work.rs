//! A map of coverage, as the GPU's wavefront loop sees it.

use std::ops::Range;

use super::kernels::{AIMS, SENSOR_TREE, Slot, kernels};
use super::records::{Fork, Stage};
use crate::Result;
use crate::geometry::records::Segment;
use crate::gpu::{Bindings, Buffers, Device, Kernel, SOURCE, TRACE, Work};
use crate::radio::records::{MATERIAL_LIMIT, MATERIALS, PARAMS, Params, RECEIVER};
use crate::radio::world::World;

const _: () = assert!(Stage::Source as usize == SOURCE && Stage::Trace as usize == TRACE);

constants! {
    /// The binding that the host writes the guide to, once it has learnt it.
    GUIDE = 7;
    // Those of a path's state.
    SLOTS = 8;
    SEGMENTS = 9;
    FORKS = 30;
}

/// Its layers are the transmitters.
pub(crate) struct Coverage<'a>(pub &'a World);

impl Work for Coverage<'_> {
    fn bind(&self, bindings: &mut Bindings) -> Result<()> {
        let (world, first) = (self.0, &self.0.layers[0]);
        if first.diffraction == 0 {
            // The kernel `rays` reads the tables of four stages.
            bindings.prefer_textures();
        }
        bindings.per_batch(PARAMS, size_of::<Params>());
        bindings.mix_batches();
        bindings.uniform(MATERIALS, "materials", &world.materials, MATERIAL_LIMIT as usize);
        bindings.geometry(world)?;
        bindings.table(SENSOR_TREE, "parts of its sensor", &world.sensor_tree)?;
        if let Some(reception) = &world.reception {
            bindings.uniform(RECEIVER, "receiver", std::slice::from_ref(&*reception.receiver), 2);
            bindings.table(AIMS, "receivers' directions", &reception.aims)?;
        }
        let guide_words = world.layers.last().map_or(0, Params::guide_end);
        bindings.storage(GUIDE, "transmitters' tables", 4 * u64::from(guide_words))?;

        let levels = first.max_depth as usize + 1;
        bindings.per_path(SLOTS, "paths", size_of::<Slot>());
        bindings.per_path(SEGMENTS, "segments", levels * size_of::<Segment>());
        bindings.per_path(FORKS, "forks", first.diffraction as usize * levels * size_of::<Fork>());
        bindings.film(world.cells())
    }

    fn kernels(&self, device: &Device, buffers: &Buffers) -> Result<Vec<Kernel>> {
        kernels(device, buffers, self.0)
    }

    fn batch(&self, layer: usize, samples: Range<u64>) -> Vec<u8> {
        bytemuck::bytes_of(&self.0.layers[layer].batch(samples)).to_vec()
    }
}
