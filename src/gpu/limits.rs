//! The sizes that a tracer keeps to on an adapter.

use std::time::Duration;

use super::Device;

/// As many as wgpu allows of sampled textures by default, and more than any kernel reads.
pub(super) const STORAGE_TEXTURES: u32 = 16;

#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// The most bytes in a storage buffer.
    pub buffer: u64,
    /// An array of the scene with more bytes than this goes in a texture.
    pub table: u64,
    pub texture_rows: u32,
    /// Whether textures are bound as storage, which lavapipe reads fastest.
    pub storage_textures: bool,
    /// Whether kernels read a path's state once and work on a copy. That would fill a GPU's registers,
    /// but a driver that runs on the CPU is slow to read a buffer.
    pub holds_state: bool,
    /// Paths in flight at first, and at most.
    pub first_pool: u32,
    pub largest_pool: u32,
    /// The most bytes that all their state may take.
    pub state: u64,
    /// The pool grows as long as a round of all the stages would stay shorter than this.
    pub round_time: Duration,
}

impl Limits {
    pub fn of(device: &Device) -> Self {
        let limits = device.device.limits();
        let buffer = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        let hardware = Self {
            buffer,
            table: buffer,
            texture_rows: limits.max_texture_dimension_2d,
            storage_textures: false,
            holds_state: false,
            first_pool: 1 << 14,
            largest_pool: 1 << 21,
            state: 1 << 30,
            round_time: Duration::from_millis(16),
        };
        // A driver that runs on the CPU does best within its caches.
        let software = Self {
            table: 0,
            storage_textures: limits.max_storage_textures_per_shader_stage >= STORAGE_TEXTURES,
            holds_state: true,
            first_pool: 1 << 13,
            largest_pool: 1 << 13,
            ..hardware
        };
        if device.hardware { hardware } else { software }
    }
}
