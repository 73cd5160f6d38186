//! The result of a simulation.

use std::sync::Arc;

use super::Kind;
use crate::{Error, Paths, Result, Scene};

/// Path gain over the sensor's cells, a layer per transmitter, and within it per floor.
///
/// For light it is irradiance in one layer, or linear sRGB in three. With Stokes output, the same
/// layers follow for Q, U and V.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub(crate) scene: Arc<Scene>,
    pub(crate) values: Vec<f32>,
    /// The standard error of each value, over that value.
    pub(crate) noise: Vec<f32>,
    pub(crate) statistics: Statistics,
    pub(crate) paths: Option<Arc<Paths>>,
}

impl Measurement {
    /// The numbers of layers, rows and columns.
    pub fn shape(&self) -> [usize; 3] {
        let [columns, rows] = self.scene.sensor.resolution;
        let radio = self.values.len() / (rows * columns) as usize;
        let layers = self.scene.optics().map_or(radio, |optics| optics.layers());
        [layers, rows as usize, columns as usize]
    }

    /// Whether it is a result of light, not of radio.
    pub fn is_light(&self) -> bool {
        self.scene.optics().is_some()
    }

    /// Linear path gain by layer, then row, then column. An unreached cell is 0.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The middle of each cell or pixel of a plane, by floor, then row, then column, or each listed
    /// receiver. A camera has none.
    pub fn cell_centers(&self) -> Vec<[f64; 3]> {
        let has_camera = self.scene.optics().is_some_and(|optics| optics.camera.is_some());
        let count = if has_camera { 0 } else { self.scene.cells() };
        (0..count).map(|cell| self.scene.cell_center(cell).to_array()).collect()
    }

    /// The paths to listed receivers. A map, light, plain sampling and a checkpoint have none.
    pub fn paths(&self) -> Option<&Paths> {
        self.paths.as_deref()
    }

    /// Paths started per transmitter.
    pub fn samples(&self) -> u64 {
        self.statistics.samples
    }

    /// The time spent tracing, without loading or shader compiling.
    pub fn trace_seconds(&self) -> f64 {
        self.statistics.trace_seconds
    }

    /// How the run went.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// Replaces the scene's `exposure`, which changes only how a `.png` picture of light looks.
    ///
    /// None leaves it to the picture.
    pub fn set_exposure(&mut self, exposure: Option<f64>) -> Result<()> {
        if let Some(wrong) = exposure.filter(|factor| !(1e-30..=1e30).contains(factor)) {
            return Err(Error::input(format!("an exposure must be from 1e-30 to 1e30, and {wrong} is not")));
        }
        let Kind::Light(optics) = &mut Arc::make_mut(&mut self.scene).kind else {
            return Err(Error::input("an exposure is for light, not radio"));
        };
        optics.exposure = exposure;
        Ok(())
    }
}

/// How a run went.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// `"cpu"` or `"gpu"`, or `"mixed"` for a merge of both.
    pub backend: &'static str,
    /// The adapter's name, or the number of threads.
    pub device: String,
    /// Paths started per transmitter.
    pub samples: u64,
    /// The time spent tracing, without loading or shader compiling.
    pub trace_seconds: f64,
    /// Central rays traced, over all transmitters.
    pub segments: u64,
    /// Diffracting edges in the scene.
    pub edges: usize,
    /// How many regions the next two figures were measured on.
    pub regions_measured: u64,
    /// The envelope's cross-section at a region, in m².
    pub cone_area: Spread,
    /// Triangles in a region's frustum.
    pub triangles_per_cone: Spread,
}

impl Statistics {
    pub(crate) fn backend_named(name: &str) -> &'static str {
        ["cpu", "gpu"].into_iter().find(|&known| known == name).unwrap_or("mixed")
    }
}

/// A figure that differs from one region to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// Its mean.
    pub mean: f64,
    /// Its standard deviation.
    pub deviation: f64,
}
