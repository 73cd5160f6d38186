//! Thick and round bodies: the result follows the shape, and not how it was meshed.

use std::f64::consts::{PI, TAU};

use crate::extruded::{Extruded, middle_step, rectangle, rms_gap};
use crate::support::Folder;

const CPU: &str = "--backend cpu --samples 500k";

#[test]
fn a_sheet_and_a_thin_box_cast_one_shadow() {
    for (polarization, height) in [("V", -1.5), ("H", -1.5), ("V", 1.0), ("H", 0.0)] {
        let sheet = Extruded::new(
            polarization,
            vec![[0.0, -9.0], [0.0, 0.0]],
            [-8.0, height],
            (8.0, [-5.0, 3.0]),
            16,
        );
        let thin = Extruded { outlines: vec![rectangle([0.0, 0.001], [-9.0, 0.0])], ..sheet.clone() };
        let gap = rms_gap(&sheet.levels(CPU), &thin.levels(CPU));
        assert!(gap < 0.5, "{polarization} from {height}: {gap} dB");
    }
}

#[test]
fn a_tower_does_not_depend_on_its_facets() {
    for polarization in ["V", "H"] {
        let [coarse, fine] = [32, 256].map(|facets| {
            let corner = |index: i32| (0.06 + TAU * f64::from(index % facets) / f64::from(facets)).sin_cos();
            let outline = (0..=facets).map(corner).map(|(sin, cos)| [2.0 * cos, 2.0 * sin]).collect();
            Extruded::new(polarization, outline, [-30.0, 0.0], (15.0, [0.0, 8.0]), 16)
                .levels("--backend cpu --samples 300k")
        });
        assert!(rms_gap(&coarse, &fine) < 1.5, "{polarization}: {coarse:?} and {fine:?}");
    }
}

/// The loss behind a rounded obstacle in ITU-R P.526, section 4.2, for equal distances.
fn rounded_obstacle(radius: f64, wavelength: f64, distance: f64, turn: f64) -> f64 {
    let height = 0.5 * turn * distance;
    let v = height * (4.0 / (wavelength * distance)).sqrt() - 0.1;
    let size = (PI * radius / wavelength).cbrt();
    let (m, n) = (2.0 * radius / (distance * size), height * size * size / radius);
    let curvature = 7.2 * m.sqrt() - (2.0 - 12.5 * n) * m + 3.6 * m.powf(1.5) - 0.8 * m * m;
    6.9 + 20.0 * ((v * v + 1.0).sqrt() + v).log10() + curvature
}

#[test]
fn a_smooth_hill_has_the_loss_of_a_rounded_obstacle() {
    let (radius, distance) = (500.0, 1500.0);
    let crest =
        (-75..=75).map(|step| 2.0 * f64::from(step)).map(|x| [x, (radius * radius - x * x).sqrt() - radius]);
    let outline: Vec<_> = [[-150.0, -radius]].into_iter().chain(crest).chain([[150.0, -radius]]).collect();
    for (material, polarization, backend) in
        [("pec", "V", "cpu"), ("medium_dry_ground", "H", "cpu"), ("pec", "V", "gpu")]
    {
        let plain =
            Extruded::new(polarization, outline.clone(), [-distance, -45.0], (distance, [-75.0, 45.0]), 8);
        let hill = Extruded { hertz: 1e9, material, height: distance, ..plain };
        let levels = hill.levels(&format!("--backend {backend} --samples 600k --transmission false"));
        for (level, y) in levels.iter().zip(hill.places()) {
            let turn = (45.0 - y) / distance;
            // The Recommendation's hill is soft. One of impedance Δ = √(ε − 1) / ε passes exp(θ / Δ) times as much.
            let gain =
                if material == "pec" { 0.0 } else { 20.0 * (turn * 15.0 / 14f64.sqrt()).exp().log10() };
            let loss = rounded_obstacle(radius, hill.wavelength(), distance, turn) - gain;
            assert!((level + loss).abs() < 4.0, "{material} at {y}: {level} dB for a loss of {loss}");
        }
    }
}

#[test]
fn the_map_has_no_step_where_it_sinks_below_a_roof() {
    for (material, polarization) in [("pec", "V"), ("pec", "H"), ("concrete", "V"), ("concrete", "H")] {
        let roof = Extruded::new(
            polarization,
            rectangle([0.0, 6.0], [-17.0, 0.0]),
            [-15.0, -1.5],
            (26.0, [-0.6, 0.6]),
            4,
        );
        let levels =
            Extruded { material, ..roof }.levels("--backend cpu --samples 500k --transmission false");
        assert!(middle_step(&levels) < 0.7, "{material} {polarization}: {levels:?}");
    }
}

#[test]
fn a_wooden_doors_edge_makes_no_step() {
    let board = rectangle([0.0, 0.04], [-9.0, 0.0]);
    // A sheet, a box of sheets, and a solid door, whose opaque rim leaves a little more. So does the echo inside the
    // box, which needs a depth of 4 and has no edge wave of its own.
    let doors = [
        (vec![[0.0, -9.0], [0.0, 0.0]], None, 6, 0.5),
        (board.clone(), Some(0.1), 3, 0.5),
        (board.clone(), Some(0.1), 6, 0.7),
        (board, None, 6, 0.7),
    ];
    for (outline, thickness, depth, most) in doors {
        let door = Extruded::new("V", outline, [-8.0, 0.0], (8.0, [-0.12, 0.12]), 4);
        for backend in ["cpu", "gpu"] {
            let levels = Extruded { material: "wood", thickness, ..door.clone() }
                .levels(&format!("--backend {backend} --samples 600k --max-depth {depth}"));
            assert!(middle_step(&levels) < most, "{backend}: {levels:?}");
        }
    }
}

#[test]
fn a_wall_of_air_does_nothing() {
    let wall = Extruded::new("H", vec![[0.0, -9.0], [0.0, 0.0]], [-8.0, 0.5], (8.0, [-2.0, 2.0]), 8);
    let levels = Extruded { material: "vacuum", ..wall }.levels("--backend cpu --samples 2M");
    assert!(levels.iter().all(|level| level.abs() < 0.1), "{levels:?}");
}

#[test]
fn a_wave_fades_where_its_keller_point_leaves_the_edge() {
    // Deep in the shadow of a screen's upright edge, which ends at the antenna's height. The antenna
    // lights little else, and the Keller cones of its other edges miss this column of cells.
    let folder = Folder::new();
    folder.write("screen.obj", "v 0 0 -300\nv 0 0 0\nv 0 -300 -299\nf 1 2 3\n");
    let scene = "frequency = 3e9
        geometry = [{ file = 'screen.obj', material = 'pec' }]
        transmitter = [{ position = [-10, -10, 0], look_at = [0, 0, 0], antenna = ANTENNA }]
        sensor = { type = 'plane', center = [10, -6, 0], right = [0, 0, 1], up = [0, 1, 0], size = [1.6, 1], resolution = [8, 1] }";
    let antenna = "{ pattern = 'sector', azimuth_width = '20deg', elevation_width = '20deg' }";
    folder.write("scene.toml", scene.replace("ANTENNA", antenna));
    for backend in ["cpu", "gpu"] {
        let map = folder.render(folder.path("scene.toml"), &format!("--backend {backend} --samples 300k"));
        let levels: Vec<_> = map.values.iter().map(|&gain| 10.0 * f64::from(gain).log10()).collect();
        // At the end itself, half of the stretch that radiates is left: 6 dB down.
        let at_end = 0.5 * (levels[3] + levels[4]) - levels[0];
        assert!((at_end + 6.0).abs() < 1.5 && levels[3] - levels[4] < 5.0, "{backend}: {levels:?}");
    }
}
