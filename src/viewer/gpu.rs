//! The window's device, which the kernels share.

use eframe::egui_wgpu::RenderState;
use wgpu::{TextureFormat, TextureUsages};

use crate::{Picture, wgpu30};

#[derive(Clone)]
pub(super) struct Gpu {
    pub shared: wgpu30::Gpu,
    pub device: wgpu::Device,
    queue: wgpu::Queue,
    /// Whether it is a real GPU, as opposed to a driver that runs on the CPU.
    pub is_hardware: bool,
}

impl Gpu {
    pub fn descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        let mut descriptor = wgpu30::Gpu::device_descriptor(adapter);
        descriptor.required_limits = descriptor.required_limits.using_resolution(adapter.limits());
        descriptor
    }

    pub fn of(RenderState { adapter, device, queue, .. }: &RenderState) -> Self {
        Self {
            shared: wgpu30::Gpu::new(adapter, device, queue),
            device: device.clone(),
            queue: queue.clone(),
            is_hardware: adapter.get_info().device_type != wgpu::DeviceType::Cpu,
        }
    }

    /// A texture that the kernels or `show` can fill. It has a texel for each cell, if it can.
    pub fn result_texture(&self, resolution: [u32; 2]) -> wgpu::Texture {
        let size = resolution.map(|side| side.min(self.device.limits().max_texture_dimension_2d));
        let copied = TextureUsages::COPY_DST | TextureUsages::COPY_SRC;
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::STORAGE_BINDING | copied;
        texture(&self.device, size, TextureFormat::Rgba32Float, 1, usage)
    }

    /// Fills a result's texture from the host.
    pub fn show(&self, field: &Picture, texture: &wgpu::Texture) {
        let [columns, rows] = field.resolution.map(|side| side as usize);
        let [width, height] = [texture.width(), texture.height()].map(|side| side as usize);
        let texel =
            |index| field.texels[index / width * rows / height * columns + index % width * columns / width];
        upload(&self.queue, texture, bytemuck::cast_slice(&Vec::from_iter((0..width * height).map(texel))));
        // Uploads are held until a submission, and a hidden window makes none.
        self.shared.hold(|| self.queue.submit([]));
    }
}

pub(super) fn texture(
    device: &wgpu::Device,
    [width, height]: [u32; 2],
    format: TextureFormat,
    sample_count: u32,
    usage: TextureUsages,
) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    })
}

/// Fills all of a texture, row after row.
pub(super) fn upload(queue: &wgpu::Queue, texture: &wgpu::Texture, bytes: &[u8]) {
    let bytes_per_row = Some((bytes.len() / texture.height() as usize) as u32);
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
    queue.write_texture(texture.as_image_copy(), bytes, layout, texture.size());
}
