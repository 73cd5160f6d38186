//! The bench's parts against closed forms.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use num_complex::{Complex32, Complex64};

use super::grid::{Kernel, Scale, propagate};
use super::shape::Quadric;

/// The integral of a Gaussian is a Gaussian, however fast the kernel's phase turns from cell to cell.
#[test]
fn beamlets_give_fresnels_integral_near_and_far() {
    let (wavelength, waist) = (5e-7, 1e-3);
    let k = TAU / wavelength;
    for m in [-1e4_f64, 0.01, 3.0, 1e6] {
        let curvature = Complex64::new(m, -2.0 / (k * waist * waist));
        let (g, reach) = (curvature.inv().re, 2.0 * waist * curvature.norm());
        let (from, to) = (Scale::cells(-4.0 * waist, 4.0 * waist, 200), Scale::covering(-reach, reach, 20));
        let profile = |cell: usize| (-(from.at(cell) / waist).powi(2)).exp() as f32;
        let grid = propagate(&[(); 2].map(|()| Kernel::new(from, to, [m, g], wavelength)), |row, cells| {
            for (column, cell) in cells.iter_mut().enumerate() {
                *cell = Complex32::from(profile(row) * profile(column));
            }
        });
        for place in [DVec2::ZERO, DVec2::new(0.3, -0.45) * reach] {
            let exponent = Complex64::I * 0.5 * k * place.length_squared() * (curvature.inv() - g);
            let (expected, value) = (exponent.exp(), grid.at(place));
            let value = Complex64::new(value.re.into(), value.im.into()) * curvature;
            assert!((value - expected).norm() < 2e-3, "{value} for {expected}, at m = {m}");
        }
    }
}

#[test]
fn a_quadric_recovers_a_spheres_radius_from_corners_with_rough_normals() {
    let (center, radius) = (DVec3::new(0.1, -0.2, 0.3), 0.05);
    let corner = |index: i32| {
        let aside = 0.01 * f64::from(index / 12) * DVec2::from_angle(f64::from(index % 12) * TAU / 12.0);
        (center + radius * aside.extend(1.0).normalize(), (1.1 * aside).extend(1.0).normalize())
    };
    let top = center + radius * DVec3::Z;
    let (shape, misfit) = Quadric::fit(top, DVec3::Z, &Vec::from_iter((0..96).map(corner)));
    assert!(misfit < 1e-9, "{misfit}");
    for along in [DVec3::X, DVec3::Y] {
        let curvature = along.dot(shape.curvature(top) * along);
        assert!((curvature * radius + 1.0).abs() < 1e-4, "{curvature}");
    }
}
