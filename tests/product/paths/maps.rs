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

/// The streets of the built-in city.
fn streets(folder: &Folder, flags: &str) -> Vec<f32> {
    folder.render("city", &format!("--backend cpu --transmission false --max-depth 4 {flags}")).values
}

#[test]
fn noise_is_the_spread_over_seeds() {
    let folder = Folder::new();
    let run = |seed: u32| {
        let gains =
            streets(&folder, &format!("--resolution 100 --samples 300k --seed {seed} --noise noise.npy"));
        (gains, Array::read(folder.path("noise.npy")).values)
    };
    let ((first, noise), (second, other)) = (run(1), run(2));
    let reached = || (0..first.len()).filter(|&cell| first[cell] > 0.0 && second[cell] > 0.0);
    let seen: f32 = reached()
        .map(|cell| (2.0 * (first[cell] - second[cell]) / (first[cell] + second[cell])).powi(2))
        .sum();
    let told: f32 = reached().map(|cell| noise[cell].powi(2) + other[cell].powi(2)).sum();
    assert!((0.8..2.0).contains(&(told / seen).sqrt()), "{told} for {seen}");
}

/// Plain sampling has no lobes from the ground's reflection. From a high mast they are narrower than a block.
#[test]
fn a_city_agrees_with_plain_sampling_where_that_has_settled() {
    let folder = Folder::new();
    let blocks = |gains: Vec<f32>| {
        let mut sums = vec![0.0; 42 * 42];
        (0..)
            .zip(gains)
            .for_each(|(cell, gain)| sums[cell / 126 / 3 * 42 + cell % 126 / 3] += f64::from(gain));
        sums
    };
    let ours = blocks(streets(&folder, "--tx 30,-33,60 --resolution 126 --samples 1500k"));
    let [first, second] = [1, 2].map(|seed| {
        blocks(streets(
            &folder,
            &format!("--tx 30,-33,60 --resolution 126 --estimator sampling --samples 1500k --seed {seed}"),
        ))
    });
    let settled = (0..ours.len()).filter(|&block| decibels(first[block] / second[block]).abs() < 0.5);
    let mut errors =
        Vec::from_iter(settled.map(|block| decibels(2.0 * ours[block] / (first[block] + second[block]))));
    errors.sort_by(f64::total_cmp);
    let (count, near) = (errors.len(), errors.iter().filter(|error| error.abs() < 2.0).count());
    assert!(
        count > 400 && errors[count / 2].abs() < 0.5 && 10 * near >= 9 * count,
        "{near} of {count}, {} dB",
        errors[count / 2]
    );
}

#[test]
fn a_preview_covers_the_map_coarsely_until_the_run_has_its_own() {
    let mut overrides = Overrides::default();
    (overrides.samples, overrides.transmission) = (Some(100_000_000), Some(false));
    let mut simulation = Simulation::new(Scene::load("city", &overrides).unwrap(), Backend::Cpu).unwrap();
    assert!(simulation.preview(Duration::ZERO).unwrap().is_preview);
    let sketch = simulation.measurement().unwrap();
    // A long run has a first result after a small share of its samples.
    while simulation.step(Duration::from_secs(1)).unwrap().is_preview {}
    assert!((1..1_000_000).contains(&simulation.progress().samples));
    let map = simulation.measurement().unwrap();
    let pairs = Vec::from_iter(map.values().iter().zip(sketch.values()).filter(|(gain, _)| **gain > 1e-10));
    let near =
        pairs.iter().filter(|&&(gain, sketched)| decibels(f64::from(sketched / gain)).abs() < 6.0).count();
    assert!(pairs.len() > 10_000 && 10 * near > 7 * pairs.len(), "{near} of {}", pairs.len());
}

#[test]
fn shards_of_several_epochs_merge_to_one_run() {
    let (folder, run) = (site(), "scene.toml --offline --backend cpu --resolution 4 --samples 7M");
    folder.run(&format!("{run} -o whole.npy")).succeeded();
    for part in 1..=2 {
        folder.run(&format!("{run} --shard {part}/2 -o {part}.film")).succeeded();
    }
    folder.run("merge 1.film 2.film -o merged.npy").succeeded();
    assert!(folder.read("whole.npy") == folder.read("merged.npy"));
}

#[test]
fn more_samples_go_on_with_the_estimator_that_a_checkpoint_has() {
    let (folder, run) = (Folder::new(), "city --offline --backend cpu --resolution 40 --resume -o run.film");
    folder.run(&format!("{run} --samples 2k")).succeeded();
    let more = folder.run(&format!("{run} --samples 20k")).succeeded();
    assert!(more.stderr.contains("resuming run.film after 2,000 samples"), "{}", more.stderr);
}

#[test]
fn until_ends_a_run_once_nearly_all_cells_are_that_good() {
    let folder = site();
    for flags in ["--until 0.3dB", "--until 1dB --mode ray --tx 60,40,20"] {
        let run = folder
            .run(&format!("scene.toml --offline --backend cpu -o map.npy --noise noise.npy {flags}"))
            .succeeded();
        let [gains, noise] = ["map.npy", "noise.npy"].map(|name| Array::read(folder.path(name)).values);
        let most = if flags.contains("ray") { 0.259 } else { 0.0716 };
        let errors = Vec::from_iter(noise.iter().zip(gains).filter(|(_, gain)| *gain > 0.0));
        assert!(20 * errors.iter().filter(|(error, _)| **error <= most).count() >= 19 * errors.len());
        assert!(
            errors.len() > 50 && run.stderr.contains("% of the reached cells are within"),
            "{}",
            run.stderr
        );
    }
    let run =
        folder.run("scene.toml --offline --backend cpu -o map.npy --until 0.001dB --samples 1").succeeded();
    assert!(run.stderr.contains("ended before --until was met"), "{}", run.stderr);
    let run = folder.run("cornell --offline -o a.png --until 1dB");
    assert!(run.status == Some(2) && run.stderr.contains("needs a radio scene"), "{}", run.stderr);
}

#[test]
fn a_time_limit_that_leaves_cells_out_and_a_transmitter_indoors_are_warned_of() {
    let folder = Folder::new();
    let warnings = |line: &str| {
        folder.run(&format!("{line} --offline --backend cpu --estimator paths -o a.npy")).succeeded().stderr
    };
    assert!(
        warnings("city --resolution 1500 --time-limit 0.1s").contains("no time for a point in every cell")
    );
    assert!(warnings("office --resolution 4 --samples 1 --max-depth 3").contains("under a roof"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_map_that_cannot_fit_in_memory_is_refused_with_its_size() {
    let folder = Folder::new();
    let line = "ulimit -v 1700000; exec \"$0\" city --resolution 2000 --tx 0,0,80 --tx 10,0,80 --tx 20,0,80 --tx 30,0,80 \
                --samples 10k -o o.npy --offline --backend cpu";
    let mut shell = std::process::Command::new("sh");
    let run = crate::support::Run::of(
        shell.args(["-c", line, env!("CARGO_BIN_EXE_wavecone")]).current_dir(folder.path("")),
    );
    assert!(
        run.status == Some(2) && run.stderr.contains("4 maps of 2000 x 2000 need 2.5 GB"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_run_that_is_stopped_early_resumes_to_the_bits_of_an_unbroken_one() {
    let mut overrides = Overrides::default();
    overrides.samples = Some(1000);
    let scene = Scene::load(site().path("scene.toml"), &overrides).unwrap();
    let start = || Simulation::new(scene.clone(), Backend::Cpu).unwrap();
    let mut first = start();
    assert!(first.step(Duration::ZERO).unwrap().samples > 0);
    // This one ends within the second of three passes, or with it.
    assert!(first.step(Duration::ZERO).unwrap().fraction < 1.0);
    let mut second = start();
    second.resume(first.checkpoint().unwrap()).unwrap();
    assert!(second.run(|_| {}).unwrap().values() == start().run(|_| {}).unwrap().values());
}
