//! A run's figures, in words.

use crate::{Measurement, Quantity, Result, Simulation, Spread, Subject};

/// The standard deviation of a normal distribution over its median absolute deviation.
const SIGMA_PER_MEDIAN: f64 = 1.4826;

pub(in crate::viewer) struct Status {
    /// The back end and its device.
    pub backend: String,
    /// Samples per second.
    pub rate: f64,
    /// The standard error of a typical cell.
    pub noise: Option<String>,
    pub figures: Vec<(&'static str, String)>,
}

impl Status {
    pub(super) fn new(
        simulation: &Simulation,
        measurement: &Measurement,
        settling: &mut Settling,
    ) -> Result<Self> {
        let run = measurement.statistics();
        let spread = |Spread { mean, deviation, .. }, unit: &str| match run.regions_measured {
            0 => "not measured".to_owned(),
            _ if mean < 0.01 => format!("{mean:.1e} ± {deviation:.1e}{unit}"),
            _ => format!("{mean:.2} ± {deviation:.2}{unit}"),
        };
        let count = |count: u64| indicatif::HumanCount(count).to_string();
        let figures = vec![
            ("Triangles", count(simulation.scene().triangles().len() as u64)),
            ("Diffracting edges", count(run.edges as u64)),
            ("Cone area", spread(run.cone_area, " m²")),
            ("Triangles per cone", spread(run.triangles_per_cone, "")),
            ("Segments", count(run.segments)),
            ("Tracing time", format!("{:.1} s", run.trace_seconds)),
        ];
        let rate = run.samples as f64 / run.trace_seconds.max(1e-9);
        let noise = if measurement.is_light() {
            settling.noise(measurement)?.map(|noise| format!("{:.1}%", 100.0 * noise))
        } else {
            noise(measurement)
        };
        Ok(Self { backend: simulation.backend(), rate, noise, figures })
    }
}

/// The median over reached cells.
fn noise(measurement: &Measurement) -> Option<String> {
    let reached = measurement
        .map(Quantity::Noise)
        .into_iter()
        .zip(measurement.values())
        .filter(|(_, value)| **value > 0.0);
    let median = median(reached.map(|(error, _)| error).collect())?;
    Some(decibels(median))
}

fn decibels(error: f32) -> String {
    // An error of 100% is what a single path gives, however far off that is.
    if error > 0.99 { "over 3 dB".into() } else { format!("{:.2} dB", 10.0 * (1.0 + error).log10()) }
}

fn median(mut values: Vec<f32>) -> Option<f32> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f32::total_cmp).1)
}

/// Estimates noise from how much the picture changes as its samples double.
#[derive(Default)]
pub(super) struct Settling {
    /// An earlier picture's samples and luminance.
    earlier: Option<(u64, Vec<f32>)>,
    /// The relative error of a typical pixel, times the root of the samples.
    constant: Option<f64>,
}

impl Settling {
    fn noise(&mut self, measurement: &Measurement) -> Result<Option<f64>> {
        let samples = measurement.samples();
        if self.earlier.as_ref().is_none_or(|(before, _)| samples >= 2 * before) {
            let levels = Vec::from_iter(measurement.picture(Subject::I)?.texels.iter().map(|texel| texel[0]));
            if let Some((before, old)) = &self.earlier {
                let lit = levels.iter().zip(old).filter(|(now, _)| **now > 0.0);
                let change = median(lit.map(|(now, old)| (1.0 - old / now).abs()).collect());
                // The change from m to n samples has (n − m) / m times the variance of the result at n.
                let factor = (samples as f64 * *before as f64 / (samples - before).max(1) as f64).sqrt();
                self.constant = change.map(|change| SIGMA_PER_MEDIAN * f64::from(change) * factor);
            }
            self.earlier = Some((samples, levels));
        }
        Ok(self.constant.map(|constant| constant / (samples as f64).sqrt()))
    }
}
