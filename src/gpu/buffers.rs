//! All that the kernels bind, by the numbers in `shaders/lib/` and `shaders/light/lib/`.

use std::collections::BTreeMap;

use wgpu::BufferUsages as Usage;

use super::pool::Pool;
use super::records::FilmPart;
use super::table::Table;
use super::texels::Textures;
use super::{Device, Limits};
use crate::Result;
use crate::film::records::CELL_WORDS;
use crate::light::records::Setup;
use crate::physics::slab::Material;
use crate::radio::records::{MATERIAL_LIMIT, Params};
use crate::radio::world::World;

const CELL_BYTES: u64 = 4 * CELL_WORDS as u64;

pub(super) struct Buffers {
    pub pool: Pool,
    pub params: wgpu::Buffer,
    /// Light's `Setup`.
    pub setup: wgpu::Buffer,
    pub guide: wgpu::Buffer,
    pub dispatch: wgpu::Buffer,
    /// The film, in parts that each fit one binding, and the `FilmPart` of each.
    pub film: Vec<[wgpu::Buffer; 2]>,
    pub textures: Textures,
    materials: wgpu::Buffer,
    tables: BTreeMap<u32, Table>,
}

impl Buffers {
    pub fn new(device: &Device, world: &World, limits: &Limits) -> Result<Self> {
        let storage = |label: &str, size: u64| {
            if size > limits.buffer {
                let (size, limit) = (size.div_ceil(1 << 20), limits.buffer >> 20);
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

        let (cells, part_cells) = (world.cells() as u64, limits.buffer / CELL_BYTES);
        let film_part = |first: u64| {
            let count = part_cells.min(cells - first);
            let part = FilmPart { first: first as u32, count: count as u32, ..Default::default() };
            let range = filled(uniform("film part", size_of::<FilmPart>()), bytemuck::bytes_of(&part));
            Ok([storage("film cells", count * CELL_BYTES)?, range])
        };
        let materials = uniform("materials", MATERIAL_LIMIT as usize * size_of::<Material>());
        let tables = tables(device, world, limits)?;
        let textures = tables.iter().filter(|(_, table)| matches!(table, Table::Texture(_)));
        Ok(Self {
            pool: Pool::new(device, world, limits),
            params: uniform("params", size_of::<Params>()),
            setup: uniform("setup", 2 * size_of::<Setup>()),
            guide: storage(
                "transmitters' tables",
                world.layers.last().map_or(0, |layer| 4 * u64::from(layer.guide_end())),
            )?,
            dispatch: device.buffer("dispatch", 12, Usage::STORAGE | Usage::INDIRECT),
            film: (0..cells).step_by(part_cells as usize).map(film_part).collect::<Result<_>>()?,
            materials: filled(materials, bytemuck::cast_slice(&world.materials)),
            textures: Textures {
                bindings: textures.map(|(&number, _)| number).collect(),
                storage: limits.storage_textures,
            },
            tables,
        })
    }

    /// What has this binding number, when the film's `part` is the one in use.
    pub fn binding(&self, number: u32, part: usize) -> wgpu::BindingResource<'_> {
        let buffer = match number {
            0 => &self.params,
            1 => &self.materials,
            7 => &self.guide,
            10 => &self.pool.queues,
            11 => &self.dispatch,
            12 | 13 => &self.film[part][number as usize - 12],
            40 => &self.setup,
            _ => match self.pool.binding(number) {
                Some(buffer) => buffer,
                None => return self.tables[&number].resource(),
            },
        };
        buffer.as_entire_binding()
    }
}

fn tables(device: &Device, world: &World, limits: &Limits) -> Result<BTreeMap<u32, Table>> {
    let mut tables = BTreeMap::from([
        (2, Table::new(device, limits, "boxes round triangles", &world.triangle_tree)?),
        (3, Table::new(device, limits, "triangles' planes", &world.planes)?),
        (4, Table::new(device, limits, "triangles", &world.faces)?),
        (5, Table::new(device, limits, "boxes round edges", &world.edge_tree)?),
        (6, Table::new(device, limits, "edges", &world.wedges)?),
        (31, Table::new(device, limits, "parts of its sensor", &world.sensor_tree)?),
    ]);
    if let Some(light) = &world.light {
        tables.extend([
            (41, Table::new(device, limits, "shaded triangles", &light.shading)?),
            (42, Table::new(device, limits, "materials", &light.finishes)?),
            (43, Table::new(device, limits, "lights", &light.lamps)?),
            (44, Table::new(device, limits, "words of textures and spectra", &light.tables.words)?),
        ]);
    }
    Ok(tables)
}
