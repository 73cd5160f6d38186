//! An array of the scene on the device: in a storage buffer, or in a texture.
//!
//! A texture holds eight times what a binding must, and drivers that run on the CPU read it several
//! times as fast. Shaders read either through the function of its `Reader`.

use bytemuck::Pod;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use super::{Device, Limits};
use crate::Result;

/// The width that every adapter allows a texture.
const WIDTH: u32 = 8192;

/// Rows are sent this many at a time, so that no second copy of a large scene waits in memory.
const UPLOAD_ROWS: usize = 256;

/// The arrays that are in textures.
#[derive(Clone, Default)]
pub(crate) struct Textures {
    pub bindings: Vec<u32>,
    /// Whether they are bound as storage textures, which have no levels to look up.
    pub storage: bool,
}

/// How items of one size lie in a texture. None is split between rows.
pub(super) struct Packing {
    /// Four where they divide an item, else one.
    pub texel_words: u32,
    pub item_texels: u32,
    /// A power of two.
    pub row_items: u32,
}

impl Packing {
    pub fn of(item_bytes: u32) -> Self {
        let texel_words = if item_bytes.is_multiple_of(16) { 4 } else { 1 };
        let item_texels = item_bytes / (4 * texel_words);
        Self { texel_words, item_texels, row_items: 1 << (WIDTH / item_texels).ilog2() }
    }
}

pub(super) enum Table {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
}

impl Table {
    pub fn new<T: Pod>(device: &Device, limits: &Limits, label: &str, items: &[T]) -> Result<Self> {
        // A binding cannot be empty.
        let blank = [T::zeroed()];
        let items = if items.is_empty() { &blank } else { items };
        let size = size_of_val(items) as u64;
        if size <= limits.table {
            let buffer = device.buffer(label, size, BufferUsages::STORAGE | BufferUsages::COPY_DST);
            device.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(items));
            return Ok(Self::Buffer(buffer));
        }

        let packing = Packing::of(size_of::<T>() as u32);
        let row_items = items.len().min(packing.row_items as usize);
        let most = limits.texture_rows as usize * row_items;
        if items.len() > most {
            return Err(device.error(format!(
                "the scene has {} {label}, and a texture holds {most}; use the CPU back end, which has no such limit",
                items.len()
            )));
        }
        let extent = |items: usize, rows: usize| wgpu::Extent3d {
            width: items as u32 * packing.item_texels,
            height: rows as u32,
            depth_or_array_layers: 1,
        };
        let binding = if limits.storage_textures {
            TextureUsages::STORAGE_BINDING
        } else {
            TextureUsages::TEXTURE_BINDING
        };
        let texture = device.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: extent(row_items, items.len().div_ceil(row_items)),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: if packing.texel_words == 4 { TextureFormat::Rgba32Uint } else { TextureFormat::R32Uint },
            usage: binding | TextureUsages::COPY_DST,
            view_formats: &[],
        });
        let (whole, rest) = items.split_at(items.len() - items.len() % row_items);
        let mut origin = wgpu::Origin3d::ZERO;
        for block in whole.chunks(UPLOAD_ROWS * row_items).chain(rest.chunks(row_items)) {
            let across = row_items.min(block.len());
            let size = extent(across, block.len() / across);
            let bytes_per_row = Some((across * size_of::<T>()) as u32);
            device.queue.write_texture(
                wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                bytemuck::cast_slice(block),
                wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() },
                size,
            );
            origin.y += size.height;
            device.submit(device.encoder())?;
        }
        Ok(Self::Texture(texture.create_view(&Default::default())))
    }

    pub fn resource(&self) -> wgpu::BindingResource<'_> {
        match self {
            Self::Buffer(buffer) => buffer.as_entire_binding(),
            Self::Texture(view) => wgpu::BindingResource::TextureView(view),
        }
    }
}
