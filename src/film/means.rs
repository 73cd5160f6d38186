//! Films for values that have been worked out, and not summed from samples.

use anyhow::{Result, ensure};
use glam::UVec4;

use super::Film;
use super::noise::groups;
use super::records::CENSUS_CELLS;
use crate::math::random::hash;
use crate::scene::{Measurement, Scene};

fn values(scene: &Scene) -> usize {
    scene.transmitters().len() * scene.cells()
}

impl Film {
    /// An empty one for a radio scene.
    pub(crate) fn blank(scene: &Scene) -> Self {
        Self::new(CENSUS_CELLS as usize + groups(values(scene)) as usize * values(scene))
    }

    /// The film that `samples` samples would leave if each gave a radio scene's cells just these values.
    /// It develops to them, and to the relative errors that go with them.
    pub(crate) fn of_means(scene: &Scene, cells: &[(f64, f32)], samples: u64) -> Result<Self> {
        let film = Self::blank(scene);
        for (cell, &(value, error)) in cells.iter().enumerate() {
            film.add_mean(scene, (cell, 0), [value, f64::from(error) * value], samples);
        }
        film.check().map(|()| film)
    }

    /// Adds `samples` times the mean of two independent values, which are listed by cell and then by transmitter.
    pub(crate) fn add_pass(&self, scene: &Scene, pass: u64, halves: &[[f64; 2]], samples: u64) -> Result<()> {
        let layers = scene.transmitters().len();
        for (place, [first, second]) in halves.iter().enumerate() {
            let cell = place % layers * scene.cells() + place / layers;
            // Each pass favours a group at random, so that their errors add as variances do.
            let group =
                hash(UVec4::new(cell as u32, pass as u32, (pass >> 32) as u32, 0)).x % groups(values(scene));
            self.add_mean(
                scene,
                (cell, group as usize),
                [0.5 * (first + second), 0.5 * (first - second).abs()],
                samples,
            );
        }
        self.check()
    }

    /// The `favoured` group gets more than its share, by as much as makes the groups' spread the error.
    fn add_mean(
        &self,
        scene: &Scene,
        (cell, favoured): (usize, usize),
        [value, error]: [f64; 2],
        samples: u64,
    ) {
        let (groups, scale) = (groups(values(scene)) as usize, Measurement::scale(scene, 1));
        for group in 0..groups {
            // The first holds the total.
            let share = if group == 0 {
                value
            } else {
                (value - error) / groups as f64 + f64::from(group == favoured) * error
            };
            let place = CENSUS_CELLS as usize + group * values(scene) + cell;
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
