//! Waves over the ground, beyond the cases of `tests/accuracy`.

use glam::dvec3;
use wavecone::{Estimator, Interaction, Polarization};

use super::*;

/// A grid of `counts` squares of this `pitch`, from `corner`.
fn add_land(
    scene: &mut Scene,
    (corner, pitch, counts): (DVec2, f64, [u32; 2]),
    height: impl Fn(DVec2) -> f64,
) {
    let width = counts[0] + 1;
    let point = |at: u32| corner + pitch * DVec2::new(f64::from(at % width), f64::from(at / width));
    let points = (0..width * (counts[1] + 1)).map(point).map(|point| point.extend(height(point)).to_array());
    let squares = (0..width * counts[1]).filter(|at| at % width < counts[0]);
    let triangles = squares.flat_map(|at| [[at, at + 1, at + width + 1], [at, at + width + 1, at + width]]);
    scene
        .add_object("land", &Vec::from_iter(points), &Vec::from_iter(triangles), "medium_dry_ground")
        .unwrap();
}

fn hills(point: DVec2) -> f64 {
    let wave =
        |number: f64| (number * (0.0011 * point.x + 0.0007 * number.cos() * point.y) + number * number).sin();
    [1.0, 2.3, 3.7, 7.1, 13.0].into_iter().map(|number| 30.0 * wave(number) / number.powf(1.3)).sum()
}

fn over_hills(x: f64, y: f64, height: f64) -> DVec3 {
    dvec3(x, y, hills(DVec2::new(x, y)) + height)
}

const GRID: (DVec2, f64, [u32; 2]) = (DVec2::new(-200.0, -600.0), 40.0, [260, 30]);

fn warnings(scene: &Scene) -> String {
    Simulation::new(scene.clone(), Backend::Cpu).unwrap().warnings().join("\n")
}

#[test]
fn every_receiver_over_ten_kilometres_of_hills_is_reached_either_way() {
    let mast = over_hills(0.0, 0.0, 10.0);
    let places =
        Vec::from_iter((1..=25).map(f64::from).map(|at| over_hills(400.0 * at, 500.0 * at.sin(), 2.4)));
    let mut scene = link(9e8, mast, &places);
    add_land(&mut scene, GRID, hills);
    scene.set_receivers_polarization(Some(Polarization::Vertical)).unwrap();
    let first = solve(&scene, Backend::Cpu);
    set(&mut scene, |settings| settings.seed = 7);
    for (ours, other) in first.values().iter().zip(solve(&scene, Backend::Gpu).values()) {
        assert!(*ours > 0.0 && decibels(f64::from(ours / other)).abs() < 0.01, "{ours} and {other}");
    }
    let paths = first.paths().unwrap();
    let hidden =
        Vec::from_iter((0..25).filter(|&receiver| !paths.channel(0, receiver).unwrap().line_of_sight()));
    assert!(hidden.len() > 10);
    for &receiver in hidden.iter().step_by(4) {
        let path = paths.channel(0, receiver).unwrap().paths().next().unwrap();
        assert!(path.vertices().all(|(kind, _)| kind == Interaction::Diffraction));
        assert!(path.tau() * LIGHT_SPEED > mast.distance(places[receiver]));
        scene.transmitter_mut("tx").unwrap().set_position(places[receiver].into()).unwrap();
        listen_at(&mut scene, &[mast]);
        let apart =
            decibels(point_gains(solve(&scene, Backend::Cpu).paths().unwrap(), 1)[0] / path.path_gain());
        assert!(apart.abs() < 0.1, "receiver {receiver}: {apart} dB");
    }
}

#[test]
fn terrain_that_is_all_but_level_is_a_mirror_at_any_angle_and_under_a_wall() {
    let places = [15.0, 60.0, 200.0, 900.0, 3000.0].map(|x| dvec3(x, 3.0, 2.0));
    for polarization in [Polarization::Vertical, Polarization::Horizontal] {
        let mut scene = link(1e9, dvec3(0.0, 0.0, 20.0), &places);
        scene.transmitter_mut("tx").unwrap().set_polarization(polarization).unwrap();
        let mut rolling = scene.clone();
        add_land(&mut scene, GRID, |_| 0.0);
        // The hills are beside the links.
        add_land(&mut rolling, GRID, |point| if point.y > 300.0 { hills(point) } else { 0.0 });
        let [plane, land] =
            [scene, rolling].map(|scene| point_gains(solve(&scene, Backend::Cpu).paths().unwrap(), 5));
        assert!(plane.iter().zip(&land).all(|(a, b)| decibels(a / b).abs() < 0.1), "{plane:?} and {land:?}");
    }
}

#[test]
fn a_hill_shades_what_a_wall_behind_it_mirrors() {
    let ridge = |point: DVec2| 60.0 * (-((point.x - 1000.0) / 200.0).powi(2)).exp();
    let mut scene = link(1e9, dvec3(0.0, 0.0, 15.0), &[dvec3(2000.0, 0.0, 5.0), dvec3(2060.0, 0.0, 5.0)]);
    add_land(&mut scene, GRID, ridge);
    let open = point_gains(solve(&scene, Backend::Cpu).paths().unwrap(), 2);
    assert!(decibels(open[0] / ray(1e9, 2000.0).length_squared()) < -25.0);
    add_sheet(&mut scene, "wall", [dvec3(2030.0, -150.0, -5.0), 300.0 * DVec3::Y, 100.0 * DVec3::Z], "pec");
    for backend in BACKENDS {
        let result = solve(&scene, backend);
        let is_mirrored = |path: &wavecone::RadioPath| {
            path.vertices().last().is_some_and(|(kind, at)| kind == Interaction::Reflection && at[0] > 2029.0)
        };
        let mirrored = result.paths().unwrap().channel(0, 0).unwrap().paths().find(is_mirrored).unwrap();
        assert!(decibels(mirrored.path_gain() / open[1]).abs() < 1.0, "{backend:?}");
    }
}

/// ITU-R P.526, section 3.1.1, for a horizontal field.
fn beyond_the_horizon(wavelength: f64, radius: f64, range: f64, heights: [f64; 2]) -> f64 {
    let x = range * (PI / (wavelength * radius * radius)).cbrt();
    let gain = |height: f64| match 2.0 * height * (PI * PI / (wavelength * wavelength * radius)).cbrt() {
        y if y > 2.0 => 17.6 * (y - 1.1).sqrt() - 5.0 * (y - 1.1).log10() - 8.0,
        y => 20.0 * (y + 0.1 * y.powi(3)).log10(),
    };
    11.0 + 10.0 * x.log10() - 17.6 * x + gain(heights[0]) + gain(heights[1])
}

#[test]
fn the_earth_has_a_horizon_if_asked_and_else_a_warning() {
    let ranges = [40e3, 50e3, 70e3];
    let mut scene = link(1e9, dvec3(0.0, 0.0, 30.0), &ranges.map(|range| dvec3(range, 0.0, 10.0)));
    add_ground(&mut scene, 80e3, "medium_dry_ground");
    assert!(warnings(&scene).contains("set `earth_radius"));
    scene.set_earth_radius(Some(8.5e6)).unwrap();
    assert!(!warnings(&scene).contains("earth_radius"));
    for backend in BACKENDS {
        for (&gain, range) in solve(&scene, backend).values().iter().zip(ranges) {
            let level = decibels(f64::from(gain) / ray(1e9, range).length_squared());
            let exact = beyond_the_horizon(LIGHT_SPEED / 1e9, 8.5e6, range, [30.0, 10.0]);
            assert!((level - exact).abs() < 1.0, "{range} m: {level} dB for {exact}");
        }
    }
    rays_only(&mut scene);
    assert!(warnings(&scene).contains("does not bend the ground"));
}

#[test]
fn plain_sampling_says_what_it_leaves_out_of_the_ground() {
    let mut level = link(1e9, over_hills(0.0, 0.0, 40.0), &[over_hills(2500.0, 0.0, 2.0)]);
    set(&mut level, |settings| settings.estimator = Estimator::Sampling);
    let mut rolling = level.clone();
    add_land(&mut rolling, GRID, hills);
    assert!(warnings(&rolling).contains("does not follow waves over terrain"));
    level.transmitter_mut("tx").unwrap().set_position([0.0, 0.0, 10.0]).unwrap();
    add_ground(&mut level, 3000.0, "wet_ground");
    for (range, is_far) in [(100.0, false), (2500.0, true)] {
        listen_at(&mut level, &[dvec3(range, 0.0, 1.5)]);
        assert_eq!(warnings(&level).contains("far cells are too strong"), is_far);
    }
}
