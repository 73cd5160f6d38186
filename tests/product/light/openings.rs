//! Openings that the camera looks through, that scattered light passes, and that follow one another.
//!
//! The light is of 555 nm, where the CIE's ȳ is 1, so luminance is radiance.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};
use wavecone::Backend;

use super::diffraction::{fresnel, misfit, screen};
use super::integrators::{INTEGRATORS, luminance, worst};
use super::{BACKENDS, assert_near, beam, mean, render};

const WAVELENGTH: f64 = 555e-9;
const GREEN: &str = "wavelength = '555nm'\n";

/// On the z axis and looking along it, with x to its left. The picture is `width` wide at unit distance.
fn camera(z: f64, width: f64, pixels: [u32; 2]) -> String {
    let field = 2.0 * (0.5 * width).atan();
    format!(
        "[sensor]\ntype = 'camera'\nposition = [0, 0, {z}]\nlook_at = [0, 0, 9]\nfield_of_view = {field}\nresolution = {pixels:?}\n"
    )
}

fn card(size: [f64; 2], position: [f64; 3], keys: &str) -> String {
    format!("[[geometry]]\nshape = 'rectangle'\nsize = {size:?}\nposition = {position:?}\n{keys}\n")
}

/// The keys of a black screen with a rectangular hole.
fn pierced(x: f64, y: f64) -> String {
    format!("material = 'black'\nholes = [{:?}]", [[-x, -y], [x, -y], [x, y], [-x, y]])
}

/// The picture's luminance from the CPU. The GPU draws the same numbers, so a few of them show that it agrees.
pub(super) fn picture(scene: &str, settings: &str, spp: u32, compared: bool) -> Vec<f64> {
    let image = |spp: u32, backend| luminance(&render(scene, &format!("spp = {spp}\n{settings}"), backend));
    if compared {
        let [cpu, gpu] = BACKENDS.map(|backend| image((spp / 16).min(8192), backend));
        assert!(mean(&cpu) > 0.0);
        assert_near(worst(&gpu, &cpu, 0.1), 0.0, 0.02, ("GPU", settings));
    }
    image(spp, Backend::Cpu)
}

/// The mean of each of an image's columns.
fn columns(image: &[f64], count: usize) -> Vec<f64> {
    (0..count)
        .map(|column| mean(&Vec::from_iter(image.iter().skip(column).step_by(count).copied())))
        .collect()
}

/// The mean of `value` from −½ to ½.
fn average(points: u32, value: impl Fn(f64) -> f64) -> f64 {
    (0..points).map(|point| value((f64::from(point) + 0.5) / f64::from(points) - 0.5)).sum::<f64>()
        / f64::from(points)
}

/// A slit's share of the light for each radian, over that at the peak.
fn sinc_squared(width: f64, angle: f64) -> f64 {
    let phase = (PI * width * angle / WAVELENGTH).abs().max(1e-9);
    (phase.sin() / phase).powi(2)
}

#[test]
fn a_small_lamp_behind_a_slit_at_the_camera_shows_the_slits_pattern() {
    let (width, field) = (5e-5, 0.04);
    let slit = screen(&[[-0.5 * width, 0.5 * width, -0.01, 0.01]]) + &camera(-1e-3, field, [24, 7]);
    // Each gives the camera unit irradiance from within its picture, which is 11.67 mrad high.
    let lamps = [
        "type = 'point'\nposition = [0, 0, 1]\nintensity = 1",
        "type = 'area'\nposition = [0, 0, 1]\nlook_at = [0, 0, 0]\nsize = [1e-3, 0.02]\nradiance = 85714",
        "type = 'sun'\ndirection = [0, 0, -1]\nspread = 0\nirradiance = 1",
    ];
    let peak = width / WAVELENGTH / (field * 7.0 / 24.0);
    for (lamp, integrator) in lamps.iter().zip(INTEGRATORS) {
        let (scene, spp) =
            (format!("{slit}[[light]]\n{lamp}\n{GREEN}"), if lamp.contains("area") { 2048 } else { 256 });
        let image = picture(&scene, &format!("integrator = '{integrator}'"), spp, true);
        let cells = Vec::from_iter(columns(&image, 24).iter().map(|value| value / peak));
        assert_near(misfit(&cells, field, |angle| sinc_squared(width, angle)), 0.0, 0.015, &lamp[..14]);
    }
}

#[test]
fn a_point_behind_a_pinhole_at_the_camera_shows_airys_rings() {
    let (radius, field) = (4e-5, 0.036);
    let hole = Vec::from_iter(
        (0..64).map(|corner| (radius * DVec2::from_angle(TAU * f64::from(corner) / 64.0)).to_array()),
    );
    let scene = card([0.04; 2], [0.0; 3], &format!("material = 'black'\nholes = [{hole:?}]"))
        + "[[light]]\ntype = 'point'\nposition = [0, 0, 1]\nintensity = 1\n"
        + GREEN
        + &camera(-1e-3, field, [12, 12]);
    // 2 J₁(x) / x, by Poisson's integral.
    let airy =
        |x: f64| 2.0 * average(64, |share| (x * (PI * share).sin()).cos() * (PI * share).cos().powi(2));
    let pixel = |index: u32| {
        let middle = DVec2::new(f64::from(index % 12), f64::from(index / 12)) - 5.5;
        let at = |x, y| {
            airy(TAU * radius / WAVELENGTH * field / 12.0 * (middle + DVec2::new(x, y)).length()).powi(2)
        };
        PI * (radius / WAVELENGTH).powi(2) * average(6, |x| average(6, |y| at(x, y)))
    };
    let expected = Vec::from_iter((0..144).map(pixel));
    // The first ring has under 2% of the peak.
    assert_near(worst(&picture(&scene, "", 1024, true), &expected, 0.002), 0.0, 0.05, "Airy");
}

#[test]
fn a_lit_thread_behind_a_slit_at_the_camera_shows_the_slits_pattern() {
    let (width, field, thread) = (5e-5, 0.04, 3e-3);
    let scene = screen(&[[-0.5 * width, 0.5 * width, -0.01, 0.01]])
        + &card([0.1 * thread, 0.02], [0.0, 0.0, 0.099], "material = 'white'")
        + "[[light]]\ntype = 'sun'\ndirection = [3, 0, 4]\nirradiance = 1\n"
        + GREEN
        + &camera(-1e-3, field, [16, 1]);
    let peak = 0.8 * 0.8 / PI * thread * width / WAVELENGTH;
    for integrator in INTEGRATORS {
        let image = picture(&scene, &format!("integrator = '{integrator}'"), 16384, integrator == "light");
        let cells = Vec::from_iter(image.iter().map(|value| value / peak));
        let error =
            misfit(&cells, field, |angle| average(8, |share| sinc_squared(width, angle + share * thread)));
        assert_near(error, 0.0, 0.015, integrator);
    }
}

/// A camera obscura, 0.3 mm long. The edge of a bright card is blurred by the Fresnel pattern of the slit.
#[test]
fn a_slit_diffracts_the_light_between_two_surfaces() {
    let (z, side, half) = (1.5e-4, 6e-5, 2e-6);
    let source = DVec3::new(0.5 * side, 0.0, -z);
    let room = card([2.0 * side; 2], [0.0; 3], &pierced(half, 0.9 * side))
        + &card([1.2 * side; 2], [0.0, 0.0, z], "material = 'white'")
        + &camera(1e-5, side / (z - 1e-5), [4, 4]);
    // Both have the radiance `level`.
    let (slant, radius) = (DVec3::new(-0.8, 0.0, -0.6), 0.6 * side);
    let level = 0.8 * 0.6 / (PI * PI * radius * radius);
    let lit =
        card([side; 2], source.to_array(), "material = 'white'") + &beam(source, slant, 1e-4, radius, 555.0);
    let lamp = format!(
        "[[light]]\ntype = 'area'\nposition = {source}\nlook_at = {}\nsize = [{side}, {side}]\nradiance = {level}\n{GREEN}",
        source + DVec3::Z
    );
    let exact = |x: f64| {
        let from = |along: f64| {
            let aside = -x - (along + 0.5) * side;
            let slant = |y: f64| 4.0 * z * z / (4.0 * z * z + aside * aside + (y * side).powi(2)).powi(2);
            let pattern = fresnel(-half, half, 0.5 * (-x + (along + 0.5) * side), 0.5 * z * 555.0 / 500.0);
            pattern * average(4, |y| average(4, |other| slant(y - other)))
        };
        0.8 / PI * level * side * side * average(24, from)
    };
    let peak = exact(0.5 * side);
    let error = |scene: &str, settings: &str, spp, compared| {
        let image = picture(
            &format!("{room}{scene}"),
            &format!("beam_size = 3\nmax_depth = 3\n{settings}"),
            spp,
            compared,
        );
        misfit(&Vec::from_iter(columns(&image, 4).iter().map(|value| value / peak)), side, |x| {
            exact(x) / peak
        })
    };
    assert!(error(&lit, "mode = 'ray'", 1 << 15, false) > 0.07, "rays would pass as well");
    // Few rays from the lamp find the slit: too few for the integrator that has no others.
    for (integrator, scene, spp) in
        [("camera", &lamp, 1 << 17), ("camera", &lit, 1 << 17), ("bidirectional", &lit, 1 << 19)]
    {
        let error = error(scene, &format!("integrator = '{integrator}'"), spp, spp > 1 << 17);
        assert_near(error, 0.0, 0.04, integrator);
    }
}

#[test]
fn light_that_passes_two_openings_in_a_row_is_counted_once() {
    // Half the widths of two square holes, 2 cm apart. The second lies in the first one's far or near
    // field. A window takes its light as even, so the last, which the central lobe just fills, has too much.
    for (first, second, excess) in
        [(5e-6, 6e-4, 0.0), (1e-5, 1e-4, 0.0), (2e-4, 1.5e-4, 0.0), (2e-5, 2e-4, 0.12)]
    {
        let (radius, seen) = (1.5 * first, 6e-3);
        let scene = card([0.04; 2], [0.0; 3], &pierced(first, first))
            + &card([0.04; 2], [0.0, 0.0, 0.02], &pierced(second, second))
            + &card([0.04; 2], [0.0, 0.0, 0.05], "material = 'white'")
            + &beam(DVec3::ZERO, DVec3::Z, 0.01, radius, 555.0)
            + &camera(0.03, seen / 0.02, [32, 32]);
        let pattern = |share: f64| fresnel(-first, first, 2.0 * second * share, 0.02 * 555.0 / 500.0);
        let expected = 0.8 / PI * (2.0 * second * average(200, pattern) / (radius * seen)).powi(2) / PI;
        let level = |integrator| {
            mean(&picture(&scene, &format!("integrator = '{integrator}'"), 256, integrator == "camera"))
        };
        let reference = level("light");
        assert_near(reference / expected, 1.0, 0.04 + excess, first);
        for integrator in ["camera", "bidirectional"] {
            assert_near(level(integrator) / reference, 1.0, 0.04, (integrator, first));
        }
    }
}
