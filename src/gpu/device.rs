//! Opens an adapter with no optional feature, and turns its faults into errors.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, mpsc};

use super::limits::STORAGE_TEXTURES;
use super::program::Programs;
use super::watchdog::Watchdog;
use crate::{Error, Result};

pub(super) const DROPPED: &str = "the driver dropped some of the work that it was given";

#[derive(Clone)]
pub(crate) struct Device {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub name: String,
    /// Whether it is a real GPU, as opposed to a driver that runs on the CPU.
    pub hardware: bool,
    /// The first fault that was found. Nothing that the device does after it is trusted.
    fault: Arc<Mutex<Option<String>>>,
    /// Whoever holds this keeps the kernels from submitting work.
    pub gate: Arc<Mutex<()>>,
    pub(super) programs: Programs,
    /// It comes last, so that it outlives the handles above.
    driver: Arc<Driver>,
}

struct Driver {
    watchdog: Watchdog,
    /// Holds the number of the latest reading, with which that reading ends.
    stamp: wgpu::Buffer,
    readings: AtomicU32,
    /// Dropping the last handle to a queue waits for it, so the watchdog does that.
    queue: Option<wgpu::Queue>,
}

impl Drop for Driver {
    fn drop(&mut self) {
        let queue = self.queue.take();
        self.watchdog.call(&|| true, move || drop(queue)).ok();
    }
}

/// Bytes on their way to the host.
pub(super) struct Reading {
    staging: wgpu::Buffer,
    submission: wgpu::SubmissionIndex,
    stamp: u32,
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
        let stamp = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("stamp"),
            size: 4,
            usage: wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let (watchdog, readings) = (Watchdog::start(hardware), AtomicU32::new(1));
        let driver = Arc::new(Driver { watchdog, stamp, readings, queue: Some(queue.clone()) });
        Self {
            device,
            queue,
            name,
            hardware,
            fault,
            gate: Arc::default(),
            programs: Programs::default(),
            driver,
        }
    }

    /// Fails if the device has.
    pub fn check(&self) -> Result<()> {
        if self.fault().is_some() {
            // A lost device first shows as invalid resources, and says why only when polled.
            let device = self.device.clone();
            self.driver
                .watchdog
                .call(&|| true, move || device.poll(wgpu::PollType::wait_indefinitely()))
                .ok();
        }
        self.fault().map_or(Ok(()), |message| Err(self.error(message)))
    }

    /// Waits longer for the driver during `action`, which runs kernels for the first time.
    pub(super) fn while_compiling<T>(&self, action: impl FnOnce() -> T) -> T {
        self.driver.watchdog.compiling.store(true, Relaxed);
        let result = action();
        self.driver.watchdog.compiling.store(false, Relaxed);
        result
    }

    pub fn has_failed(&self) -> bool {
        self.fault().is_some()
    }

    fn fault(&self) -> Option<String> {
        self.fault.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Gives the device up, and returns the first cause for that.
    pub fn fail(&self, cause: impl std::fmt::Display) -> Error {
        let mut fault = self.fault.lock().unwrap_or_else(PoisonError::into_inner);
        self.error(fault.get_or_insert_with(|| cause.to_string()))
    }

    /// Calls the driver, unless it has failed. `is_late` cuts short the wait for one that does not answer.
    fn call<T: Send + 'static>(
        &self,
        is_late: &dyn Fn() -> bool,
        call: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        self.check()?;
        let result = self.driver.watchdog.call(is_late, call).map_err(|cause| self.fail(cause))?;
        self.check().map(|()| result)
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::failure(format!("{}: {cause}", self.name))
    }

    pub fn buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let descriptor =
            wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false };
        self.device.create_buffer(&descriptor)
    }

    /// Submits `encoder`, and waits until it is known to have run.
    pub fn submit(&self, encoder: wgpu::CommandEncoder) -> Result<()> {
        self.read(encoder, &self.driver.stamp, 0, &|| false).map(drop)
    }

    /// Ends `encoder` with a copy of the buffer's first `size` bytes, submits it, and waits for them.
    pub fn read(
        &self,
        encoder: wgpu::CommandEncoder,
        buffer: &wgpu::Buffer,
        size: u64,
        is_late: &dyn Fn() -> bool,
    ) -> Result<Vec<u32>> {
        self.finish_reading(self.start_reading(encoder, buffer, size, is_late)?, is_late)
    }

    /// Like `read`, with no wait.
    pub(super) fn start_reading(
        &self,
        mut encoder: wgpu::CommandEncoder,
        buffer: &wgpu::Buffer,
        size: u64,
        is_late: &dyn Fn() -> bool,
    ) -> Result<Reading> {
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        let (staging, stamps) = (self.buffer("staging", size + 4, usage), self.driver.stamp.clone());
        encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, size);
        encoder.copy_buffer_to_buffer(&stamps, 0, &staging, size, 4);
        let (queue, stamp) = (self.queue.clone(), self.driver.readings.fetch_add(1, Relaxed));
        let _turn = self.gate.lock();
        self.call(is_late, move || {
            // The stamp goes up with the uploads and comes back last, so it shows that all of them ran.
            queue.write_buffer(&stamps, 0, bytemuck::bytes_of(&stamp));
            let submission = queue.submit([encoder.finish()]);
            let (sender, mapped) = mpsc::channel();
            staging.map_async(wgpu::MapMode::Read, .., move |result| drop(sender.send(result)));
            Reading { staging, submission, stamp, mapped }
        })
    }

    /// Waits for this reading's submission, and not for later ones.
    pub(super) fn finish_reading(&self, reading: Reading, is_late: &dyn Fn() -> bool) -> Result<Vec<u32>> {
        let (device, Reading { staging, submission, stamp, mapped }) = (self.device.clone(), reading);
        let read = move || -> anyhow::Result<Vec<u32>> {
            device.poll(wgpu::PollType::Wait { submission_index: Some(submission), timeout: None })?;
            mapped.recv()??;
            Ok(bytemuck::cast_slice(&staging.get_mapped_range(..)?).to_vec())
        };
        let mut words = self.call(is_late, read)?.map_err(|error| self.fail(error))?;
        if words.pop() == Some(stamp) { Ok(words) } else { Err(self.fail(DROPPED)) }
    }

    pub fn instance() -> wgpu::InstanceDescriptor {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        // Only our own kernel writes the dispatch sizes, and it keeps them within the pool.
        descriptor.flags.remove(wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL);
        if cfg!(all(windows, target_arch = "x86_64")) {
            descriptor.backend_options.dx12.shader_compiler = wgpu::Dx12Compiler::StaticDxc.with_env();
        }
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
