//! A map of coverage, as the GPU's wavefront loop sees it.

use std::ops::Range;

use super::records::{Fork, Path, Stage, Walk};
use crate::Result;
use crate::geometry::records::Segment;
use crate::gpu::shaders::Variant;
use crate::gpu::{Bindings, Buffers, Device, Kernel, SOURCE, TRACE, Work};
use crate::radio::records::{MATERIAL_LIMIT, Params};
use crate::radio::world::World;

const _: () = assert!(Stage::Source as usize == SOURCE && Stage::Trace as usize == TRACE);

/// The binding that the host writes the guide to, once it has learnt it.
pub(crate) const GUIDE: u32 = 7;

/// Its layers are the transmitters.
pub(crate) struct Coverage<'a>(pub &'a World);

impl Work for Coverage<'_> {
    fn bind(&self, bindings: &mut Bindings) -> Result<()> {
        let (world, first) = (self.0, &self.0.layers[0]);
        if first.diffraction == 0 {
            // The kernel `rays` reads the tables of four stages.
            bindings.prefer_textures();
        }
        bindings.per_batch(0, size_of::<Params>());
        bindings.uniform(1, "materials", &world.materials, MATERIAL_LIMIT as usize);
        bindings.geometry(world)?;
        bindings.table(31, "parts of its sensor", &world.sensor_tree)?;
        let guide_words = world.layers.last().map_or(0, Params::guide_end);
        bindings.storage(GUIDE, "transmitters' tables", 4 * u64::from(guide_words))?;

        let levels = first.max_depth as usize + 1;
        bindings.per_path(8, "paths", size_of::<Path>() + size_of::<Walk>());
        bindings.per_path(9, "segments", levels * size_of::<Segment>());
        bindings.per_path(30, "forks", first.diffraction as usize * levels * size_of::<Fork>());
        bindings.film(world.cells())
    }

    fn kernels(&self, device: &Device, buffers: &Buffers) -> Result<Vec<Kernel>> {
        let variant = Variant::of(&self.0.layers, buffers.holds_state());
        let runs = |stage: &Stage| {
            variant.waves || matches!(stage, Stage::Source | Stage::Trace | Stage::Deposit | Stage::Interact)
        };
        Stage::ALL
            .into_iter()
            .filter(runs)
            .map(|stage| Kernel::new(device, buffers, stage, variant))
            .collect()
    }

    fn batch(&self, layer: usize, samples: Range<u64>) -> Vec<u8> {
        bytemuck::bytes_of(&self.0.layers[layer].batch(samples)).to_vec()
    }
}
