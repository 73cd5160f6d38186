//! A beam of 1 W meets a material in the plane z = 0, and a sensor of 1 m² measures what leaves.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};
use wavecone::Backend;

use super::{BACKENDS, assert_near, beam, layer, mean, plane, render};

const RAYS: &str = "mode = 'ray'\nsamples = 32768";

fn sheet(z: f64, material: &str) -> String {
    format!(
        "[[geometry]]\nshape = 'rectangle'\nsize = [4, 4]\nposition = [0, 0, {z}]\nmaterial = {material}\n"
    )
}

/// In the plane y = 0, at this angle from z.
fn tilted(angle: f64) -> DVec3 {
    DVec3::new(angle.sin(), 0.0, angle.cos())
}

/// The Stokes vector that leaves the origin in `leaving`, with x in the plane y = 0.
fn stokes(
    geometry: &str,
    arriving: DVec3,
    field: Option<DVec3>,
    leaving: DVec3,
    backend: Backend,
) -> [f64; 4] {
    let polarisation = field.map_or(String::new(), |field| format!("polarization = {field}\n"));
    let (light, sensor) =
        (beam(DVec3::ZERO, arriving, 1.0, 1e-3, 550.0), plane(10.0 * leaving, leaving, [1.0; 2], [1, 1]));
    let result = render(&format!("{geometry}{light}{polarisation}{sensor}stokes = true"), RAYS, backend);
    [0, 1, 2, 3].map(|index| layer(&result, index)[0])
}

#[test]
fn at_brewsters_angle_only_the_s_wave_reflects() {
    let (glass, angle) = (sheet(0.0, "{ type = 'dielectric', index = 1.5 }"), 1.5_f64.atan());
    for backend in BACKENDS {
        let [i, q, u, v] = stokes(&glass, tilted(PI - angle), None, tilted(angle), backend);
        assert_near(i, 0.5 * (1.25_f64 / 3.25).powi(2), 3e-4, backend);
        assert_near(q / i, -1.0, 1e-4, backend);
        assert_near(u.hypot(v), 0.0, 1e-6, backend);
    }
}

#[test]
fn polarisers_follow_malus_and_a_quarter_wave_plate_makes_circles() {
    let filter = |z, kind, angle: f64| {
        sheet(z, &format!("{{ type = {kind}, axis = {} }}", DVec2::from_angle(angle).extend(0.0)))
    };
    for backend in BACKENDS {
        for angle in [0.0, 0.5, 1.1, 0.5 * PI] {
            let pair = filter(0.0, "'polarizer'", 0.0) + &filter(0.5, "'polarizer'", angle);
            let power = 0.5 * angle.cos().powi(2);
            let expected = [power, power * (2.0 * angle).cos(), power * (2.0 * angle).sin(), 0.0];
            for (value, expected) in
                stokes(&pair, DVec3::Z, None, DVec3::Z, backend).into_iter().zip(expected)
            {
                assert_near(value, expected, 1e-4, (backend, angle));
            }
        }
        // With x fast, y lags, so the field turns from x to y: anticlockwise to one who faces the source.
        let plate = filter(0.0, "'retarder', retardance = '90deg'", 0.0);
        assert_near(
            stokes(&plate, DVec3::Z, Some(DVec3::new(1.0, 1.0, 0.0)), DVec3::Z, backend)[3],
            -1.0,
            1e-4,
            backend,
        );
    }
}

#[test]
fn total_reflection_shifts_the_phase_of_p_against_s() {
    let glass = sheet(0.0, "{ type = 'dielectric', index = 1.5 }");
    for (backend, angle) in BACKENDS.into_iter().flat_map(|backend| [(backend, 0.8_f64), (backend, 1.2)]) {
        let (sin, cos) = angle.sin_cos();
        // Born and Wolf, 1.5.4.
        let shift = 2.0 * (cos * (sin * sin - 1.0 / 2.25).sqrt() / (sin * sin)).atan();
        let field = DVec3::Y + DVec3::Y.cross(tilted(angle));
        let [i, _, u, v] = stokes(&glass, tilted(angle), Some(field), tilted(PI - angle), backend);
        assert_near(i, 1.0, 1e-4, backend);
        assert_near((-v).atan2(u), shift, 1e-3, (backend, angle));
    }
}

#[test]
fn a_film_reflects_as_airy_says_and_gold_as_its_index_does() {
    for backend in BACKENDS {
        let reflected = |material: &str| {
            stokes(&sheet(0.0, material), tilted(PI - 0.3), Some(DVec3::Y), tilted(0.3), backend)[0]
        };
        let normal = |index: f64| (index * index - 0.3_f64.sin().powi(2)).sqrt();
        let step = |a, b| (normal(a) - normal(b)) / (normal(a) + normal(b));
        for (index, nm) in [(1.38, 100.0), (2.4, 58.0), (2.4, 700.0)] {
            let (top, bottom) = (step(1.0, index), step(index, 1.5));
            let mixed = 2.0 * top * bottom * (4.0 * PI * nm * normal(index) / 550.0).cos();
            let expected = (top * top + bottom * bottom + mixed) / (1.0 + (top * bottom).powi(2) + mixed);
            let film = format!(
                "{{ type = 'dielectric', index = 1.5, film = {{ thickness = '{nm}nm', index = {index} }} }}"
            );
            assert_near(reflected(&film), expected, 0.005 * expected, (backend, nm));
        }
        // Johnson and Christy give 0.43 + 2.455i at 549 nm.
        assert_near(reflected("'gold'"), 0.798, 0.01, backend);
    }
}

#[test]
fn a_prism_deviates_each_wavelength_by_its_own_index() {
    let prism = "[[geometry]]\nshape = 'cylinder'\nsides = 3\nradius = 0.02\nheight = 0.1\nrotation = ['90deg', 0, 0]\nmaterial = 'flint'\n";
    // Schott's figures for N-SF11 at the F and C lines. The prism's apex points along x.
    for (backend, (nm, index)) in BACKENDS
        .into_iter()
        .flat_map(|backend| [(486.1, 1.80651), (656.3, 1.77596)].map(|line| (backend, line)))
    {
        let half = f64::asin(index * 0.5) - PI / 6.0;
        let entry = DVec3::new(0.0, 0.0, -0.02 / 3f64.sqrt());
        let sensor = plane(-entry + 5.0 * tilted(-half), tilted(-half), [0.02, 1.0], [41, 1]);
        let cells = layer(
            &render(&format!("{prism}{}{sensor}", beam(entry, tilted(half), 0.1, 1e-3, nm)), RAYS, backend),
            0,
        );
        let centre =
            mean(&Vec::from_iter((0..).zip(&cells).map(|(cell, value)| f64::from(cell - 20) * value)))
                / mean(&cells);
        assert_near(centre * 0.02 / 41.0 / 5.0, 0.0, 1e-4, (backend, nm));
    }
}

#[test]
fn a_grating_sends_each_order_its_own_way_with_its_own_share() {
    let grating = sheet(
        0.0,
        "{ type = 'grating', transmits = true, index = 1.5, period = '2um', depth = '400nm', duty = 0.3 }",
    );
    let share = |order: i32| {
        (2.0 / (PI * f64::from(order)) * (0.3 * PI * f64::from(order)).sin() * (PI * 200.0 / 550.0).sin())
            .powi(2)
    };
    for (backend, order) in
        BACKENDS.into_iter().flat_map(|backend| [-3, -1, 1, 2].map(|order| (backend, order)))
    {
        let leaving = tilted((0.2_f64.sin() + f64::from(order) * 0.275).asin());
        let scene = format!(
            "{grating}{}{}",
            beam(DVec3::ZERO, tilted(0.2), 1.0, 1e-3, 550.0),
            plane(10.0 * leaving, leaving, [0.01; 2], [1, 1])
        );
        assert_near(1e-4 * layer(&render(&scene, RAYS, backend), 0)[0], share(order), 2e-4, (backend, order));
    }
}
