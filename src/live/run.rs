//! A simulation that is watched as it goes.

use std::cell::RefCell;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use glam::DVec3;

use super::light::Settling;
use super::{Beam, Field, Layout, Quantity, Selection, Status};
use crate::{CheckpointFile, Measurement, Mode, Output, Result, Simulation};

/// The first is the usual one.
pub(crate) const EXPORT_EXTENSIONS: &[&str] = &["png", "npy", "exr", "csv", "json", "film"];

/// How long a sketch is traced before the real run is begun.
const SKETCH_TIME: Duration = Duration::from_millis(700);

pub(crate) struct Run {
    simulation: Simulation,
    /// While the film holds a sketch, the time that is left for it.
    sketch: Option<Duration>,
    settling: RefCell<Settling>,
    /// What is doubtful about where things are.
    pub warnings: Vec<String>,
}

impl Run {
    pub(super) fn new(mut simulation: Simulation, warnings: Vec<String>) -> Self {
        Self {
            sketch: simulation.sketch().then_some(SKETCH_TIME),
            settling: RefCell::default(),
            simulation,
            warnings,
        }
    }

    pub fn mode(&self) -> Mode {
        self.simulation.scene().settings.mode
    }

    pub fn samples(&self) -> u64 {
        self.simulation.progress().samples
    }

    pub fn fraction(&self) -> f64 {
        if self.sketch.is_some() { 0.0 } else { self.simulation.progress().fraction }
    }

    pub fn is_done(&self) -> bool {
        self.fraction() >= 1.0
    }

    /// Traces for about `time`. The step from sketch to real run takes longer, unless `stop` is raised.
    pub fn step(&mut self, time: Duration, stop: &AtomicBool) -> Result<()> {
        if self.sketch == Some(Duration::ZERO) {
            return self.leave_sketch(time, stop);
        }
        self.sketch = self.sketch.map(|left| left.saturating_sub(time));
        self.simulation.step(time).map(drop)
    }

    fn leave_sketch(&mut self, time: Duration, stop: &AtomicBool) -> Result<()> {
        let sketched = self.samples();
        if self.sketch.is_some() && self.simulation.leave_sketch(stop) {
            self.sketch = None;
            // It catches up first, so that the picture does not get worse.
            while self.simulation.step(time)?.samples < sketched && !self.is_done() && !stop.load(Relaxed) {}
        }
        Ok(())
    }

    /// Has the GPU fill `texture` from its own film. False if the host must do it.
    pub fn resolve(&self, selection: Selection, texture: &wgpu::Texture) -> Result<bool> {
        let scene = self.simulation.scene();
        let fits = [texture.width(), texture.height()] == scene.sensor.resolution;
        match selection.recipe(scene, self.samples()).filter(|_| fits) {
            Some(recipe) => self.simulation.resolve(&recipe, texture),
            None => Ok(false),
        }
    }

    pub fn read(&self, selection: Selection) -> Result<(Field, Status)> {
        let measurement = self.simulation.measurement()?;
        Ok((
            selection.field(&measurement),
            Status::new(self.simulation.backend(), &measurement, &mut self.settling.borrow_mut()),
        ))
    }

    /// Writes what the command line would for this extension and quantity.
    ///
    /// `layout` is this run's scene, but for what does not change the film, such as the exposure.
    pub fn export(&mut self, layout: &Layout, path: &Path, quantity: Quantity) -> Result<()> {
        // What is exported can be made again offline, and a checkpoint can be resumed.
        self.leave_sketch(SKETCH_TIME, &AtomicBool::new(false))?;
        let quantity = match quantity {
            Quantity::Strength => crate::Quantity::Strength,
            Quantity::Sinr => crate::Quantity::Sinr,
            Quantity::Server => crate::Quantity::BestServer,
            Quantity::Noise => crate::Quantity::Noise,
            _ => crate::Quantity::default(),
        };
        let output = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("film") => return CheckpointFile::new(path)?.write(&self.simulation.checkpoint()?),
            Some("json") => Output::statistics(path)?,
            _ => Output::map(path, quantity)?,
        };
        output.write(&Measurement { scene: layout.scene.clone(), ..self.simulation.measurement()? })
    }

    /// Writes the picture of this run's path gain against another's.
    pub fn export_difference(&mut self, other: &mut Self, path: &Path) -> Result<()> {
        let [first, second] = [self, other].map(|run| {
            run.leave_sketch(SKETCH_TIME, &AtomicBool::new(false)).and_then(|()| run.simulation.measurement())
        });
        Output::image(path)?.write_difference(&first?, &second?)
    }

    /// Follows one beam from a source towards `target`. Each attempt makes other random choices.
    pub fn launch(&self, source: usize, target: DVec3, attempt: u32) -> Result<Beam> {
        self.simulation.launch(source, target, attempt)
    }
}
