//! Paths per second in both modes, on both back ends.
//!
//! `cargo bench` uses the built-in city, and `cargo bench -- SCENE` a scene file.

use std::time::Duration;

use wavecone::{Backend, Mode, Overrides, Scene, Simulation};

const TIME: Duration = Duration::from_secs(8);

fn main() -> wavecone::Result<()> {
    let source = std::env::args().skip(1).find(|word| !word.starts_with("--")).unwrap_or("city".into());
    for backend in [Backend::Cpu, Backend::Gpu] {
        for mode in [Mode::Ray, Mode::Wave] {
            let mut overrides = Overrides::default();
            (overrides.mode, overrides.time_limit) = (Some(mode), Some(TIME));
            let simulation = Simulation::new(Scene::load(&source, &overrides)?, backend)?;
            let device = simulation.backend();
            let result = simulation.run(|_| {})?;
            let rate = result.samples() as f64 / result.trace_seconds();
            println!("{source}  {:<4}  {rate:>10.0} paths/s  {device}", format!("{mode:?}").to_lowercase());
        }
    }
    Ok(())
}
