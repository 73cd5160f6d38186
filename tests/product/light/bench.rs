//! Coherent light through mirrors, glass and filters.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};
use wavecone::{Backend, Overrides};

use super::diffraction::{misfit, screen};
use super::{BACKENDS, assert_near, beam, layer, mean, plane, render, run};
use crate::accuracy::{case, rms_db};
use crate::support::{Array, Folder};

fn scene_of(name: &str) -> String {
    let text = std::fs::read_to_string(case(name).join("scene.toml")).unwrap();
    text.split("[render]").next().unwrap().to_owned()
}

fn gaussian(waist: f64) -> String {
    format!(
        "[[light]]\ntype = 'gaussian'\nposition = [0, 0, 0]\nlook_at = [0, 0, 1]\nwaist = {waist}\n\
         wavelength = '500nm'\npower = 1\n"
    )
}

/// What a short run says.
fn warnings(scene: &str) -> String {
    let folder = Folder::new();
    folder.write("scene.toml", scene);
    folder.run("scene.toml --offline --backend cpu --samples 2000 -o out.npy").succeeded().stderr
}

#[test]
fn the_bench_cases_meet_their_goals_and_the_back_ends_agree() {
    let mut overrides = Overrides::default();
    overrides.samples = Some(200_000);
    for name in [
        "slits-on-glass",
        "plate-over-one-slit",
        "crossed-polarisers",
        "lloyd",
        "michelson",
        "michelson-fading",
        "lens-focus",
        "gaussian-focus",
        "zone-plate",
        "arago",
    ] {
        let expected = Array::read(case(name).join("expected.npy")).values;
        let [cpu, gpu] =
            BACKENDS.map(|backend| run(case(name).join("scene.toml"), &overrides, backend).values);
        assert_near(rms_db(&cpu, &expected, 0.05).into(), 0.0, 0.3, name);
        assert_near(rms_db(&gpu, &cpu, 0.05).into(), 0.0, 0.01, (name, "between the back ends"));
    }
}

#[test]
fn an_even_beam_spreads_into_airys_pattern_with_an_iris_or_without() {
    let rim = Vec::from_iter(
        (0..64).map(|step| (5e-4 * DVec2::from_angle(TAU * f64::from(step) / 64.0)).to_array()),
    );
    let iris = format!(
        "[[geometry]]\nshape = 'rectangle'\nsize = [0.02, 0.02]\nholes = [{rim:?}]\nmaterial = 'black'\n"
    );
    let bare = beam(DVec3::ZERO, DVec3::Z, 0.01, 5e-4, 633.0)
        + &plane(10.0 * DVec3::Z, DVec3::Z, [9e-3, 1e-3], [9, 1]);
    for scene in [bare.clone(), iris + &bare] {
        let cells = layer(&render(&scene, "samples = 20_000", Backend::Cpu), 0);
        // Means over the cells, for a beam of 1 W/m².
        for (cell, expected) in cells[4..].iter().zip([0.0152, 0.0143, 0.0119, 0.0085, 0.0052]) {
            assert_near(cell * PI * 25e-8 / expected, 1.0, 0.015, expected);
        }
    }
}

#[test]
fn a_gaussian_beam_widens_by_its_law_as_a_wave_and_as_rays() {
    let waist = 1e-4;
    for (z, mode) in [(0.01, "wave"), (0.1, "wave"), (30.0, "wave"), (0.1, "ray")] {
        let width = f64::hypot(waist, z * 500e-9 / (PI * waist));
        let scene = gaussian(waist) + &plane(z * DVec3::Z, DVec3::Z, [4.0 * width, 8.0 * width], [12, 1]);
        for backend in BACKENDS {
            let cells = layer(&render(&scene, &format!("samples = 200_000\nmode = '{mode}'"), backend), 0);
            let peak = (2.0 / PI).sqrt() / (8.0 * width * width);
            let cells = Vec::from_iter(cells.iter().map(|cell| cell / peak));
            let error = misfit(&cells, 4.0 * width, |x| (-2.0 * (x / width).powi(2)).exp());
            assert_near(error, 0.0, if mode == "ray" { 0.02 } else { 0.002 }, (z, mode, backend));
        }
    }
}

/// One route has no interference, so rays are right: for the power, and for each part of the polarisation.
#[test]
fn a_single_route_has_the_stokes_vector_that_rays_give() {
    let scene = "[[geometry]]\nshape = 'rectangle'\nsize = [0.02, 0.02]\nposition = [0, 0, 0.01]\n\
                 material = { type = 'retarder', axis = [1, 0.4, 0], retardance = '70deg' }\n\
                 [[geometry]]\nshape = 'rectangle'\nsize = [0.02, 0.02]\nposition = [0, 0, 0.03]\n\
                 rotation = [0, '-45deg', 0]\nmaterial = 'gold'\n"
        .to_owned()
        + &beam(DVec3::ZERO, DVec3::Z, 0.01, 1e-3, 560.0)
        + "polarization = [1, 2, 0]\n"
        + &plane(DVec3::new(0.03, 0.0, 0.03), DVec3::X, [0.01; 2], [1, 1])
        + "stokes = true\n";
    let rays = render(&scene, "samples = 1000\nmode = 'ray'", Backend::Cpu).values;
    for backend in BACKENDS {
        for (part, (wave, ray)) in
            render(&scene, "samples = 100_000", backend).values.iter().zip(&rays).enumerate()
        {
            assert!((ray / rays[0]).abs() > 0.05, "{rays:?}");
            assert_near((wave / rays[0]).into(), (ray / rays[0]).into(), 0.01, (part, backend));
        }
    }
}

#[test]
fn an_interferometers_fringes_fade_with_its_sources_width() {
    let (scene, k) = (scene_of("michelson").replace("[0.002, 0.002]", "[0.001064, 0.001]"), TAU / 532e-9);
    let cells = |scene: &str, half_angle: f64| {
        let wide = scene.replace("irradiance = 1", &format!("irradiance = 1\nspread = {}", 2.0 * half_angle));
        layer(&render(&wide, "samples = 100_000", Backend::Cpu), 0)
    };
    // The tilted mirror shears the beam by 0.1 mm, so the contrast is 2 J₁(x) / x.
    for (x, expected) in [(0.0, 1.0), (2.0, 0.5767), (3.8317, 0.0)] {
        let cells = cells(&scene, x / (k * 1e-4));
        let wave = |(cell, value): (i32, &f64)| *value * DVec2::from_angle(TAU * f64::from(cell) / 24.0);
        let contrast = (0..).zip(&cells).map(wave).sum::<DVec2>().length() / 24.0 / mean(&cells);
        assert_near(contrast, expected, 0.02, x);
    }
    // With parallel mirrors and arms that differ by d, a plane wave tilted by t is k d t² out of step.
    let level = scene.replace("[0, 0.0005, 0]", "[0, 0, 0]").replace("[-0.05, 0, 0]", "[-0.1032, 0, 0]");
    let bright = mean(&cells(&level, 0.0));
    for lag in [2.0, 4.5] {
        let share = mean(&cells(&level, f64::sqrt(lag / (k * 0.0532)))) / bright;
        assert_near(share, 0.5 + 0.5 * lag.sin() / lag, 0.02, lag);
    }
}

/// A white card stands where the sensor did, and a camera looks at it from beside the beam.
#[test]
fn a_camera_sees_on_a_card_the_fringes_that_a_plane_measures() {
    let on_plane = scene_of("michelson").replace("resolution = [48, 1]", "resolution = [12, 1]");
    let expected = layer(&render(&on_plane, "samples = 50_000", Backend::Cpu), 0);
    // From 45 degrees above, so that the card's 2 mm fill the picture's width.
    let field = 2.0 * (0.001 / 2.0_f64.sqrt()).atan();
    let card = on_plane.split("[sensor]").next().unwrap().to_owned()
        + "[[geometry]]\nshape = 'rectangle'\nsize = [0.02, 0.02]\nposition = [0.05, 0, 0]\n\
           rotation = [0, '90deg', 0]\nmaterial = { type = 'diffuse', color = 0.5 }\n"
        + &format!(
            "[sensor]\ntype = 'camera'\nposition = [-0.95, 1, 0]\nlook_at = [0.05, 0, 0]\nup = [0, 1, 0]\n\
             field_of_view = {field}\nresolution = [12, 12]\n"
        );
    // CIE 1931's ȳ at 532 nm.
    let scale = 0.885 * 0.5 / PI;
    for (backend, integrator) in
        [(Backend::Cpu, "bidirectional"), (Backend::Gpu, "bidirectional"), (Backend::Cpu, "light")]
    {
        let picture = render(&card, &format!("spp = 4096\nintegrator = '{integrator}'"), backend);
        let [red, green, blue] = [0, 1, 2].map(|channel| layer(&picture, channel));
        let luminance = |pixel: usize| 0.2126 * red[pixel] + 0.7152 * green[pixel] + 0.0722 * blue[pixel];
        for (column, expected) in expected.iter().enumerate() {
            let seen = mean(&Vec::from_iter((0..12).map(|row| luminance(12 * row + column))));
            assert_near(seen / scale, *expected, 0.04, (backend, integrator, column));
        }
    }
}

#[test]
fn light_beyond_the_model_is_named_in_a_warning() {
    let (lens, michelson) = (scene_of("lens-focus"), scene_of("michelson"));
    let thin = beam(DVec3::ZERO, DVec3::Z, 5.0, 2e-4, 500.0);
    let far = plane(DVec3::Z, DVec3::Z, [0.02; 2], [8, 8]);
    let grating = "[[geometry]]\nshape = 'rectangle'\nsize = [0.02, 0.02]\nposition = [0, 0, 0.1]\n\
                   material = { type = 'grating', transmits = true, period = '5um', depth = '0.3um' }\n";
    for (scene, words) in [
        (lens.replace("wavelength = \"532nm\"", "temperature = 5000"), "a focus may be too sharp"),
        (thin.replace("wavelength = '500nm'\n", "") + &far, "its spectrum is broad; so it does not spread"),
        (michelson.clone() + "[render]\ndiffraction = 'utd'\n", "its beams do not interfere"),
        (scene_of("slits-on-glass") + "[render]\nmax_depth = 2\n", "raise `max_depth`"),
        (grating.to_owned() + &gaussian(1e-3) + &far, "it meets a grating"),
        (screen(&[[-1e-4, 1e-4, -1e-4, 1e-4]]) + &thin + &far, "would have spread by then"),
        (scene_of("arago").replace("center = [0, 0, 1]", "center = [0, 0, 0.03]"), "Arago's spot"),
    ] {
        let said = warnings(&scene);
        assert!(said.contains(words), "no `{words}` in: {said}");
    }
    for scene in [lens, michelson, scene_of("plate-over-one-slit"), scene_of("lloyd")] {
        let said = warnings(&scene);
        assert!(!said.contains("warning"), "{said}");
    }
}

#[test]
fn a_lasers_keys_are_checked() {
    let far = plane(DVec3::Z, DVec3::Z, [0.02; 2], [8, 8]);
    for (light, words) in [
        (gaussian(1e-7), "at least two wavelengths"),
        (gaussian(1e-3).replace("wavelength = '500nm'\n", ""), "wavelength"),
        (gaussian(1e-3) + "linewidth = 0.1\n", "write the unit"),
        (
            beam(DVec3::ZERO, DVec3::Z, 1.0, 1e-3, 500.0).replace("wavelength", "linewidth"),
            "needs a `wavelength`",
        ),
    ] {
        let folder = Folder::new();
        folder.write("scene.toml", light + &far);
        let run = folder.run("scene.toml --offline -o out.npy");
        assert!(
            run.status != Some(0) && run.stderr.contains("scene.toml:") && run.stderr.contains(words),
            "{run:?}"
        );
    }
}
