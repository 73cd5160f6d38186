//! Checks a GPU against the CPU, and times its kernels.

use std::fmt::Write;
use std::path::Path;

use super::sampling::Sampling;
use crate::gpu::{Device, KernelTime};
use crate::{Backend, Measurement, Mode, Overrides, Result, Scene, Simulation};

/// Built-in scenes that between them run every kernel, and their samples.
const CASES: [(&str, Mode, u64); 4] = [
    ("city", Mode::Ray, 200_000),
    ("city", Mode::Wave, 10_000),
    ("cornell", Mode::Ray, 50_000),
    ("slits", Mode::Wave, 50_000),
];
const RESOLUTION: [u32; 2] = [48, 48];

/// Both back ends trace the same paths, but for the few that rounding sends another way. So cells
/// agree far better than two seeds would: this share of those reached must, within this much.
const LEAST_AGREEING: f64 = 0.9;
const TOLERANCE: f32 = 0.02;

/// Traces built-in scenes of radio and light on the best GPU adapter and on the CPU, and fails if
/// the results differ.
///
/// `report` gets text for people, a few whole lines at a time, with the time that each kernel takes.
pub fn check_gpu(mut report: impl FnMut(&str)) -> Result<()> {
    let device = Device::any()?;
    let kind = if device.hardware { "" } else { ", which runs on the CPU" };
    report(&format!("adapter: {}{kind}\n", device.name));
    let mut failed = Vec::new();
    for (name, mode, samples) in CASES {
        let overrides = Overrides {
            mode: Some(mode),
            samples: Some(samples),
            resolution: Some(RESOLUTION),
            ..Default::default()
        };
        let scene = Scene::load(Path::new(name), &overrides)?;
        let expected = Simulation::new(scene.clone(), Backend::Cpu)?.run(|_| {})?;
        let (found, speed, times) = Sampling::examine(scene, &device)?;

        let (case, share) = (format!("{name} in {mode:?} mode").to_lowercase(), agreeing(&expected, &found));
        let verdict = if share >= LEAST_AGREEING { "ok" } else { "FAILED" };
        report(&format!(
            "\n{case}: {verdict}; {:.1}% of cells are within {}% of the CPU's; {speed:.0} samples a second\n{}",
            100.0 * share,
            100.0 * TOLERANCE,
            table(&times)
        ));
        failed.extend((share < LEAST_AGREEING).then_some(case));
    }
    if failed.is_empty() {
        return Ok(());
    }
    Err(device.error(format!(
        "differs from the CPU on {}; use `Backend::Cpu`, and please report this",
        failed.join(", ")
    )))
}

fn agreeing(expected: &Measurement, found: &Measurement) -> f64 {
    share_agreeing(expected.values(), found.values())
}

/// Of the cells that either reached. It is 0 if there are none.
fn share_agreeing(expected: &[f32], found: &[f32]) -> f64 {
    let reached = || expected.iter().zip(found).filter(|&(&a, &b)| a != 0.0 || b != 0.0);
    let agreeing = reached().filter(|&(a, b)| (a - b).abs() <= TOLERANCE * a.abs()).count();
    agreeing as f64 / reached().count().max(1) as f64
}

fn table(times: &[KernelTime]) -> String {
    let total: f64 = times.iter().map(|kernel| kernel.time.as_secs_f64()).sum();
    let mut text = format!(
        "  {:16}{:>11}{:>10}{:>7}{:>13}{:>13}\n",
        "kernel", "visits", "ms", "share", "ns a visit", "longest, ms"
    );
    for KernelTime { name, visits, time, longest } in times {
        let seconds = time.as_secs_f64();
        let each = if *visits > 0 { format!("{:.1}", 1e9 * seconds / *visits as f64) } else { "-".into() };
        let (share, longest) = (100.0 * seconds / total, 1e3 * longest.as_secs_f64());
        writeln!(text, "  {name:16}{visits:11}{:10.1}{share:6.0}%{each:>13}{longest:13.2}", 1e3 * seconds)
            .expect("a string takes any text");
    }
    text
}

#[test]
fn a_wrong_a_missing_and_a_stray_cell_all_count() {
    assert_eq!(share_agreeing(&[1.0, 1.0, 1.0, 0.0, 1.0, 0.0], &[1.01, 1.03, 0.0, 1.0, f32::NAN, 0.0]), 0.2);
    assert_eq!(share_agreeing(&[0.0], &[0.0]), 0.0);
}
