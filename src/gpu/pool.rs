//! The state of the paths in flight, and their queues.

use wgpu::BufferUsages as Usage;

use super::records::{Control, QUEUES};
use super::{Device, Limits};

/// No record is larger. A binding must have room for one, even where a run keeps none.
const LEAST_BYTES: u64 = 4096;

/// An array that has the same number of bytes for each path.
#[derive(Clone, Copy)]
pub(super) struct Array {
    pub binding: u32,
    pub label: &'static str,
    pub path_bytes: u64,
}

pub(super) struct Pool {
    /// How many paths can be in flight: a power of two.
    pub size: u32,
    /// The size that the limits allow.
    pub largest: u32,
    /// A `Control`, then each stage's ring of twice the size.
    pub queues: wgpu::Buffer,
    arrays: Vec<(Array, wgpu::Buffer)>,
}

/// The bytes that each path takes in the queues.
const QUEUE_BYTES: u64 = 8 * QUEUES as u64;

impl Pool {
    pub fn new(device: &Device, arrays: Vec<Array>, limits: &Limits) -> Self {
        let bytes = || arrays.iter().map(|array| array.path_bytes).chain([QUEUE_BYTES]);
        let room = (limits.buffer - size_of::<Control>() as u64) / bytes().fold(1, u64::max);
        let most = room.min(limits.state / bytes().sum::<u64>()).clamp(1, limits.largest_pool.into());
        let largest = 1 << most.ilog2();
        Self::allocate(device, arrays, limits.first_pool.min(largest), largest)
    }

    /// An empty pool of another size, unless the device has no room for it.
    pub fn resized(&self, device: &Device, size: u32) -> Option<Self> {
        let scope = device.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let pool =
            Self::allocate(device, self.arrays.iter().map(|&(array, _)| array).collect(), size, self.largest);
        pollster::block_on(scope.pop()).is_none().then_some(pool)
    }

    fn allocate(device: &Device, arrays: Vec<Array>, size: u32, largest: u32) -> Self {
        let buffer = |label, bytes: u64| {
            device.buffer(label, bytes.max(LEAST_BYTES), Usage::STORAGE | Usage::COPY_DST | Usage::COPY_SRC)
        };
        let paths = u64::from(size);
        Self {
            size,
            largest,
            queues: buffer("queues", size_of::<Control>() as u64 + paths * QUEUE_BYTES),
            arrays: arrays
                .into_iter()
                .map(|array| (array, buffer(array.label, paths * array.path_bytes)))
                .collect(),
        }
    }

    pub fn binding(&self, number: u32) -> Option<&wgpu::Buffer> {
        self.arrays.iter().find(|(array, _)| array.binding == number).map(|(_, buffer)| buffer)
    }
}
