//! From a film's sums to a result.

use std::f64::consts::PI;
use std::sync::Arc;

use super::Film;
use super::records::CENSUS_CELLS;
use crate::scene::{Measurement, Scene, Statistics};

impl Measurement {
    /// Turns the sums of `run.samples` samples into a result. It reads nothing but the scene and the
    /// film, as that is all that a checkpoint holds.
    pub(crate) fn develop(scene: Arc<Scene>, film: &Film, run: Statistics) -> Self {
        let (regions_measured, cone_area, triangles_per_cone) = film.census();
        let statistics = Statistics { regions_measured, cone_area, triangles_per_cone, ..run };
        if let Some(optics) = scene.optics() {
            let values = film.develop_light(optics, &scene.sensor, statistics.samples);
            return Self { scene, values, noise: Vec::new(), statistics, paths: None };
        }
        let scale = Self::scale(&scene, statistics.samples);
        let count = scene.transmitters().len() * scene.cells();
        let cells = CENSUS_CELLS as usize..CENSUS_CELLS as usize + count;
        let values = cells.clone().map(|cell| (film.sum(cell) * scale) as f32).collect();
        let groups = ((film.cells() - cells.start) / count) as u32;
        let noise = cells.map(|cell| film.noise(cell, groups, count)).collect();
        Self { scene, values, noise, statistics, paths: None }
    }

    /// From a cell's sum over `samples` samples to its value.
    pub(crate) fn scale(scene: &Scene, samples: u64) -> f64 {
        // An isotropic receiver has an effective area of λ² / 4π.
        scene.wavelength().powi(2) / (4.0 * PI * scene.cell_area() * samples.max(1) as f64)
    }
}
