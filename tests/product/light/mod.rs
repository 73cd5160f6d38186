//! Light against closed forms, on both back ends.

mod bench;
mod colour;
mod diffraction;
mod files;
mod gltf;
mod integrators;
mod materials;
mod mitsuba;
mod openings;
mod utd;

use glam::DVec3;
use wavecone::{Backend, Overrides, Scene, Simulation};

use crate::support::{Array, Folder};

const BACKENDS: [Backend; 2] = [Backend::Cpu, Backend::Gpu];

fn run(scene: impl AsRef<std::path::Path>, overrides: &Overrides, backend: Backend) -> Array {
    let scene = Scene::load(scene, overrides).unwrap();
    let measurement = Simulation::new(scene, backend).unwrap().run(|_| {}).unwrap();
    Array { shape: measurement.shape(), values: measurement.values().to_vec() }
}

/// Renders the text of a scene file. `settings` are the keys of its `[render]`.
fn render(scene: &str, settings: &str, backend: Backend) -> Array {
    let folder = Folder::new();
    folder.write("scene.toml", format!("{scene}\n[render]\n{settings}"));
    run(folder.path("scene.toml"), &Overrides::default(), backend)
}

fn layer(array: &Array, index: usize) -> Vec<f64> {
    array
        .values
        .chunks(array.shape[1] * array.shape[2])
        .nth(index)
        .unwrap()
        .iter()
        .map(|&value| value.into())
        .collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The keys of a beam of 1 W that runs in `direction`, to `target` from `distance` away.
fn beam(target: DVec3, direction: DVec3, distance: f64, radius: f64, nm: f64) -> String {
    let (position, irradiance) =
        (target - distance * direction, 1.0 / (std::f64::consts::PI * radius * radius));
    format!(
        "[[light]]\ntype = 'collimated'\nposition = {position}\nlook_at = {target}\nradius = {radius}\n\
         wavelength = '{nm}nm'\nirradiance = {irradiance}\n"
    )
}

/// The keys of a plane that faces light running in `direction`. Its `up` is y.
fn plane(center: DVec3, direction: DVec3, size: [f64; 2], cells: [u32; 2]) -> String {
    let right = DVec3::Y.cross(direction);
    format!(
        "[sensor]\ncenter = {center}\nright = {right}\nup = [0, 1, 0]\nsize = {size:?}\nresolution = {cells:?}\n"
    )
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    println!("{what:?}: {value:.5} for {expected:.5}");
    assert!(
        (value - expected).abs() <= tolerance,
        "{what:?}: {value} is not within {tolerance} of {expected}"
    );
}
