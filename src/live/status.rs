//! A run's figures, in words.

use super::light::Settling;
use crate::Measurement;
use crate::scene::Spread;

pub(crate) struct Status {
    /// The back end and its device.
    pub backend: String,
    /// Samples per second.
    pub rate: f64,
    /// The standard error of a typical cell.
    pub noise: Option<String>,
    pub figures: Vec<(&'static str, String)>,
}

impl Status {
    pub(super) fn new(backend: String, measurement: &Measurement, settling: &mut Settling) -> Self {
        let run = &measurement.statistics;
        let spread = |Spread { mean, deviation }, unit: &str| match run.regions_measured {
            0 => "not measured".to_owned(),
            _ if mean < 0.01 => format!("{mean:.1e} ± {deviation:.1e}{unit}"),
            _ => format!("{mean:.2} ± {deviation:.2}{unit}"),
        };
        let count = |count: u64| indicatif::HumanCount(count).to_string();
        let figures = vec![
            ("Triangles", count(measurement.scene.triangles.len() as u64)),
            ("Diffracting edges", count(run.edges as u64)),
            ("Cone area", spread(run.cone_area, " m²")),
            ("Triangles per cone", spread(run.triangles_per_cone, "")),
            ("Segments", count(run.segments)),
            ("Tracing time", format!("{:.1} s", run.trace_seconds)),
        ];
        let rate = run.samples as f64 / run.trace_seconds.max(1e-9);
        let noise = match measurement.scene.optics() {
            Some(optics) => settling.noise(measurement, optics).map(|noise| format!("{:.1}%", 100.0 * noise)),
            None => noise(measurement),
        };
        Self { backend, rate, noise, figures }
    }
}

/// The median over reached cells.
fn noise(measurement: &Measurement) -> Option<String> {
    let reached = measurement.noise.iter().zip(&measurement.values).filter(|(_, value)| **value > 0.0);
    let median = median(reached.map(|(error, _)| *error).collect())?;
    Some(decibels(median))
}

fn decibels(error: f32) -> String {
    // An error of 100% is what a single path gives, however far off that is.
    if error > 0.99 { "over 3 dB".into() } else { format!("{:.2} dB", 10.0 * (1.0 + error).log10()) }
}

pub(super) fn median(mut values: Vec<f32>) -> Option<f32> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f32::total_cmp).1)
}
