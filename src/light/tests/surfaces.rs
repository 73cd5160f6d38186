use glam::{Vec2, Vec3, Vec4};

use super::{LIMIT, misfit_of_directions};
use crate::physics::bsdf::{
    BECKMANN, Bsdf, FINISH_CONDUCTOR, FINISH_DIELECTRIC, FINISH_HARVEY_SHACK, FINISH_PLASTIC, PRINCIPLED,
    THIN,
};
use crate::physics::bsdf::{FROM_CAMERA, FROM_LAMP};
use crate::physics::stokes::Wave;

const WAVELENGTHS: Vec4 = Vec4::new(550.0, 620.0, 430.0, 490.0);

fn finishes() -> Vec<Bsdf> {
    let plain = Bsdf {
        colour: Vec4::splat(0.6),
        eta: Vec4::splat(1.5),
        normal: Vec3::Z,
        tangent: Vec3::X,
        plane: Vec3::Z,
        ..Default::default()
    };
    let metal = Bsdf { kind: FINISH_CONDUCTOR, kappa: Vec4::splat(3.0), roughness: 0.3, ..plain };
    let glass = Bsdf { kind: FINISH_DIELECTRIC, roughness: 0.4, colour: Vec4::ONE, ..plain };
    vec![
        plain,
        Bsdf { kind: FINISH_PLASTIC, shape: 0.09 * Vec4::X, ..plain },
        Bsdf { kind: FINISH_PLASTIC, shape: 0.09 * Vec4::X, roughness: 0.25, ..plain },
        metal,
        Bsdf { flags: BECKMANN, ..metal },
        glass,
        Bsdf { flags: BECKMANN, film: Vec2::new(2.0, 300.0), ..glass },
        Bsdf { kind: FINISH_HARVEY_SHACK, roughness: 0.0, shape: Vec4::new(50.0, 900.0, 0.0, 0.0), ..metal },
        Bsdf { flags: THIN, ..glass },
        Bsdf { flags: PRINCIPLED, ..metal },
        Bsdf { kind: FINISH_PLASTIC, flags: PRINCIPLED, roughness: 0.25, ..plain },
    ]
}

fn views() -> [Vec3; 3] {
    [Vec3::new(0.2, 0.1, 1.0), Vec3::new(-2.0, 1.0, 1.0), Vec3::new(0.3, 0.6, -1.0)].map(Vec3::normalize)
}

#[test]
fn each_finish_draws_with_its_own_density() {
    for (bsdf, from) in finishes().iter().flat_map(|bsdf| views().map(|from| (bsdf, from))) {
        let draw = |random: Vec4| {
            let response = bsdf.draw(from, WAVELENGTHS, FROM_LAMP, random.truncate());
            (response.density > 0.0 && !response.specular).then_some(response.to)
        };
        let misfit = misfit_of_directions(draw, |to| bsdf.evaluate(from, to, WAVELENGTHS, FROM_LAMP).density);
        assert!(misfit < LIMIT, "{misfit} from {from}: {bsdf:?}");
    }
}

#[test]
fn light_and_importance_meet_alike_on_either_side_of_a_finish() {
    let wave = |state, direction| Wave::new(Vec4::ONE, state, direction, Vec3::new(0.3, -0.8, 0.5));
    let mut compared = 0;
    for bsdf in finishes() {
        for (from, to) in [(0, 1), (1, 0), (0, 2), (2, 0)]
            .map(|(a, b)| (views()[a], views()[b] * Vec3::new(-1.0, -0.5, 1.0)))
        {
            let to = to.normalize();
            let (light, importance) =
                (wave(Vec4::new(1.0, 0.5, 0.6, -0.3), -from), wave(Vec4::new(1.0, -0.2, 0.4, 0.7), -to));
            let (forward, back) = (
                bsdf.evaluate(from, to, WAVELENGTHS, FROM_LAMP),
                bsdf.evaluate(to, from, WAVELENGTHS, FROM_CAMERA),
            );
            if forward.density > 0.0 {
                let one = light.scattered(&forward).measured(&importance) / to.z.abs();
                let other = light.measured(&importance.scattered(&back)) / from.z.abs();
                assert!(one.abs_diff_eq(other, 1e-3 * one.max_element()), "{one} {other} {bsdf:?}");
                assert!((forward.reverse - back.density).abs() <= 1e-3 * back.density, "{bsdf:?}");
                compared += 1;
            }
        }
    }
    assert!(compared >= 18, "{compared}");
}

/// The limit of generalised Harvey-Shack for a smooth surface: 16π² / λ⁴ cos θi cos θs PSD(f), by Rayleigh and Rice.
#[test]
fn a_slightly_rough_mirror_scatters_by_its_power_spectrum() {
    let (height, correlation) = (2.0_f32, 2000.0_f32);
    let shape = Vec4::new(height, correlation, 0.0, 0.0);
    let mirror = Bsdf { colour: Vec4::ONE, kappa: Vec4::splat(1e3), shape, ..finishes()[7] };
    let (from, to) = (Vec3::new(0.5, 0.0, 1.0).normalize(), Vec3::new(-0.6, 0.08, 1.0).normalize());
    let (pi, wavelength) = (std::f32::consts::PI, WAVELENGTHS.x);
    let frequency = (from + to).truncate().length() / wavelength;
    let spectrum = pi * (height * correlation).powi(2) * (-(pi * correlation * frequency).powi(2)).exp();
    let expected = 16.0 * pi * pi / wavelength.powi(4) * from.z * to.z * spectrum;
    let value = mirror.evaluate(from, to, WAVELENGTHS, FROM_LAMP).matrix.a.x / to.z;
    assert!((value / expected - 1.0).abs() < 0.01, "{value} {expected}");
}
