//! Absorption by air and rain, in both estimators and on both back ends.

use std::f64::consts::PI;

use wavecone::{Air, Backend, Estimator, Overrides, Scene, Simulation};

use crate::support::Folder;

/// In dB/km at 60 GHz in standard air, from the `itur` package.
const AT_60_GHZ: f64 = 14.656;

fn scene(text: &str) -> Scene {
    Scene::from_text(text, "air.toml", &Overrides::default()).unwrap()
}

/// With a narrow beam, so that samples find the receiver.
fn link(top: &str, polarization: &str, from: [f64; 3], to: [f64; 3]) -> Scene {
    let mut scene = scene(&format!(
        "{top}\n[[transmitter]]\nposition = {from:?}\nlook_at = {to:?}\npolarization = '{polarization}'
        antenna = {{ pattern = 'sector', azimuth_width = '1deg', elevation_width = '1deg' }}
        [sensor]\ncenter = [0, 0, 0]\nright = [1, 0, 0]\nup = [0, 1, 0]\nsize = [1, 1]\nresolution = [1, 1]
        [render]\nsamples = 20000"
    ));
    scene.set_receivers(&[to], 5.0).unwrap();
    scene
}

fn gain(mut scene: Scene, estimator: Estimator, backend: Backend) -> f64 {
    let mut settings = scene.settings();
    settings.estimator = estimator;
    scene.set_settings(settings).unwrap();
    10.0 * f64::from(Simulation::new(scene, backend).unwrap().run(|_| {}).unwrap().values()[0]).log10()
}

#[track_caller]
fn assert_absorbs(scene: &Scene, expected: f64, tolerance: f64) {
    let mut vacuum = scene.clone();
    vacuum.set_air(None).unwrap();
    for estimator in [Estimator::Paths, Estimator::Sampling] {
        for backend in [Backend::Cpu, Backend::Gpu] {
            let loss = gain(vacuum.clone(), estimator, backend) - gain(scene.clone(), estimator, backend);
            assert!(
                (loss - expected).abs() < tolerance,
                "{estimator:?}, {backend:?}: {loss}, not {expected}"
            );
        }
    }
}

#[test]
fn a_kilometre_at_60_ghz_loses_15_db() {
    let scene = link("frequency = '60GHz'\nair = 'standard'", "V", [0.0; 3], [1000.0, 0.0, 0.0]);
    assert_absorbs(&scene, AT_60_GHZ, 0.1);
    let friis = 20.0 * (299_792_458.0 / 60e9 / (4e3 * PI)).log10();
    let beam = 10.0 * (4.0 * PI / 1_f64.to_radians().powi(2)).log10();
    assert!((gain(scene, Estimator::Paths, Backend::Cpu) - (friis + beam - AT_60_GHZ)).abs() < 0.02);
}

#[test]
fn every_leg_of_a_path_absorbs() {
    let faces = [[0, 1, 2], [0, 2, 3]];
    // Off a mirror, and over the top of a screen: 1 km in all, either way.
    for (top, to) in [(50.0, [200.0, 0.0, 0.0]), (0.0, [1000.0, 0.0, -2.0])] {
        let mut scene = link("frequency = '60GHz'\nair = 'standard'", "V", [0.0; 3], [600.0, 0.0, 0.0]);
        let corners = [[-50.0, -50.0], [50.0, -50.0], [50.0, top], [-50.0, top]].map(|[y, z]| [600.0, y, z]);
        scene.add_object("screen", &corners, &faces, "pec").unwrap();
        if top > 0.0 {
            // Beside the beam that goes out, and in the one that comes back.
            scene.set_receivers(&[[to[0], 5.0, 0.0]], 2.0).unwrap();
        } else {
            scene.set_receivers(&[to], 1.0).unwrap();
        }
        assert_absorbs(&scene, AT_60_GHZ, 0.3);
    }
}

#[test]
fn rain_takes_more_from_a_horizontal_field() {
    // At 28 GHz and 25 mm/h, by the `itur` package, with the gases.
    for (polarization, expected) in [("H", 4.724), ("V", 3.992)] {
        let top = "frequency = '28GHz'\nair = { rain = '25mm/h' }";
        assert_absorbs(&link(top, polarization, [0.0; 3], [1000.0, 0.0, 0.0]), expected, 0.05);
    }
}

#[test]
fn a_satellite_loses_only_what_the_atmosphere_holds() {
    let mut scene = link("frequency = '50GHz'\nair = 'standard'", "V", [-4e5, 0.0, 4e5], [0.0; 3]);
    scene.set_receivers(&[[0.0, 0.0, 0.0]], 500.0).unwrap();
    // The `itur` package's slant path at 45°. A sampled ray ends anywhere in the sphere.
    assert_absorbs(&scene, 2.141, 0.15);
}

#[test]
fn a_vacuum_warns_unless_it_is_asked_for_or_does_not_matter() {
    for (top, warns) in [
        ("frequency = '60GHz'", true),
        ("frequency = '60GHz'\nair = 'vacuum'", false),
        ("frequency = '60GHz'\nair = 'standard'", false),
        ("frequency = '28GHz'", false),
    ] {
        let simulation = Simulation::new(link(top, "V", [0.0; 3], [1000.0, 0.0, 0.0]), Backend::Cpu).unwrap();
        assert_eq!(
            simulation.warnings().iter().any(|text| text.contains("absorb up to 14.")),
            warns,
            "{top}"
        );
    }
}

#[test]
fn the_keys_are_read_and_checked() {
    let with = |top: &str| link(&format!("frequency = '1GHz'\n{top}"), "V", [0.0; 3], [9.0, 0.0, 0.0]);
    let mut scene = with(
        "earth_radius = '8500km'\nair = { temperature = '20°C', pressure = '900hPa', humidity = '50%' }",
    );
    let mut air = scene.air().unwrap();
    assert_eq!((air.temperature, air.pressure, scene.earth_radius()), (293.15, 9e4, Some(8.5e6)));
    assert!((air.humidity - 8.65e-3).abs() < 3e-5);
    assert_eq!(with("earth_radius = 'flat'\nair = { humidity = '7.5g/m3' }").air(), Some(Air::standard()));
    air.rain = f64::NAN;
    assert!(scene.set_air(Some(air)).unwrap_err().to_string().contains("`rain` must be"));
    assert!(scene.set_earth_radius(Some(8500.0)).is_err());

    for (line, fault) in [
        ("air = 'wet'", "\"standard\", \"vacuum\" or a table"),
        ("air = { temperature = 20 }", "from 180 to 350 K"),
        ("air = { pressure = 1013 }", "from 10000 to 120000 Pa"),
        ("air = { humidity = 50 }", "\"60%\" or \"7.5g/m3\""),
        ("air = { humidity = '120%' }", "saturates"),
        ("earth_radius = 8500", "from 100 km"),
    ] {
        let error = Scene::from_text(line, "air.toml", &Overrides::default()).unwrap_err().to_string();
        assert!(error.contains("air.toml:1:") && error.contains(fault), "{error}");
    }
}

#[test]
fn a_film_resumes_only_in_the_same_air_and_on_the_same_earth() {
    let folder = Folder::new();
    let run = |top: &str| {
        let rest = "frequency = '1GHz'\n[[geometry]]\nfile = 'builtin:office'\n[[transmitter]]\nposition = [3, 3, 9]";
        folder.write("air.toml", format!("{top}\n{rest}"));
        folder.run("air.toml --offline --backend cpu --mode ray --samples 100 --resume -o air.film")
    };
    run("air = 'standard'").succeeded();
    assert!(run("air = 'standard'").succeeded().stderr.contains("after 100 samples"));
    assert!(run("air = { rain = 5 }").stderr.contains("differ in air.rain"));
    assert!(run("air = 'standard'\nearth_radius = '8500km'").stderr.contains("differ in earth_radius"));
}
