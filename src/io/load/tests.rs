//! Loading as a whole: scene files, bare models and overrides.

use std::f64::consts::FRAC_PI_2;
use std::time::Duration;

use glam::{DVec3, dvec3};

use super::*;
use crate::io::testing::{Folder, assert_fails, sample, sample_path, text_variants};
use crate::scene::{Antenna, Material, Polarization, Sensor, Settings, Transmitter};

fn street() -> String {
    String::from_utf8(sample("street.toml")).unwrap()
}

fn load_text(text: impl AsRef<[u8]>, overrides: &Overrides) -> crate::Result<Scene> {
    let folder = Folder::new();
    for name in ["street.xml", "street-materials.xml", "ell.obj", "square.gltf"] {
        folder.write(name, sample(name));
    }
    folder.write("odd.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl Tiles #2\nf 1 2 3\n");
    Scene::load(folder.write("scene.toml", text), overrides)
}

fn with_transmitter() -> Overrides {
    Overrides { transmitters: vec![[1.0, 2.0, 3.0]], ..Overrides::default() }
}

#[test]
fn every_key_is_read_in_every_encoding() {
    let legacy = [b"# caf\xe9\n", street().as_bytes()].concat();
    for bytes in text_variants(&street()).into_iter().chain([legacy]) {
        let scene = load_text(bytes, &Overrides::default()).unwrap();
        assert_eq!((scene.name.as_str(), scene.as_radio().unwrap().frequency), ("scene.toml", 28e9));
        let transmitter = Transmitter {
            polarization: Polarization::Horizontal,
            antenna: Antenna::Sector { azimuth_width: FRAC_PI_2, elevation_width: 0.5 },
            ..Transmitter::isotropic(dvec3(0.0, -1.5, 6.0))
        };
        assert_eq!(scene.transmitters(), [transmitter]);
        let sensor = Sensor {
            center: dvec3(0.0, 0.0, 1.5),
            right: DVec3::X,
            up: DVec3::Y,
            size: [40.0, 10.0],
            resolution: [80, 20],
        };
        assert_eq!(scene.sensor, sensor);
        let settings = Settings {
            mode: Mode::Ray,
            samples: 1_000_000,
            time_limit: Some(Duration::from_secs(120)),
            seed: 7,
            max_depth: 3,
            depth_is_fixed: true,
            transmission: false,
            beam_size: 20.0,
            effort_given: true,
            ..Settings::default()
        };
        assert_eq!(scene.settings, settings);

        let last = scene.triangles.last().unwrap();
        assert_eq!(last.corners, [DVec3::ZERO, DVec3::X, dvec3(0.0, -0.25, 0.0)]);
        assert_eq!((scene.as_radio().unwrap().materials.len(), last.material), (4, 3));
        assert!(matches!(
            scene.as_radio().unwrap().materials[0],
            Material::Slab { permittivity: 5.24, thickness: 0.3, .. }
        ));
        assert!(matches!(
            scene.as_radio().unwrap().materials[3],
            Material::Slab { permittivity: 1.99, thickness: 0.05, .. }
        ));
    }
}

#[test]
fn faults_in_a_scene_file_name_their_place() {
    for (from, to, message) in [
        ("version = 1", "version = 2\nnovel = 1", "scene.toml:1:11: `version` is 2, but this wavecone reads"),
        ("frequency", "frequncy", "scene.toml:2:1: unknown key `frequncy`; did you mean `frequency`?"),
        ("seed", "threads", "unknown key `threads`; the keys of render are samples, max_depth,"),
        ("28GHz", "28m", "scene.toml:2:13: `frequency` is not valid: `28m` is a length, but a frequency"),
        ("\"28GHz\"", "28", "but it is 28.0 Hz; write the unit"),
        ("\"28GHz\"", "28GHz", "scene.toml:2:"),
        ("frequency = \"28GHz\"", "", "the scene needs a frequency"),
        ("[[transmitter]]", "[[light]]", "`frequency` is for radio"),
        ("[[transmitter]]", "[transmitter]", "must be written [[transmitter]]"),
        ("ell.obj", "absent.obj", "absent.obj: no such file"),
        ("ell.obj", "a.stl", "a.stl: unknown model format"),
        ("ell.obj", "meshes\\tower.obj", "write paths with /"),
        ("ell.obj", "meshes\\ell2\\house.obj", "write paths with /"),
        (
            "\"wood\"",
            "\"wod\"",
            "scene.toml:9:12: `material` names the unknown material `wod`; did you mean `wood`?",
        ),
        ("\"5cm\"", "0", "`thickness` must be from 1 nm"),
        ("scale = 0.5", "scale = -1", "`scale` must be from 1 nm"),
        ("\"-150cm\"", "nan", "scene.toml:15:16: `position` must be a finite number, but it is nan"),
        ("[10, -1.5, 6]", "[0, -1.5, 6]", "`look_at` must differ from `position`"),
        ("[10, -1.5, 6]", "[10, 6]", "must be a list of 3 values, but it is [10, 6]"),
        ("\"H\"", "\"X\"", "\"LHCP\" or a slant such as \"45deg\", but it is \"X\""),
        ("\"90deg\"", "90", "at most 360deg, but it is 5156.6deg; a bare number is in radians"),
        ("\"plane\"", "\"camera\"", "`transmitter` is for radio"),
        ("center = [0, 0, 1.5]", "", "scene.toml:20:1: sensor needs `center`"),
        ("[2, 0, 0]", "[0, 0, 0]", "`right` must not be zero"),
        ("[0, 1, 0]", "[1, 0, 0]", "at right angles to `right`, but they are 0.0 degrees apart"),
        ("[0, 1, 0]", "[1, 1, 0]", "45.0 degrees apart"),
        ("\"0.04km\"", "0", "`size` must be from 1 nm"),
        ("[80, 20]", "[80, 0]", "must give from 1 to 16777216 cells, but it is 80 x 0"),
        ("[80, 20]", "[5000, 5000]", "but it is 5000 x 5000"),
        ("1e6", "0", "`samples` must be at least 1"),
        ("1e6", "1.5", "must be a whole number"),
        ("max_depth = 3", "max_depth = 1001", "must be at most 1000"),
        ("2min", "0s", "a time must be above zero"),
        ("beam_size = 20", "beam_size = 0.5", "from 1 to 1000 wavelengths"),
    ] {
        assert_fails(load_text(street().replace(from, to), &Overrides::default()), message);
    }
}

#[test]
fn overrides_replace_the_files_values() {
    let overrides = Overrides {
        frequency: Some(1e9),
        material: Some("pec".into()),
        resolution: Some([3, 4]),
        mode: Some(Mode::Wave),
        samples: Some(5),
        time_limit: Some(Duration::from_secs(1)),
        seed: Some(0),
        max_depth: Some(0),
        transmission: Some(true),
        beam_size: Some(10.0),
        ..with_transmitter()
    };
    let scene = load_text(street(), &overrides).unwrap();
    assert_eq!((scene.as_radio().unwrap().frequency, scene.sensor.resolution), (1e9, [3, 4]));
    assert_eq!(scene.as_radio().unwrap().materials, [Material::Conductor]);
    assert_eq!(scene.transmitters(), [Transmitter::isotropic(dvec3(1.0, 2.0, 3.0))]);
    let settings = Settings {
        samples: 5,
        time_limit: overrides.time_limit,
        max_depth: 0,
        depth_is_fixed: true,
        effort_given: true,
        ..Settings::default()
    };
    assert_eq!(scene.settings, settings);
}

#[test]
fn a_time_limit_alone_is_the_only_limit() {
    let overrides = Overrides { time_limit: Some(Duration::from_secs(1)), ..Overrides::default() };
    assert_eq!(load_text(street(), &overrides).unwrap().settings.samples, u64::MAX);
    let scene = load_text(street().replace("samples = 1e6", ""), &Overrides::default());
    assert_eq!(scene.unwrap().settings.samples, u64::MAX);
}

#[test]
fn overrides_are_checked() {
    let refused = |change: fn(&mut Overrides), message| {
        let mut overrides = Overrides::default();
        change(&mut overrides);
        assert_fails(Scene::load("city", &overrides), message);
    };
    refused(|o| o.frequency = Some(f64::NAN), "the frequency must be from 100 kHz");
    refused(|o| o.transmitters = vec![[0.0, f64::NAN, 0.0]], "coordinate must be finite");
    refused(|o| o.transmitters = vec![[0.0; 3]; 1000], "1000 maps of 300 x 300 exceed");
    refused(|o| o.material = Some("cheese".into()), "use one of pec, black,");
    refused(|o| o.resolution = Some([u32::MAX; 2]), "the resolution must give");
    refused(|o| o.samples = Some(0), "samples must be at least 1");
    refused(|o| o.time_limit = Some(Duration::ZERO), "a time must be above zero");
    refused(|o| o.max_depth = Some(1001), "depth must be at most 1000");
    refused(|o| o.beam_size = Some(f64::INFINITY), "the beam size must be from 1");
}

#[test]
fn free_space_needs_a_sensor_and_a_transmitter() {
    let text = "frequency = 1e9\n[sensor]\ncenter = [0, 0, 0]\nright = [1, 0, 0]\nup = [0, 1, 0]\n\
                size = [1, 1]\nresolution = [1, 1]";
    let scene = load_text(text, &with_transmitter()).unwrap();
    assert!(scene.triangles.is_empty() && scene.as_radio().unwrap().materials.is_empty());
    assert_fails(load_text(text, &Overrides::default()), "needs a [[transmitter]]");
    assert_fails(load_text("frequency = 1e9", &with_transmitter()), "needs a [sensor]");
}

#[test]
fn a_bare_model_gets_defaults_and_a_map() {
    let path = sample_path("ell.ply");
    let (scene, warnings) = load(&path, &with_transmitter()).unwrap();
    assert_eq!((scene.as_radio().unwrap().frequency, scene.sensor.resolution), (3.5e9, [500, 500]));
    assert_eq!(scene.sensor.center, dvec3(691001.125, 5334001.0, 1.5));
    assert!(matches!(scene.as_radio().unwrap().materials[..], [Material::Slab { permittivity: 5.24, .. }]));
    assert!(matches!(&warnings[..], [warning] if warning.contains("taken to be concrete")));

    assert_fails(Scene::load(&path, &Overrides::default()), "place one with `Overrides::transmitters`");
    assert_fails(Scene::load("absent.ply", &Overrides::default()), "absent.ply: no such file");
    assert_fails(Scene::load(Path::new("town"), &Overrides::default()), "a built-in scene (`city`");
}

#[test]
fn gltf_is_turned_to_z_up_unless_it_already_is() {
    for (up, expected) in [("", DVec3::NEG_Y), ("up = 'z'", DVec3::Z)] {
        let text = format!("frequency = 1e9\n[[geometry]]\nfile = 'square.gltf'\n{up}");
        let scene = load_text(text, &with_transmitter()).unwrap();
        assert_eq!(scene.triangles[0].corners, [DVec3::ZERO, DVec3::X, expected]);
    }
}

#[test]
fn the_suggested_lines_map_unknown_materials() {
    let text = "frequency = 1e9\n[[geometry]]\nfile = 'odd.obj'\n";
    let message = load_text(text, &with_transmitter()).unwrap_err().to_string();
    let lines = message.split("\n\n").nth(1).unwrap();
    assert_eq!(lines, "[materials]\n\"Tiles #2\" = \"concrete\"");
    let scene = load_text(format!("{text}{}", lines.replace("concrete", "black")), &with_transmitter());
    assert_eq!(scene.unwrap().as_radio().unwrap().materials, [Material::Black]);
}
