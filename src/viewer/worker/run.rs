//! A simulation that is watched as it goes.

use std::cell::RefCell;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::status::{Settling, Status};
use crate::{CheckpointFile, Measurement, Mode, Output, Picture, Result, Simulation, Subject};

/// How long a preview is traced before the real run is begun.
const PREVIEW_TIME: Duration = Duration::from_millis(700);

pub(super) struct Run {
    pub simulation: Simulation,
    pub mode: Mode,
    /// The time that is left for the preview.
    preview: Duration,
    settling: RefCell<Settling>,
}

impl Run {
    pub fn new(simulation: Simulation, mode: Mode) -> Self {
        Self { simulation, mode, preview: PREVIEW_TIME, settling: RefCell::default() }
    }

    pub fn samples(&self) -> u64 {
        self.simulation.progress().samples
    }

    pub fn fraction(&self) -> f64 {
        self.simulation.progress().fraction
    }

    pub fn is_done(&self) -> bool {
        self.fraction() >= 1.0
    }

    /// Traces for about `time`. The step from preview to real run takes longer, unless `stop` is raised.
    pub fn step(&mut self, time: Duration, stop: &AtomicBool) -> Result<()> {
        if self.preview.is_zero() && self.simulation.progress().is_preview {
            return self.leave_preview(time, stop);
        }
        self.preview = self.preview.saturating_sub(time);
        self.simulation.preview(time).map(drop)
    }

    fn leave_preview(&mut self, time: Duration, stop: &AtomicBool) -> Result<()> {
        let previewed = self.samples();
        if self.simulation.step_unless(time, stop)?.is_preview {
            return Ok(());
        }
        // It catches up first, so that the picture does not get worse. Nor may it be left empty.
        while self.samples() == 0 || (self.samples() < previewed && !self.is_done() && !stop.load(Relaxed)) {
            self.simulation.step(time)?;
        }
        Ok(())
    }

    pub fn read(&self, subject: Subject) -> Result<(Picture, Status)> {
        let measurement = self.simulation.measurement()?;
        let status = Status::new(&self.simulation, &measurement, &mut self.settling.borrow_mut())?;
        Ok((measurement.picture(subject)?, status))
    }

    /// What is exported can be made again offline, and a checkpoint can be resumed. So it is no preview.
    fn result(&mut self) -> Result<Measurement> {
        if self.simulation.progress().is_preview || self.samples() == 0 {
            self.leave_preview(PREVIEW_TIME, &AtomicBool::new(false))?;
        }
        self.simulation.measurement()
    }

    /// Writes what the command line would for this extension, at the scene's present `exposure`.
    pub fn export(&mut self, path: &Path, subject: Subject, exposure: Option<f64>) -> Result<()> {
        let mut measurement = self.result()?;
        if measurement.is_light() {
            measurement.set_exposure(exposure)?;
        }
        let output = match (path.extension().unwrap_or_default().to_ascii_lowercase().to_str(), subject) {
            (Some("film"), _) => return CheckpointFile::new(path)?.write(&self.simulation.checkpoint()?),
            (Some("json"), _) => Output::statistics(path)?,
            (_, Subject::Map { quantity, .. }) => Output::map(path, quantity)?,
            _ => Output::image(path)?,
        };
        output.write(&measurement)
    }

    /// Writes the picture of this run's path gain against another's.
    pub fn export_difference(&mut self, other: &mut Self, path: &Path) -> Result<()> {
        Output::image(path)?.write_difference(&self.result()?, &other.result()?)
    }
}
