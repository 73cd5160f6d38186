//! Opens an adapter with no optional feature, and turns its faults into errors.

use std::sync::{Arc, Mutex, mpsc};

use super::limits::STORAGE_TEXTURES;
use super::program::Programs;
use crate::{Error, Result};

#[derive(Clone)]
pub(crate) struct Device {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub name: String,
    /// Whether it is a real GPU, as opposed to a driver that runs on the CPU.
    pub hardware: bool,
    /// The first fault that the driver reported.
    fault: Arc<Mutex<Option<String>>>,
    /// Whoever holds this keeps the kernels from submitting work.
    pub gate: Arc<Mutex<()>>,
    pub(super) programs: Programs,
}

/// Bytes on their way to the host.
pub(super) struct Reading {
    staging: wgpu::Buffer,
    submission: wgpu::SubmissionIndex,
    mapped: mpsc::Receiver<std::result::Result<(), wgpu::BufferAsyncError>>,
}

impl Device {
    /// The best adapter, which may be a software one.
    pub fn any() -> Result<Self> {
        Self::open(&best_adapter().ok_or_else(|| {
            Error::failure(
                "no GPU adapter was found; install a Vulkan driver (mesa-vulkan-drivers has one \
                 that needs no GPU) or use the CPU back end",
            )
        })?)
    }

    /// The best real GPU, if there is one.
    pub fn hardware() -> Option<Result<Self>> {
        best_adapter().filter(is_hardware).map(|adapter| Self::open(&adapter))
    }

    /// What the kernels ask of an adapter.
    pub fn descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        let offered = adapter.limits();
        // The defaults are enough for the kernels. Larger ones only make room, or gain speed.
        let required_limits = wgpu::Limits {
            max_buffer_size: offered.max_buffer_size,
            max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
            max_storage_textures_per_shader_stage: offered
                .max_storage_textures_per_shader_stage
                .min(STORAGE_TEXTURES),
            max_texture_dimension_2d: offered.max_texture_dimension_2d,
            ..Default::default()
        };
        wgpu::DeviceDescriptor {
            required_limits,
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        }
    }

    fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let (device, queue) = pollster::block_on(adapter.request_device(&Self::descriptor(adapter)))
            .map_err(|error| Error::failure(format!("cannot open {}: {error}", adapter.get_info().name)))?;
        Ok(Self::adopt(adapter, device, queue))
    }

    /// Takes up a device that was opened with `descriptor`, such as a window's.
    pub fn adopt(adapter: &wgpu::Adapter, device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let fault = Arc::new(Mutex::new(None));
        let [on_error, on_loss] = [fault.clone(), fault.clone()];
        device.on_uncaptured_error(Arc::new(move |error| {
            if let Ok(mut first) = on_error.lock() {
                first.get_or_insert(error.to_string());
            }
        }));
        // A loss explains any fault that was reported before it.
        device.set_device_lost_callback(move |_, message| {
            if let Ok(mut fault) = on_loss.lock() {
                *fault = Some(format!("the device was lost. {message}").trim_end().to_owned());
            }
        });
        let (name, hardware) = (adapter.get_info().name, is_hardware(adapter));
        Self { device, queue, name, hardware, fault, gate: Arc::default(), programs: Programs::default() }
    }

    /// Fails if the driver has reported a fault.
    pub fn check(&self) -> Result<()> {
        let fault = || self.fault.lock().ok().and_then(|fault| fault.clone());
        if fault().is_some() {
            // A lost device first shows as invalid resources, and says why only when polled.
            self.device.poll(wgpu::PollType::wait_indefinitely()).ok();
        }
        fault().map_or(Ok(()), |message| Err(self.error(message)))
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::failure(format!("{}: {cause}", self.name))
    }

    pub fn buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let descriptor =
            wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false };
        self.device.create_buffer(&descriptor)
    }

    /// Ends `encoder` with a copy of the buffer's first `size` bytes, submits it, and waits for them.
    pub fn read(&self, encoder: wgpu::CommandEncoder, buffer: &wgpu::Buffer, size: u64) -> Result<Vec<u32>> {
        self.finish_reading(self.start_reading(encoder, buffer, size))
    }

    /// Like `read`, with no wait.
    pub(super) fn start_reading(
        &self,
        mut encoder: wgpu::CommandEncoder,
        buffer: &wgpu::Buffer,
        size: u64,
    ) -> Reading {
        let staging =
            self.buffer("staging", size, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
        encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, size);
        let submission = self.submit(encoder);
        let (sender, mapped) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |result| drop(sender.send(result)));
        Reading { staging, submission, mapped }
    }

    pub(super) fn finish_reading(&self, reading: Reading) -> Result<Vec<u32>> {
        self.wait(reading.submission)?;
        reading.mapped.recv().map_err(|error| self.error(error))?.map_err(|error| self.error(error))?;
        let bytes = reading.staging.get_mapped_range(..).map_err(|error| self.error(error))?;
        Ok(bytemuck::cast_slice(&bytes).to_vec())
    }

    pub fn submit(&self, encoder: wgpu::CommandEncoder) -> wgpu::SubmissionIndex {
        let commands = encoder.finish();
        let _turn = self.gate.lock();
        self.queue.submit([commands])
    }

    /// Waits for this submission, and not for later ones.
    pub(super) fn wait(&self, submission: wgpu::SubmissionIndex) -> Result<()> {
        self.check()?;
        let wait = wgpu::PollType::Wait { submission_index: Some(submission), timeout: None };
        self.device.poll(wait).map_err(|error| self.error(error))?;
        self.check()
    }

    pub fn instance() -> wgpu::InstanceDescriptor {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        // Only our own kernel writes the dispatch sizes, and it keeps them within the pool.
        descriptor.flags.remove(wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL);
        descriptor
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }
}

fn is_hardware(adapter: &wgpu::Adapter) -> bool {
    adapter.get_info().device_type != wgpu::DeviceType::Cpu
}

fn best_adapter() -> Option<wgpu::Adapter> {
    let options = wgpu::RequestAdapterOptions {
        power_preference: wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance),
        ..Default::default()
    };
    pollster::block_on(wgpu::Instance::new(Device::instance()).request_adapter(&options)).ok()
}
