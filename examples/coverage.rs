//! Maps the built-in city at 28 GHz, and prints how much of it is covered.
//!
//! `cargo run --release --example coverage -- map.png`

use wavecone::{Backend, Output, Overrides, Scene, Simulation};

/// The path gain, in dB, that counts as covered.
const THRESHOLD: f32 = -130.0;

fn main() -> wavecone::Result<()> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "map.png".to_owned());
    println!("{:.1}% of the cells are above {THRESHOLD} dB", 100.0 * coverage(path.as_ref())?);
    Ok(())
}

/// Writes the map to `path`, and returns the share of its cells that are covered.
fn coverage(path: &std::path::Path) -> wavecone::Result<f64> {
    // Made first, so that a wrong path costs no time.
    let output = Output::image(path)?;

    let mut overrides = Overrides::default();
    overrides.frequency = Some(28e9);
    overrides.resolution = Some([60, 60]);
    overrides.samples = Some(100_000);
    let scene = Scene::load("city", &overrides)?;

    let simulation = Simulation::new(scene, Backend::Auto)?;
    let measurement = simulation.run(|progress| eprintln!("{:.0}%", 100.0 * progress.fraction))?;
    output.write(&measurement)?;

    let gains = measurement.values();
    let covered = gains.iter().filter(|gain| 10.0 * gain.log10() > THRESHOLD).count();
    Ok(covered as f64 / gains.len() as f64)
}

#[test]
fn the_streets_are_covered_and_the_buildings_are_not() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("map.png");
    let share = coverage(&path).unwrap();
    assert!((0.05..0.95).contains(&share), "{share}");
    assert!(std::fs::read(path).unwrap().starts_with(b"\x89PNG"));
}
