//! UTD for light, against Sommerfeld's exact field of a conducting half plane.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use glam::{DVec2, DVec3};
use wavecone::{Backend, Diffraction, Mode, Overrides, Scene};

use super::integrators::{INTEGRATORS, camera, worst};
use super::openings::picture;
use super::{BACKENDS, assert_near, beam, layer, mean, plane, render};
use crate::support::Folder;

/// In the plane z = 0, where x is below 0.
fn half_plane(size: f64) -> String {
    let x = -0.5 * size;
    format!(
        "[[geometry]]\nshape = 'rectangle'\nsize = [{size}, {size}]\nposition = [{x}, 0, 0]\nmaterial = 'pec'\n"
    )
}

/// The power that crosses the plane at `point`, which is (x, z) in wavelengths, for unit irradiance.
/// `sign` is −1 for an electric field along the edge, and 1 for a magnetic one.
fn sommerfeld(point: DVec2, direction: DVec3, sign: f64) -> f64 {
    let azimuth = |x: f64, z: f64| (-z).atan2(-x).rem_euclid(TAU);
    let (source, across) = (azimuth(-direction.x, -direction.z), TAU * direction.x.hypot(direction.z));
    let field = |point: DVec2| {
        let wave = |angle: f64| {
            let end = (2.0 * across * point.length()).sqrt() * (0.5 * angle).cos();
            let term = |step| DVec2::from_angle((end * (f64::from(step) + 0.5) / 4e4).powi(2) - FRAC_PI_4);
            let transition = 0.5 * DVec2::X + (0..40_000).map(term).sum::<DVec2>() * end / 4e4 / PI.sqrt();
            DVec2::from_angle(-across * point.length() * angle.cos()).rotate(transition)
        };
        wave(azimuth(point.x, point.y) - source) + sign * wave(azimuth(point.x, point.y) + source)
    };
    field(point - 0.005 * DVec2::Y).perp_dot(field(point + 0.005 * DVec2::Y)) / (0.01 * TAU)
}

/// From the lit side's fringes to 60° into the shadow, where the two polarisations are 11 dB apart.
#[test]
fn a_half_plane_casts_sommerfelds_field_in_both_polarisations() {
    let (wavelength, z, radius, cells) = (1e-5, 5e-4, 7e-4, 12);
    let (low, high) = (-9e-4, 3e-4);
    let sensor = plane(DVec3::new(0.5 * (low + high), 0.0, z), DVec3::Z, [high - low, 4e-4], [cells, 1]);
    let error = |values: &[f64], direction, sign| {
        let cell = |(index, value): (u32, &f64)| {
            let x =
                |point: u32| low + (high - low) * (f64::from(8 * index + point) + 0.5) / f64::from(8 * cells);
            let exact = (0..8).map(|point| sommerfeld(DVec2::new(x(point), z) / wavelength, direction, sign));
            (10.0 * (value * PI * radius * radius / mean(&Vec::from_iter(exact))).log10()).powi(2)
        };
        mean(&Vec::from_iter((0..).zip(values).map(cell))).sqrt()
    };
    let scene = |direction, keys: &str| {
        half_plane(0.04) + &beam(DVec3::ZERO, direction, 0.01, radius, 1e4) + keys + &sensor
    };
    let settings = "samples = 400_000\ndiffraction = 'utd'";
    for backend in BACKENDS {
        for direction in [DVec3::Z, DVec3::new(-0.3, 0.25, 1.0).normalize()] {
            for (field, sign) in [(DVec3::Y, -1.0), (DVec3::Y.cross(direction), 1.0)] {
                let result =
                    render(&scene(direction, &format!("polarization = {field}\n")), settings, backend);
                assert_near(error(&layer(&result, 0), direction, sign), 0.0, 0.3, (backend, direction, sign));
            }
        }
    }
    // The edge polarises natural light: I + Q is twice the power of the field along x.
    let result = render(&(scene(DVec3::Z, "") + "stokes = true"), settings, Backend::Cpu);
    for sign in [-1.0, 1.0] {
        let part = Vec::from_iter(layer(&result, 0).iter().zip(layer(&result, 1)).map(|(i, q)| i + sign * q));
        assert_near(error(&part, DVec3::Z, sign), 0.0, 0.3, ("Stokes", sign));
    }
    let scalar = render(&scene(DVec3::Z, "polarization = [0, 1, 0]\n"), "samples = 300_000", Backend::Cpu);
    assert!(error(&layer(&scalar, 0), DVec3::Z, -1.0) > 1.0, "the default method would pass as well");
}

#[test]
fn the_integrators_agree_on_the_shadow_of_a_half_plane() {
    let wall = "[[geometry]]\nshape = 'rectangle'\nsize = [4e-4, 4e-4]\nposition = [0, 0, 1e-4]\nmaterial = { type = 'diffuse', color = 0.1 }\n";
    let scene = half_plane(4e-4)
        + wall
        + &beam(DVec3::ZERO, DVec3::Z, 1e-4, 2e-5, 555.0)
        + "polarization = [0, 1, 0]\n"
        + &camera([-4e-6, 0.0, 5e-5], [-4e-6, 0.0, 1e-4], 2.0 * 0.24_f64.atan().to_degrees(), 4);
    let exact = |pixel: u32| {
        let x = |point: u32| 8e-6 - 24e-6 * (f64::from(pixel % 4 * 8 + point) + 0.5) / 32.0;
        let powers = (0..8).map(|point| sommerfeld(DVec2::new(x(point), 1e-4) / 555e-9, DVec3::Z, -1.0));
        0.1 / PI * mean(&Vec::from_iter(powers)) / (PI * 4e-10)
    };
    let expected = Vec::from_iter((0..16).map(exact));
    for integrator in INTEGRATORS {
        // The deep shadow gets few of the rays from the lamp.
        let spp = if integrator == "camera" { 4096 } else { 65536 };
        let settings = format!("max_depth = 2\ndiffraction = 'utd'\nintegrator = '{integrator}'");
        let image = picture(&scene, &settings, spp, integrator != "light");
        assert_near(worst(&image, &expected, 0.02), 0.0, 0.05, integrator);
    }
}

#[test]
fn a_method_that_cannot_apply_is_refused() {
    let load = |scene: &std::path::Path, method, mode| {
        let mut overrides = Overrides::default();
        (overrides.diffraction, overrides.mode) = (method, mode);
        Scene::load(scene, &overrides).map(drop).map_err(|error| error.to_string())
    };
    let folder = Folder::new();
    let radio = |method: &str| {
        let text = "frequency = 1e9\n[[transmitter]]\nposition = [0, 0, 1]\n".to_owned()
            + &plane(DVec3::ZERO, DVec3::Z, [1.0; 2], [1, 1]);
        folder.write("radio.toml", format!("{text}[render]\ndiffraction = '{method}'"));
        folder.path("radio.toml")
    };
    assert_eq!(load(&radio("utd"), Some(Diffraction::Utd), None), Ok(()));
    for (result, words) in [
        (
            load(&radio("utd"), Some(Diffraction::Fraunhofer), None),
            ["radio.toml", "`Overrides::diffraction` cannot be"],
        ),
        (load(&radio("fraunhofer"), None, None), ["radio.toml:11", "cannot be \"fraunhofer\" for radio"]),
        (load(&radio("gtd"), None, None), ["radio.toml:11", "utd"]),
        (load("star".as_ref(), Some(Diffraction::Utd), Some(Mode::Ray)), ["star", "no effect in ray mode"]),
    ] {
        let message = result.unwrap_err();
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    }
}
