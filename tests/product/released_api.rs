//! A program written against the crate's API as wavecone 0.1.0 released it. It must never need an edit.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use wavecone::{
    Backend, Checkpoint, CheckpointFile, Diffraction, Error, Integrator, Measurement, Mode, Output,
    Overrides, Progress, Quantity, Result, Scene, Shard, Simulation, check_gpu, parse_duration,
    parse_frequency, parse_length, parse_power,
};

fn radio() -> Result<Scene> {
    let mut overrides = Overrides::default();
    overrides.frequency = Some(parse_frequency("2.4GHz")?);
    overrides.transmitters = vec![[0.0, 0.0, 60.0], [20.0, 10.0, 70.0]];
    overrides.power = Some(parse_power("30dBm")?);
    overrides.material = Some(String::from("brick"));
    overrides.resolution = Some([6_u32, 5]);
    overrides.receivers = None::<PathBuf>;
    overrides.above_ground = Some(parse_length("150cm")?);
    overrides.mode = Some(Mode::Ray);
    overrides.samples = Some(2000_u64);
    overrides.time_limit = Some(parse_duration("1h")?);
    overrides.seed = Some(3_u64);
    overrides.max_depth = Some(2_u32);
    overrides.transmission = Some(false);
    overrides.beam_size = Some(8.0_f64);
    Scene::load("city", &overrides)
}

#[test]
fn a_radio_map_is_traced_in_shards_resumed_and_written() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let scene = radio()?;
    for part in ["1/2", "2/2"] {
        let shard: Shard = part.parse()?;
        assert_eq!(shard.to_string(), part);
        let mut simulation = Simulation::new(scene.clone(), Backend::Cpu)?;
        simulation.set_shard(shard)?;
        while simulation.step(Duration::from_millis(10))?.fraction < 1.0 {}
        CheckpointFile::new(at(&part[..1]))?.write(&simulation.checkpoint()?)?;
    }
    assert!(Checkpoint::read(at("1"))?.is_finished());
    let merged = Checkpoint::merge(&[at("1"), at("2")], false)?;
    let sum: Measurement = merged.measurement();

    let mut resumed = Simulation::new(scene.clone(), Backend::Cpu)?;
    let Progress { samples, fraction, .. } = resumed.resume(merged)?;
    assert_eq!((samples, fraction), (2000_u64, 1.0_f64));
    let name: String = resumed.backend();
    assert!(name.starts_with("cpu"));

    let whole = Simulation::new(scene.clone(), Backend::Cpu)?.run(|_: Progress| {})?;
    let values: &[f32] = whole.values();
    assert!(values.iter().any(|&gain| gain > 0.0));
    assert_eq!((values, values), (sum.values(), resumed.measurement()?.values()));
    assert_eq!((whole.shape(), whole.samples(), whole.is_light()), ([2_usize, 5, 6], 2000_u64, false));
    assert!(whole.trace_seconds() > 0.0_f64);

    let mut outputs = vec![Output::image(at("map.png"))?, Output::statistics(at("run.json"))?];
    for quantity in
        [Quantity::PathGain, Quantity::Strength, Quantity::Sinr, Quantity::BestServer, Quantity::Noise]
    {
        let map: Vec<f32> = whole.map(quantity);
        assert_eq!(map.len(), if quantity == Quantity::BestServer { 30 } else { 60 });
        outputs.push(Output::map(at(&format!("{quantity:?}.npy")), quantity)?);
    }
    for output in &outputs {
        output.check(&scene)?;
        output.write(&whole)?;
        assert!(Path::is_file(output.path()));
    }
    outputs[0].write_difference(&whole, &sum)
}

#[test]
fn light_is_rendered() -> Result<()> {
    for (integrator, diffraction) in [
        (Integrator::Camera, Diffraction::Fraunhofer),
        (Integrator::Light, Diffraction::Utd),
        (Integrator::Bidirectional, Diffraction::Fraunhofer),
    ] {
        let mut overrides = Overrides::default();
        overrides.mode = Some(Mode::Wave);
        overrides.resolution = Some([4, 3]);
        overrides.samples_per_pixel = Some(8_u64);
        overrides.integrator = Some(integrator);
        overrides.diffraction = Some(diffraction);
        let image =
            Simulation::new(Scene::load(Path::new("cornell"), &overrides)?, Backend::Cpu)?.run(drop)?;
        assert_eq!((image.shape(), image.samples(), image.is_light()), ([3, 3, 4], 96, true));
    }
    Ok(())
}

#[test]
fn errors_and_defaults() {
    let error: Error = Scene::load("absent.toml", &Overrides::default()).unwrap_err();
    assert!(error.is_input());
    let boxed: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert!(boxed.to_string().contains("absent.toml"));
    assert_eq!((Backend::default(), Mode::default()), (Backend::Auto, Mode::Wave));
    assert_eq!((Quantity::default(), Shard::default().to_string()), (Quantity::PathGain, "1/1".to_owned()));
    assert_ne!(Backend::Gpu, Backend::Cpu);
    let text = serde_json::to_string(&(Mode::Ray, Integrator::Light, Diffraction::Utd, Shard::default()));
    assert_eq!(text.unwrap(), r#"["Ray","Light","Utd",{"number":1,"count":1}]"#);
}

// What follows need only compile.

const _: fn() -> Result<()> = || check_gpu(|_: &str| {});

#[cfg(feature = "viewer")]
const _: fn(&PathBuf, &Overrides) -> Result<()> =
    |path, overrides| wavecone::view(path, overrides, Backend::Auto);

const _: fn() = || {
    fn shared<T: Send + Sync + Unpin + 'static>() {}
    fn plain<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn data<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn copied<T: Copy>() {}
    fn choice<T: Copy + Eq + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn stored<T: Serialize + DeserializeOwned>() {}

    let _ = [shared::<Simulation>, plain::<Checkpoint>, plain::<Error>, copied::<Progress>];
    let _ = [data::<Scene>, data::<Overrides>, data::<Measurement>];
    let _ = [data::<Output>, data::<CheckpointFile>, data::<Progress>];
    let _ = [choice::<Backend>, choice::<Mode>, choice::<Quantity>];
    let _ = [choice::<Integrator>, choice::<Diffraction>, choice::<Shard>];
    let _ = [stored::<Mode>, stored::<Integrator>, stored::<Diffraction>, stored::<Shard>];
};
