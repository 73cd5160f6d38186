//! The figures of one link.

use super::path::power;
use super::{Paths, RadioPath};

/// The paths between one transmitter and one receiver.
///
/// Its figures have the arrays' weights, and sum a receiver's two polarisations as powers.
#[derive(Clone, Copy)]
pub struct Channel<'a> {
    pub(super) paths: &'a Paths,
    pub(super) link: usize,
}

impl std::fmt::Debug for Channel<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_list().entries(self.paths()).finish()
    }
}

impl<'a> Channel<'a> {
    /// By delay.
    pub fn paths(&self) -> impl ExactSizeIterator<Item = RadioPath<'a>> + use<'a> {
        let paths = self.paths;
        paths.rows_of(self.link).iter().map(move |row| RadioPath { paths, row })
    }

    /// The path gain at the receiver's very position, with its fast fading.
    pub fn point_gain(&self) -> f64 {
        let fields = self
            .paths
            .phasors(self.link)
            .into_iter()
            .map(|field| glam::Vec4::from_array(bytemuck::cast(field)));
        fields.map(|field| field.as_dvec4()).sum::<glam::DVec4>().length_squared()
    }

    /// The RMS spread of the delays, weighted by power, in seconds. There is none without power.
    pub fn delay_spread(&self) -> Option<f64> {
        let (rows, powers) = (self.paths.rows_of(self.link), self.powers());
        let total = Some(powers.iter().sum::<f64>()).filter(|&total| total > 0.0)?;
        let mean = |of: &dyn Fn(f64) -> f64| {
            rows.iter().zip(&powers).map(|(row, power)| of(row.delay - rows[0].delay) * power).sum::<f64>()
                / total
        };
        let middle = mean(&|delay| delay);
        Some(mean(&|delay| (delay - middle).powi(2)).sqrt())
    }

    /// The strongest path's power over that of all the others, linear. There is none without others.
    pub fn k_factor(&self) -> Option<f64> {
        let mut powers = self.powers();
        let last = powers.len().checked_sub(1)?;
        let (others, strongest, _) = powers.select_nth_unstable_by(last, f64::total_cmp);
        Some(others.iter().sum::<f64>()).filter(|&rest| rest > 0.0).map(|rest| *strongest / rest)
    }

    /// Whether one of the paths meets nothing.
    pub fn line_of_sight(&self) -> bool {
        self.paths.rows_of(self.link).iter().any(|row| row.vertices.is_empty())
    }

    fn powers(&self) -> Vec<f64> {
        self.paths.phasors(self.link).into_iter().map(power).collect()
    }
}
