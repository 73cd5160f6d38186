//! All that the kernels bind, by the numbers that the shaders give it.

use std::collections::BTreeMap;

use bytemuck::Pod;
use wgpu::BufferUsages as Usage;

use super::pool::{Array, Pool};
use super::records::{BATCH_PLACES, FilmPart};
use super::shader::{GEOMETRY, Reader};
use super::table::{Table, Textures};
use super::{Device, Limits, Work};
use crate::Result;
use crate::film::records::CELL_WORDS;
use crate::geometry::Geometry;

constants! {
    // The loop's own bindings. It also takes those of `GEOMETRY`.
    QUEUES = 10;
    DISPATCH = 11;
    FILM = 12;
    FILM_PART = 13;
    /// The uniforms of all the batches in flight, as an array.
    BATCHES = 14;
}

const CELL_BYTES: u64 = 4 * CELL_WORDS as u64;

enum Resource {
    /// One buffer, or one for each part of the film.
    Buffers(Vec<wgpu::Buffer>),
    Table(Table),
}

/// Takes a kind of work's declarations, and makes room for them on the device.
pub(crate) struct Bindings<'a> {
    device: &'a Device,
    limits: Limits,
    resources: BTreeMap<u32, Resource>,
    arrays: Vec<Array>,
    places: u32,
}

impl Bindings<'_> {
    /// Puts the tables that follow in textures, for a kernel that reads more than can be bound as buffers.
    pub fn prefer_textures(&mut self) {
        self.limits.table = 0;
    }

    /// An array that never changes. Errors count its items as so many `label`.
    pub fn table<T: Pod>(&mut self, reader: Reader, label: &str, items: &[T]) -> Result<()> {
        self.resources
            .insert(reader.binding, Resource::Table(Table::new(self.device, &self.limits, label, items)?));
        Ok(())
    }

    /// The tables that ray and cone queries read.
    pub fn geometry(&mut self, geometry: &Geometry) -> Result<()> {
        let [triangle_tree, planes, faces, edge_tree, wedges] = GEOMETRY;
        self.table(triangle_tree, "boxes round triangles", &geometry.triangle_tree)?;
        self.table(planes, "triangles' planes", &geometry.planes)?;
        self.table(faces, "triangles", &geometry.faces)?;
        self.table(edge_tree, "boxes round edges", &geometry.edge_tree)?;
        self.table(wedges, "edges", &geometry.wedges)
    }

    /// A uniform array with room for `length` items, which never changes.
    pub fn uniform<T: Pod>(&mut self, number: u32, label: &str, items: &[T], length: usize) {
        let buffer = self.uniform_buffer(label, length * size_of::<T>(), bytemuck::cast_slice(items));
        self.resources.insert(number, Resource::Buffers(vec![buffer]));
    }

    /// The uniform that `Work::batch` fills. A layer's paths must end before the next layer's start.
    pub fn per_batch(&mut self, number: u32, bytes: usize) {
        let buffer = self.uniform_buffer("batches", BATCH_PLACES as usize * bytes, &[]);
        self.resources
            .extend([number, BATCHES].map(|number| (number, Resource::Buffers(vec![buffer.clone()]))));
    }

    /// Lets several batches be in flight, of any layers. Kernels then find a path's in `BATCHES`, and may
    /// read only what all batches share from the uniform above.
    pub fn mix_batches(&mut self) {
        self.places = BATCH_PLACES;
    }

    /// An array in the pool, with so many bytes for each path in flight.
    pub fn per_path(&mut self, number: u32, label: &'static str, bytes: usize) {
        self.arrays.push(Array { binding: number, label, path_bytes: bytes as u64 });
    }

    /// An array of zeros: an input for `Tracer::write`, or an output for `Tracer::read`.
    pub fn storage(&mut self, number: u32, label: &str, bytes: u64) -> Result<()> {
        self.resources.insert(number, Resource::Buffers(vec![self.storage_buffer(label, bytes)?]));
        Ok(())
    }

    /// The output `FILM`, in parts that each fit one binding.
    pub fn film(&mut self, cells: usize) -> Result<()> {
        let (cells, part_cells) = (cells as u64, self.limits.buffer / CELL_BYTES);
        let (mut parts, mut ranges) = (Vec::new(), Vec::new());
        for first in (0..cells).step_by(part_cells as usize) {
            let count = part_cells.min(cells - first);
            let range = FilmPart { first: first as u32, count: count as u32, ..Default::default() };
            parts.push(self.storage_buffer("film cells", count * CELL_BYTES)?);
            ranges.push(self.uniform_buffer("film part", size_of::<FilmPart>(), bytemuck::bytes_of(&range)));
        }
        self.resources.extend([(FILM, Resource::Buffers(parts)), (FILM_PART, Resource::Buffers(ranges))]);
        Ok(())
    }

    fn uniform_buffer(&self, label: &str, size: usize, bytes: &[u8]) -> wgpu::Buffer {
        let buffer = self.device.buffer(label, size as u64, Usage::UNIFORM | Usage::COPY_DST);
        self.device.queue.write_buffer(&buffer, 0, bytes);
        buffer
    }

    fn storage_buffer(&self, label: &str, size: u64) -> Result<wgpu::Buffer> {
        if size > self.limits.buffer {
            let (size, limit) = (size.div_ceil(1 << 20), self.limits.buffer >> 20);
            let advice = "use the CPU back end, which has no such limit";
            let cause = format!("the {label} take {size} MiB, and a buffer holds {limit} MiB; {advice}");
            return Err(self.device.error(cause));
        }
        Ok(self.device.buffer(label, size, Usage::STORAGE | Usage::COPY_DST | Usage::COPY_SRC))
    }
}

pub(crate) struct Buffers {
    pub(super) pool: Pool,
    pub(super) dispatch: wgpu::Buffer,
    pub(super) textures: Textures,
    pub(super) limits: Limits,
    resources: BTreeMap<u32, Resource>,
    /// Batches that may be in flight at once: a power of two.
    pub(super) places: u32,
}

impl Buffers {
    pub(super) fn new(device: &Device, work: &dyn Work, limits: Limits) -> Result<Self> {
        let mut bindings =
            Bindings { device, limits, resources: BTreeMap::new(), arrays: Vec::new(), places: 1 };
        work.bind(&mut bindings)?;
        let Bindings { resources, arrays, places, .. } = bindings;
        let textures =
            resources.iter().filter(|(_, held)| matches!(held, Resource::Table(Table::Texture(_))));
        Ok(Self {
            pool: Pool::new(device, arrays, &limits),
            dispatch: device.buffer("dispatch", 12, Usage::STORAGE | Usage::INDIRECT),
            textures: Textures {
                bindings: textures.map(|(&number, _)| number).collect(),
                storage: limits.storage_textures,
            },
            limits,
            resources,
            places,
        })
    }

    /// How often a kernel that adds to all of the film must be dispatched.
    pub fn film_parts(&self) -> usize {
        self.parts(FILM).len()
    }

    /// See `Limits::holds_state`.
    pub fn holds_state(&self) -> bool {
        self.limits.holds_state
    }

    /// The buffers that have this number, outside the pool and the tables.
    pub(super) fn parts(&self, number: u32) -> &[wgpu::Buffer] {
        match self.resources.get(&number) {
            Some(Resource::Buffers(parts)) => parts,
            _ => &[],
        }
    }

    pub(super) fn batch(&self) -> &wgpu::Buffer {
        &self.parts(BATCHES)[0]
    }

    /// What has this binding number, when the film's `part` is the one in use.
    pub(super) fn binding(&self, number: u32, part: usize) -> wgpu::BindingResource<'_> {
        let buffer = match (number, self.resources.get(&number)) {
            (QUEUES, _) => &self.pool.queues,
            (DISPATCH, _) => &self.dispatch,
            (_, Some(Resource::Table(table))) => return table.resource(),
            (_, Some(Resource::Buffers(parts))) => parts.get(part).unwrap_or(&parts[0]),
            (_, None) => {
                self.pool.binding(number).expect("a kind of work declares all that its kernels bind")
            }
        };
        buffer.as_entire_binding()
    }
}
