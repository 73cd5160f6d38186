//! A scene or a result that is sent as bytes arrives whole.

use std::path::Path;

use wavecone::{Backend, Measurement, Overrides, RadioMaterial, Result, Scene, Simulation, editor};

fn stored(name: &str) -> Result<Scene> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/film-1");
    let mut overrides = Overrides::default();
    overrides.samples = Some(1200);
    Scene::load(folder.join(name), &overrides)
}

fn trace(scene: Scene) -> Result<Measurement> {
    Simulation::new(scene, Backend::Cpu)?.run(drop)
}

/// `Debug` shows every field, and every bit of a number.
#[track_caller]
fn assert_alike<T: std::fmt::Debug>(sent: &T, arrived: &T, name: &str) {
    assert!(format!("{sent:?}") == format!("{arrived:?}"), "{name}");
}

#[test]
fn every_field_of_a_scene_arrives() -> Result<()> {
    for name in editor::builtin_scenes() {
        let scene = Scene::load(name, &Overrides::default())?;
        assert_alike(&scene, &Scene::from_bytes(&scene.to_bytes())?, name);
    }
    let mut scene = Scene::load("building", &Overrides::default())?;
    scene.define_material("wood", RadioMaterial::builtin("brick")?.with_scattering(0.3, 0.1)?)?;
    scene.set_object_velocity("building", [1.0, 2.0, 3.0])?;
    scene.add_receiver("desk", [1.0, 1.0, 1.0])?;
    assert_alike(&scene, &Scene::from_bytes(&scene.to_bytes())?, "an edited scene");
    Ok(())
}

#[test]
fn a_scene_that_has_arrived_gives_the_same_result_which_arrives_too() -> Result<()> {
    for name in ["antennas.toml", "laser.toml", "points.toml", "sky.xml", "surfaces.toml", "terrain.toml"] {
        let scene = stored(name)?;
        let arrived = Scene::from_bytes(&scene.to_bytes())?;
        assert_alike(&scene, &arrived, name);
        let result = trace(scene)?;
        assert!(result.values().iter().any(|&value| value > 0.0), "{name}");
        assert!(result.values() == trace(arrived)?.values(), "{name}");
        assert_eq!(result.paths().is_some(), name == "points.toml");
        assert_alike(&result, &Measurement::from_bytes(&result.to_bytes())?, name);
    }
    Ok(())
}

#[test]
fn other_bytes_are_refused() -> Result<()> {
    let bytes = stored("radio.toml")?.to_bytes();
    let mut changed = bytes.clone();
    changed[bytes.len() / 2] ^= 1;
    for wrong in [&[], &bytes[..bytes.len() - 1], &changed[..]] {
        let error = Scene::from_bytes(wrong).unwrap_err();
        assert!(error.is_input() && error.to_string().contains("not a scene of wavecone"), "{error}");
    }
    assert!(Measurement::from_bytes(&bytes).unwrap_err().to_string().contains("not a result"));
    Ok(())
}
