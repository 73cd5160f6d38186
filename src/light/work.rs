//! A scene of light, as the GPU's wavefront loop sees it. Its layers are the analysers.

use std::ops::Range;

use glam::Vec4;

use super::records::{Path, Setup, Stage, Vertex};
use super::world::World;
use crate::Result;
use crate::gpu::{Bindings, Buffers, Device, Kernel, SOURCE, TRACE, Work};

const _: () = assert!(Stage::Source as usize == SOURCE && Stage::Trace as usize == TRACE);

impl Work for World {
    fn bind(&self, bindings: &mut Bindings) -> Result<()> {
        bindings.per_batch(40, 2 * size_of::<Setup>());
        bindings.geometry(self)?;
        bindings.table(41, "shaded triangles", &self.shading)?;
        bindings.table(42, "materials", &self.finishes)?;
        bindings.table(43, "lights", &self.lamps)?;
        bindings.table(44, "words of textures and spectra", &self.tables.words)?;

        bindings.per_path(8, "paths", size_of::<Path>());
        bindings.per_path(45, "vertices", self.setup.vertices as usize * size_of::<Vertex>());
        bindings.per_path(46, "outlines", self.setup.edge_list() as usize * size_of::<Vec4>());
        bindings.film(self.cells())
    }

    fn kernels(&self, device: &Device, buffers: &Buffers) -> Result<Vec<Kernel>> {
        crate::gpu::light::kernels(device, buffers, &self.setup)
    }

    fn batch(&self, layer: usize, samples: Range<u64>) -> Vec<u8> {
        bytemuck::bytes_of(&self.setup.batch(layer, samples.start)).to_vec()
    }
}
