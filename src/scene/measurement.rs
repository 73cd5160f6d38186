//! The result of a simulation.

use std::sync::Arc;

use crate::Scene;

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

    /// Paths started per transmitter.
    pub fn samples(&self) -> u64 {
        self.statistics.samples
    }

    /// The time spent tracing, without loading or shader compiling.
    pub fn trace_seconds(&self) -> f64 {
        self.statistics.trace_seconds
    }
}

/// How a run went.
#[derive(Clone, Debug, Default)]
pub(crate) struct Statistics {
    /// `"cpu"` or `"gpu"`.
    pub backend: &'static str,
    /// The adapter's name, or the number of threads.
    pub device: String,
    /// Paths started per transmitter.
    pub samples: u64,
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

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spread {
    pub mean: f64,
    pub deviation: f64,
}
