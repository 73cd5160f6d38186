//! Whether the search finds what matters, in the built-in city.

use std::time::Duration;

use glam::dvec3;
use wavecone::{Estimator, Overrides, Polarization, Quantity};

use super::*;

/// Points in the streets: in sight of the mast, and in shadows of all depths.
fn streets(count: usize) -> (Scene, Vec<DVec3>) {
    let mut overrides = Overrides::default();
    (overrides.transmission, overrides.max_depth) = (Some(false), Some(4));
    let mut scene = Scene::load("city", &overrides).unwrap();
    let plane = scene.sensor().unwrap().planes[0];
    let roofs = Vec::from_iter(
        scene
            .triangles()
            .map(|(corners, _)| corners.map(DVec3::from))
            .filter(|corners| corners.iter().any(|corner| corner.z > 1.0)),
    );
    let is_open = |point: &DVec3| {
        let near = |corners: &[DVec3; 3]| {
            let [low, high] =
                corners.iter().fold([DVec3::MAX, DVec3::MIN], |[low, high], &at| [low.min(at), high.max(at)]);
            point.clamp(low, high).truncate().distance(point.truncate()) < 3.0
        };
        !roofs.iter().any(near)
    };
    let place = |index: u32| {
        let shares = (f64::from(index) * DVec2::new(0.754_877_666, 0.569_840_291)).fract() - 0.5;
        DVec3::from(plane.center) + (0.7 * shares * DVec2::from(plane.size)).extend(0.0)
    };
    let places = Vec::from_iter((1..).map(place).filter(is_open).take(count));
    let names = scene.transmitter_names();
    names[1..].iter().for_each(|name| scene.remove_transmitter(name).unwrap());
    listen_at(&mut scene, &places);
    (scene, places)
}

/// In dB, ascending.
fn gaps(first: &[f32], second: &[f32]) -> Vec<f64> {
    let mut gaps = Vec::from_iter(first.iter().zip(second).map(|(a, b)| decibels(f64::from(a / b)).abs()));
    gaps.sort_by(f64::total_cmp);
    gaps
}

#[test]
fn seeds_back_ends_and_plain_sampling_agree() {
    let (mut scene, places) = streets(20);
    scene
        .set_receivers(&Vec::from_iter(places.iter().map(|point| point.with_z(3.0).to_array())), 2.5)
        .unwrap();
    set(&mut scene, |settings| (settings.samples, settings.time_limit) = (700_000, None));
    let [ours, kernels] = BACKENDS.map(|backend| solve(&scene, backend));
    assert!(ours.values().iter().all(|&gain| gain > 0.0));
    let apart = gaps(ours.values(), kernels.values());
    assert!(apart[17] < 0.2, "back ends: {apart:.2?}");
    set(&mut scene, |settings| settings.seed = 5);
    let apart = gaps(ours.values(), solve(&scene, Backend::Cpu).values());
    assert!(apart[17] < 1.0, "seeds: {apart:.2?}");
    set(&mut scene, |settings| (settings.samples, settings.estimator) = (3_000_000, Estimator::Sampling));
    let plain = solve(&scene, Backend::Cpu);
    let pairs = ours.values().iter().zip(plain.values()).zip(plain.map(Quantity::Noise));
    let (ours, settled): (Vec<f32>, Vec<f32>) = pairs
        .filter(|&((_, &gain), noise)| gain > 0.0 && noise < 0.1)
        .map(|((&ours, &plain), _)| (ours, plain))
        .unzip();
    let (apart, count) = (gaps(&ours, &settled), settled.len());
    assert!(
        count >= 8 && apart[count / 2] < 1.0 && apart[count * 9 / 10] < 3.0,
        "plain sampling: {apart:.2?}"
    );
}

#[test]
fn swapping_the_ends_keeps_a_links_power() {
    let (mut scene, places) = streets(8);
    scene.set_receivers_polarization(Some(Polarization::Vertical)).unwrap();
    let name = scene.transmitter_names().remove(0);
    scene.remove_transmitter(&name).unwrap();
    for (index, pair) in places.chunks(2).enumerate() {
        let ends = [pair[0] + dvec3(0.0, 0.0, 9.0 * index as f64), pair[1]];
        let [there, back] = [0, 1].map(|first| {
            let mut scene = scene.clone();
            scene.add_transmitter("tx", ends[first].into()).unwrap();
            listen_at(&mut scene, &[ends[1 - first]]);
            solve(&scene, Backend::Cpu).paths().unwrap().iter().map(|path| path.path_gain()).sum::<f64>()
        });
        assert!(decibels(there / back).abs() < 0.1, "{ends:?}: {} dB", decibels(there / back));
    }
}

#[test]
fn neither_threads_nor_steps_change_a_path() {
    let (mut scene, _) = streets(5);
    set(&mut scene, |settings| (settings.samples, settings.time_limit) = (100_000, None));
    let listed = |result: Measurement| {
        Vec::from_iter(result.paths().unwrap().iter().map(|path| (path.tau(), path.a())))
    };
    let in_steps = || {
        let mut simulation = Simulation::new(scene.clone(), Backend::Cpu).unwrap();
        while simulation.step(Duration::ZERO).unwrap().fraction < 1.0 {}
        simulation.measurement().unwrap()
    };
    let threads = |count| rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap();
    assert!(
        listed(threads(1).install(in_steps)) == listed(threads(5).install(|| solve(&scene, Backend::Cpu)))
    );
}

#[test]
fn a_limit_on_paths_is_kept_and_told() {
    let (mut scene, _) = streets(3);
    set(&mut scene, |settings| (settings.samples, settings.max_paths) = (1, Some(2)));
    let mut simulation = Simulation::new(scene, Backend::Cpu).unwrap();
    while simulation.step(Duration::ZERO).unwrap().fraction < 1.0 {}
    assert!((3..=6).contains(&simulation.measurement().unwrap().paths().unwrap().iter().len()));
    let warnings = simulation.warnings().join("\n");
    assert!(
        warnings.contains("3 of 3 links have over 2 paths") && warnings.contains("max_paths"),
        "{warnings}"
    );
}
