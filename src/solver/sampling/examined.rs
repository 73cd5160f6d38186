//! What the check of an adapter needs of a simulation beyond the public API.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::{Sampling, Tracer};
use crate::gpu::{Device, KernelTime};
use crate::solver::run::{BATCH_TIME, Backend};
use crate::solver::start::Solver;
use crate::{Measurement, Result, Scene};

/// How long it traces on, for the batches and the pool to grow, before its speed is taken.
const WARMING: Duration = Duration::from_millis(1500);

impl Sampling {
    /// Runs the scene on this device. Then it goes on, for its samples a second and its kernels' times.
    pub fn examine(scene: Scene, device: &Device) -> Result<(Measurement, f64, Vec<KernelTime>)> {
        let mut simulation = Solver::on(device.clone(), Backend::Gpu).start_sampling(scene)?;
        let going = AtomicBool::new(false);
        while simulation.step_unless(BATCH_TIME, &going)?.fraction < 1.0 {}
        let measurement = simulation.measurement()?;

        let settings = &mut Arc::make_mut(&mut simulation.scene).settings;
        (settings.samples, settings.time_limit) =
            (u64::MAX, Some(WARMING + Duration::from_secs_f64(simulation.seconds)));
        let mut pace = simulation.pace;
        while simulation.step_unless(WARMING / 3, &going)?.fraction < 1.0 {
            pace = simulation.pace;
        }
        let times = match &mut simulation.tracer {
            Tracer::Gpu(gpu) => simulation.world.with_work(|work| gpu.profile(work, pace.batch))?,
            Tracer::Cpu(_) => Vec::new(),
        };
        Ok((measurement, pace.speed(), times))
    }
}
