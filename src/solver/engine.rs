//! The back end that finds and evaluates paths.

use super::run::Backend;
use super::start::open;
use crate::gpu::Device;
use crate::radio::paths::{Cpu, Gpu, Kernels, World};
use crate::scene::Statistics;
use crate::{Error, Result};

pub(super) struct Engine {
    backend: Backend,
    /// Its kernels and its name, unless the CPU traces.
    gpu: Option<(Gpu, String)>,
}

impl Engine {
    /// `device` is None if the CPU is to trace.
    pub fn new(
        world: &World,
        (backend, device): (Backend, Option<Result<Device>>),
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let gpu = open((backend, device), warnings, |device| {
            let name = device.name.clone();
            Ok((Gpu::new(device, world)?, name))
        })?;
        Ok(Self { backend, gpu })
    }

    pub fn kernels(&self) -> &dyn Kernels {
        self.gpu.as_ref().map_or(&Cpu, |(gpu, _)| gpu)
    }

    /// Those that name it.
    pub fn statistics(&self) -> Statistics {
        let (backend, device) = match &self.gpu {
            Some((_, name)) => ("gpu", name.clone()),
            None => ("cpu", format!("{} threads", rayon::current_num_threads())),
        };
        Statistics { backend, device, ..Statistics::default() }
    }

    pub fn name(&self) -> String {
        let Statistics { backend, device, .. } = self.statistics();
        format!("{backend} ({device})")
    }

    /// Leaves the step that failed to the CPU, unless the GPU was asked for.
    pub fn fall_back(&mut self, error: Error, samples: u64, warnings: &mut Vec<String>) -> Result<()> {
        if self.backend != Backend::Auto || self.gpu.take().is_none() {
            return Err(error);
        }
        let warning = format!("going on with the CPU after {samples} samples: {error}");
        log::warn!("{warning}");
        warnings.push(warning);
        Ok(())
    }
}
