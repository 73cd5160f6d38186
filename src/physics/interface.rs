//! Reflection and transmission at an interface, bare or under a thin film.

use std::f32::consts::TAU;

use glam::{Vec2, Vec4};

use super::bsdf::{Bsdf, FINISH_CONDUCTOR, FINISH_DIELECTRIC, PRINCIPLED, THIN};
use super::fresnel::{Boundary, normal_index, reflections};
use super::stokes::Mueller;
use crate::math::complex::Complex;
use crate::math::vector::roots;

/// Matrices whose axis is the s direction. The second holds only where nothing is absorbed.
pub(crate) struct Interface {
    pub reflected: Mueller,
    pub transmitted: Mueller,
}

/// `cosine` is that of the angle of incidence, and negative from inside a dielectric.
pub(crate) fn interface(bsdf: &Bsdf, cosine: f32, wavelengths: Vec4) -> Interface {
    let inside = cosine < 0.0 && bsdf.kind == FINISH_DIELECTRIC && bsdf.flags & THIN == 0;
    let (here, beyond) = if inside { (bsdf.eta, Vec4::ONE) } else { (Vec4::ONE, bsdf.eta) };
    let (cosine, one) = (cosine.abs().clamp(1e-6, 1.0), Complex::real(Vec4::ONE));
    // A medium's admittances to s and p waves. The first is also n cos θ there.
    let admittances = |index: Complex<Vec4>| {
        let normal = normal_index(index * index, cosine);
        [normal, normal / (index * index)]
    };
    let step = |from, to| Boundary::new(from, to).reflection;
    let outer = Complex::real(Vec4::splat(cosine));
    let inner = admittances(Complex { re: beyond / here, im: -bsdf.kappa });

    let mut reflected = inner.map(|inner| step(outer, inner));
    let mut passed = reflected.map(|reflected| one + reflected);
    if bsdf.film.y > 0.0 {
        // Airy's sum over the waves that go back and forth in the film.
        let film = admittances(Complex::real(bsdf.film.x / here));
        let depth = 2.0 * TAU * bsdf.film.y * here / wavelengths;
        let (fade, phase) = ((depth * film[0].im).exp(), depth * film[0].re);
        let trip = Complex { re: fade * phase.map(f32::cos), im: -fade * phase.map(f32::sin) };
        for wave in 0..2 {
            let (top, bottom) = (step(outer, film[wave]), step(film[wave], inner[wave]));
            let echoes = one + top * bottom * trip;
            reflected[wave] = (top + bottom * trip) / echoes;
            passed[wave] = (one + top) * (one + bottom) / echoes;
        }
    }
    let mut powers = reflected.map(|amplitude| amplitude.power().min(Vec4::ONE));
    if bsdf.kind == FINISH_DIELECTRIC && bsdf.flags & THIN != 0 {
        // A pane's two faces add without interference.
        powers = powers.map(|power| 2.0 * power / (1.0 + power));
    }
    if bsdf.kind == FINISH_CONDUCTOR && bsdf.flags & PRINCIPLED != 0 {
        // The index is 1 + iκ.
        let lost = 4.0 / (4.0 + bsdf.kappa * bsdf.kappa);
        powers = [1.0 - lost * (1.0 - (1.0 - cosine).powi(5)); 2];
    }
    Interface {
        reflected: matrix(powers, reflected),
        transmitted: matrix(powers.map(|power| 1.0 - power), passed),
    }
}

/// From the powers of the s and p waves, and amplitudes that give their phases.
fn matrix([s, p]: [Vec4; 2], amplitudes: [Complex<Vec4>; 2]) -> Mueller {
    let mixed = amplitudes[1] * amplitudes[0].conjugate();
    let size = roots(s * p / mixed.power().max(Vec4::splat(1e-30)));
    Mueller {
        a: 0.5 * (s + p),
        b: 0.5 * (s - p),
        c: size * mixed.re,
        s: size * mixed.im,
        diffuse: Vec4::ZERO,
    }
}

/// The reflectances of a bare dielectric with an index above 1, to the s and the p wave.
pub(crate) fn reflectances(index: f32, cosine: f32) -> Vec2 {
    reflections(Complex::real(index), cosine).map(Complex::power).into()
}

/// The same to unpolarised light.
pub(crate) fn reflectance(index: f32, cosine: f32) -> f32 {
    0.5 * reflectances(index, cosine).element_sum()
}
