//! Whole links on both back ends, and on a GPU that fails.

use std::time::Duration;

use crate::gpu::Device;
use crate::radio::tests::city;
use crate::{Backend, Measurement, Scene, Simulation, Solver};

const RECEIVERS: [[f64; 3]; 4] =
    [[-49.7, 30.2, 1.5], [50.3, 90.2, 1.5], [-89.7, -9.8, 1.5], [90.3, -29.8, 1.5]];

/// With so few samples, the search has one round.
fn scene(transmission: bool) -> Scene {
    let mut scene = city();
    scene.set_receivers(&RECEIVERS, 1.0).unwrap();
    (scene.settings.samples, scene.settings.max_depth, scene.settings.transmission) = (1, 4, transmission);
    scene
}

fn finish(simulation: &mut Simulation) -> Measurement {
    while simulation.step(Duration::from_secs(1)).unwrap().fraction < 1.0 {}
    simulation.measurement().unwrap()
}

fn solve(scene: &Scene, backend: Backend) -> Measurement {
    finish(&mut Simulation::new(scene.clone(), backend).unwrap())
}

/// Nearly all of each link's power is on paths that both have, with the same delay and complex gain.
fn assert_same(found: &Measurement, expected: &Measurement) {
    let mut reached = 0;
    for receiver in 0..RECEIVERS.len() {
        let [ours, theirs] =
            [found, expected].map(|it| it.paths.as_ref().unwrap().channel(0, receiver).unwrap());
        for (own, other) in [(&ours, &theirs), (&theirs, &ours)] {
            let is_shared = |path: &crate::RadioPath| {
                other.paths().filter(|twin| (twin.tau() - path.tau()).abs() < 1e-12).any(|twin| {
                    let (a, b) = (path.a()[0], twin.a()[0]);
                    (a[0] - b[0]).hypot(a[1] - b[1]) <= 0.01 * a[0].hypot(a[1])
                })
            };
            let all: f64 = own.paths().map(|path| path.path_gain()).sum();
            let shared: f64 = own.paths().filter(is_shared).map(|path| path.path_gain()).sum();
            assert!(shared >= 0.99 * all, "receiver {receiver}: {shared:e} of {all:e}");
        }
        reached += usize::from(ours.paths().len() > 1);
    }
    assert!(reached >= 3);
}

fn compare(scene: &Scene) {
    let found = solve(scene, Backend::Gpu);
    assert_eq!(found.statistics.backend, "gpu");
    assert_same(&found, &solve(scene, Backend::Cpu));
}

#[test]
fn both_back_ends_find_the_same_paths_in_a_city() {
    compare(&scene(false));
    compare(&scene(true));
}

#[test]
fn both_back_ends_find_the_same_paths_from_a_satellite() {
    let mut scene = scene(false);
    scene.radio_mut().transmitters[0].position = [2e7, 1.1e7, 2.7e7].into();
    compare(&scene);
}

/// A run that has begun on what poses as hardware, which has then failed.
fn stricken(backend: Backend) -> Simulation {
    let mut device = Device::any().unwrap();
    device.hardware = true;
    let mut simulation = Solver::on(device.clone(), backend).start(scene(false)).unwrap();
    simulation.step(Duration::ZERO).unwrap();
    assert!(simulation.backend().starts_with("gpu"));
    device.fail("it was unplugged");
    simulation
}

#[test]
fn the_cpu_takes_over_from_a_gpu_that_fails() {
    let mut simulation = stricken(Backend::Auto);
    assert_same(&finish(&mut simulation), &solve(&scene(false), Backend::Cpu));
    assert!(simulation.backend().starts_with("cpu"));
    assert_eq!(simulation.warnings().iter().filter(|text| text.contains("it was unplugged")).count(), 1);
}

#[test]
fn a_gpu_that_was_asked_for_and_fails_is_an_error() {
    let mut simulation = stricken(Backend::Gpu);
    assert!(simulation.step(Duration::ZERO).unwrap_err().to_string().contains("it was unplugged"));
    simulation.measurement().unwrap();
}
