//! The coherent sum of diffracted paths.

use glam::dvec3;
use wavecone::{Overrides, Polarization};

use super::*;
use crate::accuracy::{case, rms_db};
use crate::support::Array;

/// Points across each cell. They lie at two heights.
const ACROSS: u32 = 6;

fn grade(name: &str) {
    for polarization in ["v", "h"] {
        let case = case(&format!("{name}-{polarization}"));
        let grade: serde_json::Value =
            serde_json::from_slice(&std::fs::read(case.join("grade.json")).unwrap()).unwrap();
        let [limit, floor] = ["limit_db", "floor"].map(|key| grade[key].as_f64().unwrap() as f32);
        let mut overrides = Overrides::default();
        overrides.samples = Some(1);
        let mut scene = Scene::load(case.join("scene.toml"), &overrides).unwrap();
        let sensor = scene.sensor().unwrap();
        let (plane, columns) = (sensor.planes[0], sensor.resolution[0]);
        let place = |index: u32| {
            let shares = DVec2::new(
                (f64::from(index / 2) + 0.5) / f64::from(ACROSS * columns),
                0.25 + 0.5 * f64::from(index % 2),
            );
            let offset = (shares - 0.5) * DVec2::from(plane.size);
            DVec3::from(plane.center) + offset.x * DVec3::from(plane.right) + offset.y * DVec3::from(plane.up)
        };
        let places = Vec::from_iter((0..2 * ACROSS * columns).map(place));
        listen_at(&mut scene, &places);
        set(&mut scene, |settings| settings.samples = 400_000);
        let maps = BACKENDS.map(|backend| {
            let gains = point_gains(solve(&scene, backend).paths().unwrap(), places.len());
            let cells = Vec::from_iter(
                gains
                    .chunks(2 * ACROSS as usize)
                    .map(|cell| (cell.iter().sum::<f64>() / cell.len() as f64) as f32),
            );
            let error = rms_db(&cells, &Array::read(case.join("expected.npy")).values, floor);
            assert!(error <= limit, "{name}-{polarization} on the {backend:?}: {error} dB, over {limit}");
            cells
        });
        let apart = rms_db(&maps[0], &maps[1], floor);
        assert!(apart < 0.1, "{name}-{polarization}: the back ends are {apart} dB apart");
    }
}

macro_rules! cases {
    ($($name:ident),*) => {
        $(#[test]
        fn $name() {
            grade(&stringify!($name).replace('_', "-"));
        })*
    };
}

cases!(knife_edge, knife_edge_utm, corner, corner_oblique, corner_tessellated, mirror_then_edge);
cases!(edge_then_mirror, double_slit, slits_and_reflectors, two_screens, lit_roof);
cases!(roof, thin_wall, pillar, round_tower);

/// Walks a receiver upwards through `middle`, in steps from a centimetre down to none.
fn assert_continuous(what: &str, mut scene: Scene, middle: DVec3) {
    let offsets =
        [-1e-2, -5e-3, -2e-3, -1e-3, -3e-4, -1e-4, -1e-5, 0.0, 1e-5, 1e-4, 3e-4, 1e-3, 2e-3, 5e-3, 1e-2];
    listen_at(&mut scene, &offsets.map(|offset| middle + offset * DVec3::Z));
    for polarization in [Polarization::Vertical, Polarization::Horizontal] {
        scene.transmitter_mut("tx").unwrap().set_polarization(polarization).unwrap();
        for backend in BACKENDS {
            let gains = point_gains(solve(&scene, backend).paths().unwrap(), offsets.len());
            let steps = Vec::from_iter(gains.windows(2).map(|two| decibels(two[1] / two[0])));
            // The fringes of a reflection may be steep, but take room.
            let is_smooth = |(step, two): (&f64, &[f64])| step.abs() < 0.1 + 100.0 * (two[1] - two[0]);
            assert!(
                steps.iter().zip(offsets.windows(2)).all(is_smooth),
                "{what}, {polarization:?}, {backend:?}: {steps:.2?}"
            );
        }
    }
}

#[test]
fn the_sum_is_continuous_over_shadow_and_reflection_boundaries() {
    let with = |source: DVec3, tops: &[[f64; 3]], material: &str| {
        let mut scene = link(1e9, source, &[DVec3::X]);
        for &[x, top, tilt] in tops {
            let along = dvec3(0.0, 200.0, 200.0 * tilt);
            add_sheet(
                &mut scene,
                &format!("{x}"),
                [dvec3(x, 0.0, top) - 0.5 * along, along, -150.0 * DVec3::Z],
                material,
            );
        }
        scene
    };
    let (level, low) = (dvec3(-20.0, 0.0, 0.0), dvec3(-20.0, 0.0, -5.0));
    assert_continuous("a shadow", with(level, &[[0.0; 3]], "pec"), dvec3(30.0, 7.0, 0.0));
    assert_continuous(
        "a wall that lets waves through",
        with(low, &[[0.0; 3]], "wood"),
        dvec3(40.0, 0.0, 10.0),
    );
    assert_continuous("a reflection", with(low, &[[0.0; 3]], "concrete"), dvec3(-8.0, 0.0, 2.0));
    // The wave that has just turned over the first screen meets the second's shadow.
    let grazed = dvec3(-20.0, 0.0, -0.7);
    assert_continuous(
        "a second screen",
        with(grazed, &[[0.0; 3], [15.0, 0.0, 0.0]], "pec"),
        dvec3(40.0, 0.0, 0.0),
    );
    assert_continuous(
        "a screen askew",
        with(low, &[[0.0; 3], [15.0, 0.0, 0.5]], "pec"),
        dvec3(40.0, 0.0, 0.0),
    );
}

#[test]
fn an_edge_that_a_ray_grazes_adds_no_path_of_its_own() {
    let mut scene = link(3e9, dvec3(-20.0, 0.0, 0.3), &[dvec3(30.0, 0.0, 0.3), dvec3(30.0, 0.0, 9.0)]);
    add_sheet(&mut scene, "screen", [dvec3(0.0, -400.0, 0.0), 800.0 * DVec3::Y, -400.0 * DVec3::Z], "black");
    set(&mut scene, |settings| settings.max_depth = 1);
    let result = solve(&scene, Backend::Cpu);
    let near = |receiver| {
        result.paths().unwrap().channel(0, receiver).unwrap().paths().filter(|path| path.tau() < 2e-7).count()
    };
    assert_eq!([near(0), near(1)], [1, 2]);
}
