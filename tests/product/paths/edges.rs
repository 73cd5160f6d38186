//! The coherent sum of diffracted paths.

use glam::dvec3;
use wavecone::Polarization;

use super::*;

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
        // Level edges also send waves to and fro between their screens, on every boundary at once.
        set(&mut scene, |settings| settings.max_depth = 2);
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
