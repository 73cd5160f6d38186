//! The three integrators, the two modes and the two back ends against each other.

use std::f64::consts::PI;

use glam::DVec3;
use wavecone::{Backend, Overrides};

use super::diffraction::screen;
use super::{BACKENDS, assert_near, beam, layer, mean, render, run};
use crate::support::Array;

pub(super) const INTEGRATORS: [&str; 3] = ["camera", "light", "bidirectional"];

pub(super) fn camera(position: [f64; 3], target: [f64; 3], degrees: f64, pixels: u32) -> String {
    format!(
        "[sensor]\ntype = 'camera'\nposition = {position:?}\nlook_at = {target:?}\nfield_of_view = '{degrees}deg'\nresolution = [{pixels}, {pixels}]\n"
    )
}

/// CIE Y, which is never negative.
pub(super) fn luminance(image: &Array) -> Vec<f64> {
    let [red, green, blue] = [0, 1, 2].map(|channel| layer(image, channel));
    (0..red.len()).map(|pixel| 0.2126 * red[pixel] + 0.7152 * green[pixel] + 0.0722 * blue[pixel]).collect()
}

/// The greatest difference in any pixel, over the reference there plus `floor` times its peak.
pub(super) fn worst(image: &[f64], reference: &[f64], floor: f64) -> f64 {
    let lift = floor * reference.iter().copied().fold(0.0, f64::max);
    image.iter().zip(reference).map(|(a, b)| (a - b).abs() / (b + lift)).fold(0.0, f64::max)
}

#[test]
fn a_white_furnace_conserves_power() {
    let sky = format!(
        "[[light]]\ntype = 'environment'\nradiance = 1\n{}",
        camera([0.0, -5.0, 1.0], [0.0; 3], 16.0, 2)
    );
    let lossless = [
        "{ type = 'diffuse', color = 1 }",
        "{ type = 'plastic', color = 1 }",
        "'mirror'",
        "'flint'",
        "{ type = 'dielectric', thin = true, film = { thickness = '300nm', index = 2 } }",
        "{ type = 'grating', period = '1um', depth = '150nm' }",
    ];
    for backend in BACKENDS {
        let empty = mean(&luminance(&render(&sky, "spp = 1024", backend)));
        for (material, integrator) in
            lossless.iter().map(|&material| (material, "camera")).chain([(lossless[0], "bidirectional")])
        {
            // Two blocks that cross, so that light goes back and forth between them.
            let block = |size| {
                format!(
                    "[[geometry]]\nshape = 'box'\n{size}\nrotation = [0, 0, 0.5]\nmaterial = {material}\n"
                )
            };
            let scene = block("size = [2, 2, 0.5]\nposition = [0, 0, -0.5]")
                + &block("size = [1, 1, 1]\nposition = [0, 0, 0.3]")
                + &sky;
            // The choice between coat and base makes plastic the noisiest.
            let spp = if material.contains("plastic") { 1 << 18 } else { 1 << 15 };
            let image = render(
                &scene,
                &format!("spp = {spp}\nmax_depth = 100\nintegrator = '{integrator}'"),
                backend,
            );
            assert_near(mean(&luminance(&image)) / empty, 1.0, 0.005, (material, integrator, backend));
        }
    }
}

/// Nothing that the camera sees is specular, as paths from the lights could not show that.
fn studio(lights: &str) -> String {
    let shape =
        |keys: &str, material: &str| format!("[[geometry]]\n{keys}\nmaterial = {{ type = {material} }}\n");
    shape("shape = 'rectangle'\nsize = [3, 3]", "'plastic', color = [0.7, 0.5, 0.3], roughness = 0.3")
        + &shape(
            "shape = 'rectangle'\nsize = [3, 2]\nposition = [0, 1, 1]\nrotation = ['90deg', 0, 0]",
            "'diffuse', color = 0.7",
        )
        + &shape(
            "shape = 'sphere'\nradius = 0.4\nsides = 12\nposition = [-0.5, 0, 0.4]",
            "'conductor', metal = 'gold', roughness = 0.4",
        )
        + &shape(
            "shape = 'box'\nsize = [0.5, 0.5, 0.5]\nposition = [0.5, 0, 0.3]",
            "'dielectric', roughness = 0.5",
        )
        + lights
        + &camera([0.0, -2.5, 1.5], [0.0, 0.0, 0.4], 40.0, 4)
}

const LIGHTS: &str = "[[light]]\ntype = 'area'\nposition = [0, 0, 2]\nlook_at = [0, 0, 0]\nsize = [1, 1]\nradiance = 3\n\
    [[light]]\ntype = 'spot'\nposition = [1, -1, 2]\nlook_at = [0, 0, 0]\nspread = 1\ncore = 0.5\nintensity = 3\ntemperature = 3000\n\
    [[light]]\ntype = 'sun'\ndirection = [1, 1, -1]\nirradiance = 0.6\npolarization = [0, 0, 1]\n\
    [[light]]\ntype = 'environment'\nradiance = 0.1\n";

/// Each pixel of each pair of integrators is compared by Student's t over independent runs.
#[test]
fn the_integrators_agree_within_their_noise_on_both_back_ends() {
    const RUNS: usize = 8;
    let scene = studio(LIGHTS);
    let estimate = |integrator, backend, first: usize| {
        let settings = |seed| {
            format!("mode = 'ray'\nspp = 4096\nmax_depth = 5\nintegrator = '{integrator}'\nseed = {seed}")
        };
        let runs: Vec<_> =
            (first..first + RUNS).map(|seed| luminance(&render(&scene, &settings(seed), backend))).collect();
        let pixel = |pixel: usize| {
            let level = mean(&Vec::from_iter(runs.iter().map(|run| run[pixel])));
            (
                level,
                mean(&Vec::from_iter(runs.iter().map(|run| (run[pixel] - level).powi(2))))
                    / (RUNS - 1) as f64,
            )
        };
        Vec::from_iter((0..16).map(pixel))
    };
    let reference = estimate("bidirectional", Backend::Cpu, 100);
    for (backend, integrator) in
        BACKENDS.into_iter().flat_map(|backend| INTEGRATORS.map(|integrator| (backend, integrator)))
    {
        let other = estimate(integrator, backend, 0);
        let squares: Vec<_> =
            other.iter().zip(&reference).map(|(a, b)| (a.0 - b.0).powi(2) / (a.1 + b.1)).collect();
        assert_near(mean(&squares).sqrt(), 1.0, 0.9, (integrator, backend));
        let total = |image: &[(f64, f64)]| image.iter().map(|pixel| pixel.0).sum::<f64>();
        assert_near(total(&other) / total(&reference), 1.0, 0.015, (integrator, backend));
    }
}

#[test]
fn the_integrators_agree_on_fringes_seen_through_a_camera() {
    let wall = "[[geometry]]\nshape = 'rectangle'\nsize = [0.04, 0.04]\nposition = [0, 0, 0.05]\nmaterial = 'white'\n";
    // Far-field fringes of two slits, and the near field of a square. The camera sees the given width.
    for (holes, radius, width) in [
        (vec![[-2e-5, -1e-5, -1e-5, 1e-5], [1e-5, 2e-5, -1e-5, 1e-5]], 2.3e-5, 2e-3),
        (vec![[-2e-4, 2e-4, -2e-4, 2e-4]], 2.9e-4, 5e-4),
    ] {
        let lens = camera([0.0, 0.01, 0.02], [0.0, 0.0, 0.05], f64::to_degrees(width / 0.0316), 6);
        let scene = screen(&holes) + wall + &beam(DVec3::ZERO, DVec3::Z, 0.01, radius, 550.0) + &lens;
        let image = |integrator, backend| {
            luminance(&render(&scene, &format!("spp = 16384\nintegrator = '{integrator}'"), backend))
        };
        let reference = image("light", Backend::Cpu);
        let rays = luminance(&render(&scene, "spp = 1024\nmode = 'ray'", Backend::Cpu));
        assert!(worst(&rays, &reference, 0.1) > 0.15, "the picture shows no diffraction");
        for (backend, integrator) in
            BACKENDS.into_iter().flat_map(|backend| INTEGRATORS.map(|integrator| (backend, integrator)))
        {
            assert_near(
                worst(&image(integrator, backend), &reference, 0.1),
                0.0,
                0.05,
                (integrator, backend, width),
            );
        }
    }
}

#[test]
fn at_everyday_scale_waves_are_rays() {
    let scene =
        studio(&(LIGHTS.to_owned() + "[[light]]\ntype = 'point'\nposition = [-1, -1, 1.5]\nintensity = 2\n"));
    for backend in BACKENDS {
        let [waves, rays] = ["wave", "ray"]
            .map(|mode| luminance(&render(&scene, &format!("spp = 8192\nmode = '{mode}'"), backend)));
        assert_near(worst(&waves, &rays, 0.0), 0.0, 0.02, backend);
    }
}

#[test]
fn a_camera_measures_radiance_and_its_polarisation() {
    // Grey paper under a polariser, and 2 m from a point of one wavelength, where the CIE's ȳ is 1.
    let scene = "[[geometry]]\nshape = 'rectangle'\nsize = [1, 1]\nmaterial = { type = 'diffuse', color = 0.5 }\n\
        [[geometry]]\nshape = 'disc'\nradius = 0.1\nposition = [0, 0, 0.9]\nmaterial = { type = 'polarizer', axis = [2, 1, 0] }\n\
        [[light]]\ntype = 'point'\nposition = [1.2, 0, 1.6]\nintensity = 4\nwavelength = '555nm'\n";
    for backend in BACKENDS {
        let image = render(
            &format!("{scene}{}stokes = true", camera([0.0, 0.0, 1.0], [0.0; 3], 1.0, 1)),
            "spp = 4096",
            backend,
        );
        assert_near(luminance(&image)[0], 0.5 * 0.8 * 0.5 / PI, 1e-4, backend);
        for (part, expected) in [(1, 0.6), (2, 0.8), (3, 0.0)] {
            assert_near(
                layer(&image, 3 * part + 1)[0] / layer(&image, 1)[0],
                expected,
                1e-3,
                (backend, part),
            );
        }
    }
}

/// Both back ends draw the same numbers, so they differ by far less than their noise.
#[test]
fn the_back_ends_give_the_same_picture_of_each_built_in_scene() {
    let mut overrides = Overrides::default();
    (overrides.resolution, overrides.samples_per_pixel) = (Some([4, 3]), Some(8192));
    for scene in ["star", "slits", "prism", "disc", "michelson", "cornell"] {
        let [cpu, gpu] = BACKENDS.map(|backend| luminance(&run(scene, &overrides, backend)));
        assert_near(worst(&gpu, &cpu, 0.1), 0.0, 0.03, scene);
    }
}

#[test]
fn caustics_of_a_small_lamp_are_sought_from_both_ends() {
    for (material, side, integrator) in
        [("glass", 0.3, "bidirectional"), ("white", 0.3, "camera"), ("glass", 3.0, "camera")]
    {
        let scene = format!(
            "[[geometry]]\nshape = 'rectangle'\nsize = [3, 3]\nmaterial = 'white'\n\
             [[geometry]]\nshape = 'sphere'\nradius = 0.4\nposition = [0, 0, 0.5]\nmaterial = '{material}'\n\
             [[light]]\ntype = 'area'\nposition = [0, 0, 2]\nlook_at = [0, 0, 0]\nsize = [{side}, {side}]\nradiance = 1\n{}",
            camera([0.0, -2.5, 1.5], [0.0; 3], 40.0, 4)
        );
        let [usual, chosen] = [String::new(), format!("integrator = '{integrator}'")]
            .map(|key| render(&scene, &format!("spp = 16\n{key}"), Backend::Cpu).values);
        assert_eq!(usual, chosen, "{material}, {side}");
    }
}
