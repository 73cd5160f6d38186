//! Plain sampling's paths per second in both modes, on both back ends; and the time and memory that links take on the CPU.
//!
//! `cargo bench` uses the built-in city, and `cargo bench -- SCENE` a scene file.

use std::time::Duration;

use wavecone::{Array, Backend, Estimator, Mode, Overrides, Scene, Simulation};

const TIME: Duration = Duration::from_secs(8);

fn main() -> wavecone::Result<()> {
    let source = std::env::args().skip(1).find(|word| !word.starts_with("--")).unwrap_or("city".into());
    for backend in [Backend::Cpu, Backend::Gpu] {
        for mode in [Mode::Ray, Mode::Wave] {
            let mut overrides = Overrides::default();
            (overrides.mode, overrides.time_limit) = (Some(mode), Some(TIME));
            overrides.estimator = Some(Estimator::Sampling);
            let simulation = Simulation::new(Scene::load(&source, &overrides)?, backend)?;
            let device = simulation.backend();
            let result = simulation.run(|_| {})?;
            let rate = result.samples() as f64 / result.trace_seconds();
            println!("{source}  {:<4}  {rate:>10.0} paths/s  {device}", format!("{mode:?}").to_lowercase());
        }
    }
    let mut scene = Scene::load(&source, &Overrides::default())?;
    let plane = scene.sensor()?.planes[0];
    let place = |index: u32| {
        let offsets = [0, 1]
            .map(|axis| (f64::from([index % 100, index / 100][axis]) / 100.0 - 0.495) * plane.size[axis]);
        [0, 1, 2]
            .map(|axis| plane.center[axis] + offsets[0] * plane.right[axis] + offsets[1] * plane.up[axis])
    };
    let (mut mimo, name) = (scene.clone(), scene.transmitter_names().remove(0));
    mimo.transmitter_mut(&name)?.set_array(Some(Array::new(8, 8, [0.5; 2])?));
    mimo.set_receivers(&[place(5555)], 1.0)?;
    mimo.set_receivers_array(Some(Array::new(1, 2, [0.5; 2])?))?;
    links("one link of 64 by 4 ports", mimo)?;
    scene.set_receivers(&Vec::from_iter((0..10_000).map(place)), 1.0)?;
    links("10,000 receivers", scene)
}

fn links(what: &str, scene: Scene) -> wavecone::Result<()> {
    // Linux can forget a process's peak of memory, and tell the next.
    let forgot = std::fs::write("/proc/self/clear_refs", "5").is_ok();
    let result = Simulation::new(scene, Backend::Cpu)?.run(|_| {})?;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).filter(|_| forgot);
    let (paths, peak) =
        (result.paths().map_or(0, |paths| paths.iter().len()), peak.map_or("unknown", str::trim));
    println!("{what}: {paths} paths in {:.1} s, peak memory {peak}", result.trace_seconds());
    Ok(())
}
