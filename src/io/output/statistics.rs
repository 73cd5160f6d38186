//! The `--stats` file: what was run, how fast, and the figures of the paper's Table 2.

use std::io::Write;

use anyhow::Result;
use serde::Serialize;

use super::mode_name;
use crate::scene::{LIGHT_SPEED, Spread};
use crate::{Comparison, Measurement};

#[derive(Serialize)]
struct Report<'a> {
    version: &'static str,
    scene: &'a str,
    frequency_hz: f64,
    transmitters: usize,
    mode: &'static str,
    seed: u64,
    backend: &'static str,
    device: &'a str,
    samples: u64,
    trace_seconds: f64,
    /// Over all transmitters.
    samples_per_millisecond: Option<f64>,
    segments: u64,
    triangles: usize,
    edges: usize,
    regions_measured: u64,
    cone_area_m2: Figure,
    triangles_per_cone: Figure,
    #[serde(skip_serializing_if = "Option::is_none")]
    crs: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    drive_test: Vec<Errors>,
}

#[derive(Serialize)]
struct Errors {
    transmitter: Option<String>,
    count: usize,
    unreached: usize,
    bias_db: f64,
    spread_db: f64,
}

/// Both are null where nothing was measured: a zero would read as a result.
#[derive(Serialize)]
struct Figure {
    mean: Option<f64>,
    standard_deviation: Option<f64>,
}

pub(super) fn write(measurement: &Measurement, file: &mut impl Write) -> Result<()> {
    let (scene, run) = (&*measurement.scene, &measurement.statistics);
    let measured = run.regions_measured > 0;
    let figure = |spread: Spread| Figure {
        mean: measured.then_some(spread.mean),
        standard_deviation: measured.then_some(spread.deviation),
    };
    let paths = run.samples as f64 * scene.transmitters().len().max(1) as f64;
    let errors = |Comparison { transmitter, count, unreached, bias, spread }| Errors {
        transmitter,
        count,
        unreached,
        bias_db: bias,
        spread_db: spread,
    };
    let report = Report {
        version: env!("CARGO_PKG_VERSION"),
        scene: &scene.name,
        frequency_hz: scene.as_radio().map_or(LIGHT_SPEED / scene.wavelength(), |radio| radio.frequency),
        transmitters: scene.transmitters().len(),
        mode: mode_name(scene.settings.mode),
        seed: scene.settings.seed,
        backend: run.backend,
        device: &run.device,
        samples: run.samples,
        trace_seconds: run.trace_seconds,
        samples_per_millisecond: (run.trace_seconds > 0.0).then(|| paths / (run.trace_seconds * 1e3)),
        segments: run.segments,
        triangles: scene.triangles.len(),
        edges: run.edges,
        regions_measured: run.regions_measured,
        cone_area_m2: figure(run.cone_area),
        triangles_per_cone: figure(run.triangles_per_cone),
        crs: scene.place().map(|place| place.crs.system.to_string()),
        drive_test: measurement.comparisons().into_iter().map(errors).collect(),
    };
    serde_json::to_writer_pretty(&mut *file, &report)?;
    Ok(writeln!(file)?)
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::io::output::fixtures;

    fn report(measurement: &Measurement) -> Value {
        let mut bytes = Vec::new();
        write(measurement, &mut bytes).unwrap();
        serde_json::from_slice(&bytes).unwrap()
    }

    #[test]
    fn reports_throughput_over_all_transmitters_and_the_cone_figures() {
        let scene = fixtures::scene([1, 1], 2);
        let mut measurement = fixtures::measurement(&scene, |_, _, _| 0.0);
        measurement.statistics.samples = 10_000_000_000;
        measurement.statistics.trace_seconds = 4.0;
        assert!(report(&measurement)["cone_area_m2"]["mean"].is_null());

        measurement.statistics.regions_measured = 9;
        measurement.statistics.cone_area = Spread { mean: 56.0, deviation: 250.0 };
        measurement.statistics.triangles_per_cone = Spread { mean: 7.0, deviation: 21.0 };
        let report = report(&measurement);
        assert_eq!(report["samples"], 10_000_000_000_u64);
        assert_eq!(report["samples_per_millisecond"], 5e6);
        assert_eq!(report["cone_area_m2"], json!({"mean": 56.0, "standard_deviation": 250.0}));
        assert_eq!(report["triangles_per_cone"], json!({"mean": 7.0, "standard_deviation": 21.0}));
    }
}
