//! A scene of light, as the GPU's wavefront loop sees it. Its layers are the analysers.

use std::ops::Range;

use glam::Vec4;

use super::kernels::{FINISHES, LAMPS, PATCHES, ROUTES, SHADING, TABLES, kernels};
use super::records::{Path, Setup, Stage, Vertex};
use super::world::World;
use crate::Result;
use crate::gpu::{Bindings, Buffers, Device, Kernel, SOURCE, TRACE, Work};

const _: () = assert!(Stage::Source as usize == SOURCE && Stage::Trace as usize == TRACE);

constants! {
    // The bindings of the `Setup`, and of a sample's state.
    SETUP = 40;
    SLOTS = 8;
    VERTICES = 45;
    OUTLINES = 46;
}

impl Work for World {
    fn bind(&self, bindings: &mut Bindings) -> Result<()> {
        bindings.per_batch(SETUP, size_of::<Setup>());
        bindings.mix_batches();
        bindings.geometry(self)?;
        bindings.table(SHADING, "shaded triangles", &self.shading)?;
        bindings.table(FINISHES, "materials", &self.finishes)?;
        bindings.table(LAMPS, "lights", &self.lamps)?;
        bindings.table(TABLES, "words of textures and spectra", &self.tables.words)?;
        bindings.table(PATCHES, "patches of coherent light", &self.bench.patches)?;
        bindings.table(ROUTES, "routes of coherent light", &self.bench.routes)?;

        bindings.per_path(SLOTS, "paths", size_of::<Path>());
        bindings.per_path(VERTICES, "vertices", self.setup.vertices as usize * size_of::<Vertex>());
        bindings.per_path(OUTLINES, "outlines", self.setup.edge_list() as usize * size_of::<Vec4>());
        bindings.film(self.cells())
    }

    fn kernels(&self, device: &Device, buffers: &Buffers) -> Result<Vec<Kernel>> {
        kernels(device, buffers, &self.setup)
    }

    fn batch(&self, layer: usize, samples: Range<u64>) -> Vec<u8> {
        bytemuck::bytes_of(&self.setup.batch(layer, samples.start)).to_vec()
    }
}
