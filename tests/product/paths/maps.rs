//! Maps from paths, as runs: their shards, checkpoints, limits and noise.

use std::time::Duration;

use wavecone::{Backend, Overrides, Scene, Simulation};

use super::decibels;
use crate::support::{Array, Folder};

/// A mast 3 km from one building.
fn site() -> Folder {
    let folder = Folder::new();
    let ground = "v -4000 -500 0\nv 500 -500 0\nv 500 500 0\nv -4000 500 0\nf 1 2 3 4\n";
    let corners = [(-10, -10), (10, -10), (10, 10), (-10, 10)];
    let house = [0, 12].map(|z| corners.map(|(x, y)| format!("v {x} {y} {z}\n")).concat()).concat();
    folder.write(
        "site.obj",
        format!("{ground}{house}f 5 6 10 9\nf 6 7 11 10\nf 7 8 12 11\nf 8 5 9 12\nf 9 10 11 12\n"),
    );
    folder.write(
        "scene.toml",
        "frequency = '2GHz'
        geometry = [{ file = 'site.obj', material = 'concrete' }]
        transmitter = [{ position = [-3000, 0, 30] }, { position = [60, 40, 20] }]
        sensor = { center = [0, 0, 1.5], right = [1, 0, 0], up = [0, 1, 0], size = [100, 100], resolution = [10, 10] }
        render = { max_depth = 3, transmission = false }",
    );
    folder
}

#[test]
fn a_distant_mast_reaches_every_open_cell_on_both_back_ends() {
    let folder = site();
    let [ours, kernels] = ["cpu", "gpu"]
        .map(|backend| folder.render("scene.toml", &format!("--backend {backend} --samples 1")));
    let is_indoors = |cell: usize| (4..6).contains(&(cell % 10)) && (4..6).contains(&(cell / 10 % 10));
    for (cell, (&gain, other)) in ours.values.iter().zip(kernels.values).enumerate() {
        assert_eq!(gain == 0.0, is_indoors(cell), "cell {cell}");
        assert!(
            gain == other || decibels(f64::from(gain / other)).abs() < 0.2,
            "cell {cell}: {gain} and {other}"
        );
    }
    // Two rays, whose lengths differ by 2 h₁ h₂ / d, in the corner that is nearest the mast and far from the house.
    let (wavelength, range) = (0.149_896, 2955.0);
    let pattern = 2.0 * (std::f64::consts::TAU * 45.0 / (wavelength * range)).sin();
    let exact = (pattern * wavelength / (4.0 * std::f64::consts::PI * range)).powi(2);
    assert!(decibels(f64::from(ours.values[0]) / exact).abs() < 0.5);
}

#[test]
fn shards_merge_to_the_very_bits_of_one_run() {
    let (folder, run) = (site(), "scene.toml --offline --backend cpu --samples 100k");
    folder.run(&format!("{run} -o whole.npy --noise noise.npy --stats stats.json")).succeeded();
    assert_eq!(folder.json("stats.json")["samples"], 100_000);
    for part in 1..=3 {
        folder.run(&format!("{run} --shard {part}/3 -o {part}.film")).succeeded();
    }
    folder.run("merge 2.film 3.film 1.film -o merged.npy --noise merged-noise.npy").succeeded();
    assert!(folder.read("whole.npy") == folder.read("merged.npy"));
    assert!(folder.read("noise.npy") == folder.read("merged-noise.npy"));

    folder.run("merge 1.film 2.film --partial -o part.npy").succeeded();
    let [whole, part] = ["whole.npy", "part.npy"].map(|name| Array::read(folder.path(name)).values);
    assert!((whole[0] / part[0] - 1.0).abs() < 0.05);
}

#[test]
fn noise_is_the_spread_over_seeds() {
    let folder = site();
    let run = |seed: u32| {
        let map = folder.render(
            "scene.toml",
            &format!("--backend cpu --samples 1 --seed {seed} --resolution 24x24 --noise noise.npy"),
        );
        (map.values, Array::read(folder.path("noise.npy")).values)
    };
    let ((first, noise), (second, _)) = (run(1), run(2));
    let reached = || (0..first.len()).filter(|&cell| first[cell] > 0.0 && second[cell] > 0.0);
    let seen: f64 =
        reached().map(|cell| 0.5 * decibels(f64::from(first[cell] / second[cell])).powi(2).min(4.0)).sum();
    let told: f64 = reached().map(|cell| decibels(1.0 + f64::from(noise[cell])).powi(2).min(2.0)).sum();
    assert!((0.8..2.0).contains(&(told / seen).sqrt()), "{told} for {seen}");
}

#[test]
fn a_run_that_is_stopped_within_a_pass_resumes_to_the_bits_of_an_unbroken_one() {
    let mut overrides = Overrides::default();
    overrides.samples = Some(1000);
    let scene = Scene::load(site().path("scene.toml"), &overrides).unwrap();
    let start = || Simulation::new(scene.clone(), Backend::Cpu).unwrap();
    let mut first = start();
    assert_eq!(first.step(Duration::ZERO).unwrap().samples, 0);
    assert!(first.measurement().unwrap().values()[0] > 0.0, "the cells so far are shown");
    while first.step(Duration::ZERO).unwrap().samples == 0 {}
    assert!(first.progress().fraction < 1.0);
    let mut second = start();
    second.resume(first.checkpoint().unwrap()).unwrap();
    assert!(second.run(|_| {}).unwrap().values() == start().run(|_| {}).unwrap().values());
}
