//! Patterns behind screens in the plane z = 0.

use std::f64::consts::{FRAC_PI_2, PI};
use std::path::Path;

use glam::{DVec2, DVec3};
use wavecone::{Backend, Overrides};

use super::{BACKENDS, assert_near, beam, layer, mean, plane, render, run};
use crate::support::{Array, Folder};

pub(super) fn screen(holes: &[[f64; 4]]) -> String {
    let holes: Vec<_> =
        holes.iter().map(|&[x0, x1, y0, y1]| [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]).collect();
    format!("[[geometry]]\nshape = 'rectangle'\nsize = [0.04, 0.04]\nholes = {holes:?}\nmaterial = 'black'\n")
}

/// A grating that does nothing, but leaves a laser to rays, as all other light is.
const AS_RAYS: &str = "[[geometry]]\nshape = 'rectangle'\nsize = [0.02, 0.02]\nposition = [0, 0, 0.005]\n\
                       material = { type = 'grating', transmits = true, index = 1, period = '1mm', depth = '1nm' }\n";

/// Each back end, with what a scene needs for the bench and for rays.
fn ways() -> impl Iterator<Item = (Backend, &'static str)> {
    BACKENDS.into_iter().flat_map(|backend| [(backend, ""), (backend, AS_RAYS)])
}

fn block(size: [f64; 3], position: [f64; 3]) -> String {
    format!("[[geometry]]\nshape = 'box'\nsize = {size:?}\nposition = {position:?}\nmaterial = 'black'\n")
}

fn behind(z: f64, size: [f64; 2], cells: [u32; 2]) -> String {
    plane(z * DVec3::Z, DVec3::Z, size, cells)
}

fn laser(radius: f64) -> String {
    beam(DVec3::ZERO, DVec3::Z, 0.01, radius, 500.0)
}

/// The intensity at `x` behind a slit from `low` to `high`, at 500 nm and the reduced distance `z`.
pub(super) fn fresnel(low: f64, high: f64, x: f64, z: f64) -> f64 {
    let integral = |end: f64| {
        let end = (end - x) * (2.0 / (500e-9 * z)).sqrt();
        let term = |step| DVec2::from_angle(FRAC_PI_2 * (end * (f64::from(step) + 0.5) / 2000.0).powi(2));
        if end.is_finite() {
            (0..2000).map(term).sum::<DVec2>() * end / 2000.0
        } else {
            DVec2::splat(0.5 * end.signum())
        }
    };
    0.5 * (integral(high) - integral(low)).length_squared()
}

/// The root mean square of the errors of a row of cells `width` wide in all, against means of `exact`.
pub(super) fn misfit(cells: &[f64], width: f64, exact: impl Fn(f64) -> f64) -> f64 {
    let at = |cell: usize, point: i32| {
        exact(width * ((cell as f64 + (f64::from(point) + 0.5) / 8.0) / cells.len() as f64 - 0.5))
    };
    let error = |(cell, value): (usize, &f64)| {
        (value - (0..8).map(|point| at(cell, point)).sum::<f64>() / 8.0).powi(2)
    };
    mean(&Vec::from_iter(cells.iter().enumerate().map(error))).sqrt()
}

#[test]
fn the_optics_cases_match_the_fresnel_integral() {
    for name in ["pinhole", "star", "young", "near-field-square"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/accuracy").join(name);
        let grade: serde_json::Value =
            serde_json::from_slice(&std::fs::read(folder.join("grade.json")).unwrap()).unwrap();
        let expected = layer(&Array::read(folder.join("expected.npy")), 0);
        let lift = grade["floor"].as_f64().unwrap() * expected.iter().copied().fold(0.0, f64::max);
        // A twentieth of the case's own samples, which is harder.
        let mut overrides = Overrides::default();
        overrides.samples = Some(1_500_000);
        let (text, copy) = (std::fs::read_to_string(folder.join("scene.toml")).unwrap(), Folder::new());
        std::fs::copy(folder.join("mesh.ply"), copy.path("mesh.ply")).unwrap();
        for (backend, cover) in ways() {
            copy.write("scene.toml", format!("{cover}{text}"));
            let result = layer(&run(copy.path("scene.toml"), &overrides, backend), 0);
            let errors =
                result.iter().zip(&expected).map(|(a, b)| (10.0 * ((a + lift) / (b + lift)).log10()).powi(2));
            assert_near(
                mean(&Vec::from_iter(errors)).sqrt(),
                0.0,
                grade["limit_db"].as_f64().unwrap(),
                (name, backend, cover.is_empty()),
            );
        }
    }
}

#[test]
fn the_pattern_behind_an_opening_holds_the_power_that_entered_it() {
    let square = |half: f64| screen(&[[-half, half, -half, half]]);
    // The geometry, the beam's radius, and the share of its power that passes.
    let cases = [
        ("far field", square(2e-5), 4e-5, 1.0 / PI),
        ("near field", square(3e-4), 6e-4, 1.0 / PI),
        ("half a beam", block([0.02, 0.02, 1e-4], [0.01, 0.0, 0.0]), 1e-4, 0.5),
        ("a wire in a wide beam", block([1e-4, 0.04, 1e-4], [0.0; 3]), 5e-3, 1.0 - 1e-6 / (PI * 25e-6)),
        ("a wide beam", square(3e-3), 5e-3, 36.0 / (25.0 * PI)),
    ];
    for ((backend, cover), (name, geometry, radius, share)) in
        ways().flat_map(|way| cases.iter().map(move |case| (way, case)))
    {
        let result = render(
            &format!("{cover}{geometry}{}{}", laser(*radius), behind(0.05, [0.1; 2], [1, 1])),
            "samples = 200_000",
            backend,
        );
        assert_near(layer(&result, 0)[0] * 0.01 / share, 1.0, 0.02, (name, backend, cover.is_empty()));
    }
}

#[test]
fn a_straight_edge_casts_fresnels_fringes_in_a_wide_beam_and_from_a_point() {
    let edge = block([0.02, 0.04, 1e-5], [-0.01, 0.0, 0.0]);
    let spot = "[[light]]\ntype = 'spot'\nposition = [0, 0, -0.05]\nlook_at = [0, 0, 0]\nspread = 0.16\nintensity = 0.01\nwavelength = '500nm'\n";
    for (backend, cover) in ways() {
        // Behind the edge it would lie within this wide beam's regions.
        let cover = cover.replace("0.005]", "-0.005]");
        // The light, its irradiance at the sensor, and how the sensor is magnified.
        for (light, level, zoom) in
            [(laser(4.5e-3), 1.0 / (PI * 4.5e-3 * 4.5e-3), 1.0), (spot.to_owned(), 1.0, 2.0)]
        {
            let sensor = behind(0.05, [zoom * 1e-3, zoom * 4e-3], [20, 1]);
            let cells =
                layer(&render(&format!("{cover}{edge}{light}{sensor}"), "samples = 2_000_000", backend), 0);
            let error = misfit(&Vec::from_iter(cells.iter().map(|cell| cell / level)), 1e-3, |x| {
                fresnel(0.0, f64::INFINITY, x, 0.05 / zoom)
            });
            assert_near(error, 0.0, 0.03, (backend, zoom, cover.is_empty()));
        }
    }
}

/// The opening is what four overlapping blocks leave, so most of each one's rim is hidden.
#[test]
fn hidden_edges_and_those_of_a_mirror_image_are_those_of_the_opening() {
    let (half, reach) = (5e-5, 0.005 + 5e-5);
    let places = [[reach, 0.0, 0.0], [-reach, 0.0, 3e-5], [0.0, reach, 6e-5], [0.0, -reach, 9e-5]];
    let jaws: String = places.iter().map(|&place| block([0.01, 0.01, 2e-5], place)).collect::<String>()
        + &block([1e-5; 3], [6e-5, 0.0, 1.2e-4]);
    let mirror = "[[geometry]]\nshape = 'rectangle'\nsize = [0.02, 0.02]\nposition = [0, 0, 0.02]\nrotation = [0, '-45deg', 0]\nmaterial = 'mirror'\n";
    let (size, cells) = ([1e-3, 2e-5], [20, 1]);
    let scenes = [
        jaws + &behind(0.04, size, cells),
        screen(&[[-half, half, -half, half]])
            + mirror
            + &plane(DVec3::new(0.02, 0.0, 0.02), DVec3::X, size, cells),
    ];
    for ((backend, cover), scene) in ways().flat_map(|way| scenes.iter().map(move |scene| (way, scene))) {
        let cells = layer(&render(&(laser(8e-5) + cover + scene), "samples = 300_000", backend), 0);
        let peak = fresnel(-half, half, 0.0, 0.04).powi(2) / (PI * 64e-10);
        let error = misfit(&Vec::from_iter(cells.iter().map(|cell| cell / peak)), 1e-3, |x| {
            fresnel(-half, half, x, 0.04) / fresnel(-half, half, 0.0, 0.04)
        });
        assert_near(error, 0.0, 0.025, (backend, cover.is_empty()));
    }
}

#[test]
fn fringes_fade_as_van_cittert_and_zernike_predict() {
    let (apart, z) = (4e-5, 0.05);
    let slits = screen(&[-0.5, 0.5].map(|side| [side * apart - 2e-6, side * apart + 2e-6, -1e-5, 1e-5]));
    let period = 500e-9 * z / apart;
    for (backend, cover) in ways() {
        // The pattern's Fourier component at the fringes' frequency is half the degree of coherence.
        let coherence = |spread: f64| {
            let scene = format!(
                "{cover}{slits}{}spread = {spread}\n{}",
                beam(DVec3::ZERO, DVec3::Z, 1e-4, 2.5e-5, 500.0),
                behind(z, [20.0 * period, 0.02], [320, 1])
            );
            let cells = layer(&render(&scene, "samples = 400_000", backend), 0);
            let waves =
                (0..).zip(&cells).map(|(cell, value)| value * (PI * (f64::from(cell) + 0.5) / 8.0).cos());
            2.0 * mean(&Vec::from_iter(waves)) / mean(&cells)
        };
        // 2 J₁(x) / x for a round source, with x = π · spread · apart / λ. Past its zero the fringes swap over.
        for (x, expected) in [(0.0, 1.0), (2.0, 0.5767), (3.8317, 0.0), (5.1356, -0.1323)] {
            assert_near(
                coherence(x * 500e-9 / (PI * apart)),
                expected,
                0.035,
                (backend, x, cover.is_empty()),
            );
        }
    }
}

/// The window is the beam's own disc, and all the screen's triangles meet a corner of its hole.
#[test]
fn the_statistics_give_the_area_and_the_triangles_of_the_cones() {
    // So much of this beam passes that it is not aimed.
    let (folder, radius) = (Folder::new(), 2.85e-5);
    let scene = screen(&[[-2e-5, 2e-5, -2e-5, 2e-5]]) + &laser(radius) + &behind(0.05, [0.1; 2], [1, 1]);
    folder.write("scene.toml", scene);
    for backend in ["cpu", "gpu"] {
        folder
            .run(&format!("scene.toml --offline --backend {backend} --samples 64k --stats run.json"))
            .succeeded();
        let stats = folder.json("run.json");
        let figure = |name: &str, part: &str| stats[name][part].as_f64().unwrap();
        // One sample in 64 is measured, if it passes.
        assert_near(
            stats["regions_measured"].as_f64().unwrap(),
            1000.0 * 16e-10 / (PI * radius * radius),
            50.0,
            backend,
        );
        assert_near(figure("cone_area_m2", "mean") / (PI * radius * radius), 1.0, 1e-4, backend);
        assert_near(figure("triangles_per_cone", "mean"), stats["triangles"].as_f64().unwrap(), 0.0, backend);
        assert_near(figure("triangles_per_cone", "standard_deviation"), 0.0, 1e-3, backend);
    }
}
