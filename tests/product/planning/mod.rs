//! Radio planning through the binary, against closed forms, on both back ends.

mod antennas;
mod interiors;
mod network;
mod scattering;
mod sensors;

use std::f64::consts::PI;

use glam::DVec3;

use crate::support::{Array, Folder};

const BACKENDS: [&str; 2] = ["cpu", "gpu"];

/// Every scene here is at this frequency.
const HEADER: &str = "frequency = '3GHz'\n";
const WAVELENGTH: f64 = 299_792_458.0 / 3e9;

/// Path gain between isotropic antennas in free space.
fn friis(distance: f64) -> f64 {
    (WAVELENGTH / (4.0 * PI * distance)).powi(2)
}

/// A square sensor.
struct Plane {
    center: DVec3,
    right: DVec3,
    up: DVec3,
    size: f64,
    cells: usize,
}

impl Plane {
    fn level(z: f64, size: f64, cells: usize) -> Self {
        Self { center: z * DVec3::Z, right: DVec3::X, up: DVec3::Y, size, cells }
    }

    fn toml(&self) -> String {
        let Self { center, right, up, size, cells } = self;
        format!(
            "[sensor]\ncenter = {center}\nright = {right}\nup = {up}\nsize = [{size}, {size}]\n\
             resolution = [{cells}, {cells}]\n"
        )
    }

    /// The mean of `gain` over each cell.
    fn means(&self, gain: impl Fn(DVec3) -> f64) -> Vec<f64> {
        const POINTS: usize = 24;
        let offset = |cell: usize, point: usize| {
            ((cell as f64 + (point as f64 + 0.5) / POINTS as f64) / self.cells as f64 - 0.5) * self.size
        };
        let mean = |cell: usize| {
            let at = |point: usize| {
                self.center
                    + offset(cell % self.cells, point % POINTS) * self.right
                    + offset(cell / self.cells, point / POINTS) * self.up
            };
            (0..POINTS * POINTS).map(|point| gain(at(point))).sum::<f64>() / (POINTS * POINTS) as f64
        };
        (0..self.cells * self.cells).map(mean).collect()
    }
}

/// An OBJ file of the quads with these corners.
fn quads(quads: &[[[f64; 3]; 4]]) -> String {
    let corners = |quad: &[[f64; 3]; 4]| quad.map(|[x, y, z]| format!("v {x} {y} {z}\n")).concat();
    quads.iter().map(|quad| corners(quad) + "f -4 -3 -2 -1\n").collect()
}

/// A level square round the z axis.
fn floor(half: f64, z: f64) -> [[f64; 3]; 4] {
    [[-half, -half, z], [half, -half, z], [half, half, z], [-half, half, z]]
}

/// Renders the scene that `HEADER` and `text` make, by plain sampling unless the flags name an estimator.
#[track_caller]
fn render(folder: &Folder, text: &str, backend: &str, flags: &str) -> Array {
    folder.write("scene.toml", format!("{HEADER}{text}"));
    let estimator = if flags.contains("--estimator") { "" } else { "--estimator sampling" };
    folder.render("scene.toml", &format!("--backend {backend} {estimator} {flags}"))
}

/// The message with which a scene is refused.
#[track_caller]
fn refusal(folder: &Folder, text: &str) -> String {
    folder.write("scene.toml", format!("{HEADER}{text}"));
    let run = folder.run("scene.toml --offline -o refused.npy");
    assert_eq!(run.status, Some(2), "{}", run.stderr);
    run.stderr
}

#[track_caller]
fn assert_within(decibels: f64, found: &[f32], expected: &[f64], what: &str) {
    assert_eq!(found.len(), expected.len(), "{what}");
    for (cell, (&found, expected)) in found.iter().zip(expected).enumerate() {
        let error = 10.0 * (f64::from(found) / expected).log10();
        assert!(error.abs() <= decibels, "{what}: cell {cell} is {error:.2} dB off {expected:e}");
    }
}
