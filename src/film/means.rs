//! Films for values that have been worked out, and not summed from samples.

use std::sync::Arc;

use anyhow::{Result, ensure};
use glam::UVec4;
use rayon::prelude::*;

use super::Film;
use super::noise::groups;
use super::records::CENSUS_CELLS;
use crate::math::random::hash;
use crate::scene::{Measurement, Scene, Statistics};

/// A cell's value in one pass.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub value: f32,
    /// Its standard error: the part that is the pass's own, and that which all passes of an epoch share.
    pub error: f32,
    pub doubt: f32,
}

impl Estimate {
    pub const NONE: Self = Self { value: f32::NAN, error: 0.0, doubt: 0.0 };
}

impl Measurement {
    pub(crate) fn of_estimates<'a>(
        scene: Arc<Scene>,
        cells: impl Iterator<Item = &'a Estimate>,
        statistics: Statistics,
    ) -> Self {
        let relative =
            |cell: &Estimate| (cell.error.hypot(cell.doubt) / cell.value.max(f32::MIN_POSITIVE)).min(1.0);
        let (values, noise) = cells.map(|cell| (cell.value, relative(cell))).unzip();
        Self { scene, values, noise, statistics, paths: None }
    }
}

fn values(scene: &Scene) -> usize {
    scene.transmitters().len() * scene.cells()
}

impl Film {
    /// An empty one for a radio scene.
    pub(crate) fn blank(scene: &Scene) -> Self {
        Self::new(CENSUS_CELLS as usize + groups(values(scene)) as usize * values(scene))
    }

    pub(crate) fn bytes_of_maps(scene: &Scene) -> u64 {
        (4 * super::WORDS * values(scene)) as u64 * u64::from(groups(values(scene)))
    }

    /// The film that `samples` samples would leave if each gave a radio scene's cells just these values.
    /// It develops to them, and to the relative errors that go with them.
    pub(crate) fn of_means(scene: &Scene, cells: &[(f64, f32)], samples: u64) -> Result<Self> {
        let film = Self::blank(scene);
        for (cell, &(value, error)) in cells.iter().enumerate() {
            film.add_mean(scene, (cell, value), [(0, f64::from(error) * value), (0, 0.0)], samples);
        }
        film.check().map(|()| film)
    }

    /// Adds each cell's estimate `samples` times, to a film that holds `before`. A cell that has none keeps the mean
    /// and the noise that it has.
    pub(crate) fn add_pass(
        &self,
        scene: &Scene,
        (epoch, pass): (u32, u64),
        cells: &[Estimate],
        (before, samples): (u64, u64),
    ) -> Result<()> {
        let (groups, stride, seed) = (groups(values(scene)), values(scene), scene.settings.seed as u32);
        cells.par_iter().enumerate().with_min_len(1024).for_each(
            |(cell, &Estimate { value, error, doubt })| {
                if value.is_nan() {
                    for place in
                        (0..groups as usize).map(|group| CENSUS_CELLS as usize + group * stride + cell)
                    {
                        self.add_times(place as u32, (self.sum(place) / before as f64) as f32, samples);
                    }
                } else if value > 0.0 {
                    // Errors that favour groups at random add as variances do. Those that favour the same one stay.
                    let group = |pass: u32| hash(UVec4::new(cell as u32, pass, epoch, seed)).x % groups;
                    let errors = [(group(pass as u32), error.into()), (group(u32::MAX), doubt.into())];
                    self.add_mean(scene, (cell, value.into()), errors, samples);
                }
            },
        );
        self.check()
    }

    /// Each error's group gets more than its share, by as much as makes the groups' spread that error.
    fn add_mean(&self, scene: &Scene, (cell, value): (usize, f64), errors: [(u32, f64); 2], samples: u64) {
        let (groups, scale) = (groups(values(scene)), Measurement::scale(scene, 1));
        let both = errors[0].1 + errors[1].1;
        let kept = if both > value { value / both } else { 1.0 };
        for group in 0..groups {
            let own: f64 = errors.iter().filter(|error| error.0 == group).map(|error| error.1).sum();
            // The first holds the total.
            let share =
                if group == 0 { value } else { (value - kept * both) / f64::from(groups) + kept * own };
            let place = CENSUS_CELLS as usize + group as usize * values(scene) + cell;
            self.add_times(place as u32, (share / scale).abs() as f32, samples);
        }
    }

    fn check(&self) -> Result<()> {
        ensure!(
            self.faults() & super::FAULT_NOT_FINITE == 0,
            "a path's power is not a finite number; please report this with the scene"
        );
        ensure!(self.faults() == 0, "a value does not fit the film; use fewer samples");
        Ok(())
    }
}
