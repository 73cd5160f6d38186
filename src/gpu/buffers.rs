//! The buffers that the kernels bind, by the numbers in `shaders/lib/`.

use bytemuck::Pod;
use wgpu::BufferUsages as Usage;

use super::Device;
use crate::Result;
use crate::layout::{
    CELL_WORDS, Control, FilmPart, Fork, GUIDE_SIZE, MATERIAL_LIMIT, Material, Params, Path, QUEUES, Segment,
    Walk,
};
use crate::world::World;

/// Paths in flight. A real GPU needs many to stay busy; a CPU driver does best within its caches.
const HARDWARE_POOL: u64 = 1 << 17;
const SOFTWARE_POOL: u64 = 1 << 14;

/// The most bytes that any one array of light paths' state may take.
const LIGHT_STATE: u64 = 512 << 20;

const CELL_BYTES: u64 = 4 * CELL_WORDS as u64;

pub(super) struct Buffers {
    /// How many paths can be in flight: a power of two.
    pub pool: u32,
    pub params: wgpu::Buffer,
    pub guide: wgpu::Buffer,
    pub slots: wgpu::Buffer,
    pub segments: wgpu::Buffer,
    pub forks: wgpu::Buffer,
    /// A `Control`, then each stage's ring of twice the pool.
    pub queues: wgpu::Buffer,
    pub dispatch: wgpu::Buffer,
    /// The film, in parts that each fit one binding, and the `FilmPart` of each.
    pub film: Vec<[wgpu::Buffer; 2]>,
    /// Bindings from 40 on. The first is the `Setup`. Empty for radio.
    pub light: Vec<wgpu::Buffer>,
    marks: wgpu::Buffer,
    scene: [wgpu::Buffer; 6],
}

impl Buffers {
    /// No storage buffer is larger than `limit` bytes.
    pub fn new(device: &Device, world: &World, limit: u64) -> Result<Self> {
        let storage = |label: &str, size: u64| {
            if size > limit {
                let (size, limit) = (size.div_ceil(1 << 20), limit >> 20);
                let advice = "use the CPU back end, which has no such limit";
                return Err(device.error(format!(
                    "the {label} take {size} MiB, and a buffer holds {limit} MiB; {advice}"
                )));
            }
            Ok(device.buffer(label, size, Usage::STORAGE | Usage::COPY_DST | Usage::COPY_SRC))
        };
        let uniform =
            |label, size: usize| device.buffer(label, size as u64, Usage::UNIFORM | Usage::COPY_DST);
        let filled = |buffer: wgpu::Buffer, bytes: &[u8]| {
            device.queue.write_buffer(&buffer, 0, bytes);
            buffer
        };
        let constant = |label, (size, bytes)| Ok(filled(storage(label, size)?, bytes));

        let of_light = world.light.as_ref().map(|light| super::light::path_bytes(&light.setup));
        let slot_bytes = of_light.map_or((size_of::<Path>() + size_of::<Walk>()) as u64, |bytes| bytes[0]);
        let levels = u64::from(world.layers[0].max_depth + 1);
        let path_bytes = levels * size_of::<Segment>() as u64;
        let fork_bytes = if world.layers[0].diffraction == 1 { levels * size_of::<Fork>() as u64 } else { 0 };
        let wanted = if device.hardware { HARDWARE_POOL } else { SOFTWARE_POOL };
        let wanted = of_light
            .iter()
            .flatten()
            .map(|bytes| limit.min(LIGHT_STATE) / bytes.max(&1))
            .fold(wanted, u64::min);
        let pool = 1 << wanted.min(limit / slot_bytes.max(path_bytes).max(fork_bytes)).max(1).ilog2();

        let (cells, part_cells) = (world.cells() as u64, limit / CELL_BYTES);
        let film_part = |first: u64| {
            let count = part_cells.min(cells - first);
            let part = FilmPart { first: first as u32, count: count as u32, ..Default::default() };
            let range = filled(uniform("film part", size_of::<FilmPart>()), bytemuck::bytes_of(&part));
            Ok([storage("film cells", count * CELL_BYTES)?, range])
        };
        let materials = uniform("materials", MATERIAL_LIMIT as usize * size_of::<Material>());
        let light = match world.light.as_ref().zip(of_light) {
            None => Vec::new(),
            Some((light, [_, vertices, edges])) => vec![
                uniform("setup", 2 * size_of_val(&light.setup)),
                constant("triangles' corners", contents(&light.shading))?,
                constant("materials", contents(&light.finishes))?,
                constant("lights", contents(&light.lamps))?,
                constant("textures and spectra", contents(&light.tables.words))?,
                // A binding must have room for one item.
                storage("vertices", (pool * vertices).max(slot_bytes))?,
                storage("outlines", (pool * edges).max(slot_bytes))?,
            ],
        };
        Ok(Self {
            light,
            pool: pool as u32,
            params: uniform("params", size_of::<Params>()),
            guide: storage("transmitters' tables", world.layers.len() as u64 * 4 * u64::from(GUIDE_SIZE))?,
            slots: storage("paths", pool * slot_bytes)?,
            segments: storage("segments", pool * path_bytes)?,
            forks: storage("forks", (pool * fork_bytes).max(size_of::<Fork>() as u64))?,
            queues: storage("queues", size_of::<Control>() as u64 + QUEUES as u64 * 8 * pool)?,
            dispatch: device.buffer("dispatch", 12, Usage::STORAGE | Usage::INDIRECT),
            film: (0..cells).step_by(part_cells as usize).map(film_part).collect::<Result<_>>()?,
            marks: constant("sensor's parts", contents(&world.marks))?,
            scene: [
                filled(materials, bytemuck::cast_slice(&world.materials)),
                constant("triangles' boxes", contents(&world.triangle_tree))?,
                constant("triangles' planes", contents(&world.planes))?,
                constant("triangles", contents(&world.faces))?,
                constant("edges' boxes", contents(&world.edge_tree))?,
                constant("edges", contents(&world.wedges))?,
            ],
        })
    }

    /// The buffer with this binding number, when the film's `part` is the one in use.
    pub fn binding(&self, number: u32, part: usize) -> &wgpu::Buffer {
        match number {
            0 => &self.params,
            1..=6 => &self.scene[number as usize - 1],
            7 => &self.guide,
            8 => &self.slots,
            9 => &self.segments,
            10 => &self.queues,
            11 => &self.dispatch,
            31 => &self.marks,
            30 => &self.forks,
            40..=46 => &self.light[number as usize - 40],
            _ => &self.film[part][number as usize - 12],
        }
    }
}

/// A buffer's size and bytes. A binding cannot be empty, so there is room for one item at least.
fn contents<T: Pod>(items: &[T]) -> (u64, &[u8]) {
    ((items.len().max(1) * size_of::<T>()) as u64, bytemuck::cast_slice(items))
}
