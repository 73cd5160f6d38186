//! The path solver, against closed forms, full-wave solutions and plain sampling.

mod closed_forms;
mod edges;
mod ends;
mod maps;
mod search;
mod terrain;

use std::f64::consts::PI;

use glam::{DVec2, DVec3};
use wavecone::{Backend, Measurement, Mode, Paths, Scene, Settings, Simulation};

const BACKENDS: [Backend; 2] = [Backend::Cpu, Backend::Gpu];
const LIGHT_SPEED: f64 = 299_792_458.0;

/// With one transmitter, `tx`, and nothing in the way.
fn link(frequency: f64, transmitter: DVec3, receivers: &[DVec3]) -> Scene {
    let mut scene = Scene::radio("link", frequency).unwrap();
    scene.add_transmitter("tx", transmitter.into()).unwrap();
    listen_at(&mut scene, receivers);
    scene
}

fn listen_at(scene: &mut Scene, receivers: &[DVec3]) {
    scene.set_receivers(&Vec::from_iter(receivers.iter().map(|point| point.to_array())), 1.0).unwrap();
}

/// The rectangle from `corner` along two sides.
fn add_sheet(scene: &mut Scene, name: &str, [corner, u, v]: [DVec3; 3], material: &str) {
    let corners = [corner, corner + u, corner + u + v, corner + v].map(Into::into);
    scene.add_object(name, &corners, &[[0, 1, 2], [0, 2, 3]], material).unwrap();
}

fn add_ground(scene: &mut Scene, half: f64, material: &str) {
    add_sheet(
        scene,
        "ground",
        [DVec3::new(-half, -half, 0.0), 2.0 * half * DVec3::X, 2.0 * half * DVec3::Y],
        material,
    );
}

fn set(scene: &mut Scene, change: impl FnOnce(&mut Settings)) {
    let mut settings = scene.settings();
    change(&mut settings);
    scene.set_settings(settings).unwrap();
}

fn rays_only(scene: &mut Scene) {
    set(scene, |settings| settings.mode = Mode::Ray);
}

fn solve(scene: &Scene, backend: Backend) -> Measurement {
    Simulation::new(scene.clone(), backend).unwrap().run(|_| {}).unwrap()
}

/// The power of the coherent sum at each receiver's very position.
fn point_gains(paths: &Paths, count: usize) -> Vec<f64> {
    (0..count).map(|receiver| paths.channel(0, receiver).unwrap().point_gain()).collect()
}

/// What a ray of this length brings, as a complex amplitude.
fn ray(frequency: f64, length: f64) -> DVec2 {
    let wavelength = LIGHT_SPEED / frequency;
    DVec2::from_angle(-2.0 * PI * (length / wavelength).fract()) * wavelength / (4.0 * PI * length)
}

fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}
