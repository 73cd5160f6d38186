//! Reflection and transmission at an interface, bare or under a thin film.

use std::f32::consts::TAU;
use std::ops::{Add, Div, Mul, Sub};

use glam::{Vec2, Vec4};

use super::bsdf::{Bsdf, FINISH_DIELECTRIC, THIN};
use super::stokes::Mueller;
use crate::math::vector::roots;

/// A complex number in each lane.
#[derive(Clone, Copy)]
struct Complex {
    re: Vec4,
    im: Vec4,
}

impl Complex {
    fn real(re: Vec4) -> Self {
        Self { re, im: Vec4::ZERO }
    }

    fn power(self) -> Vec4 {
        self.re * self.re + self.im * self.im
    }

    fn times_conjugate(self, other: Self) -> Self {
        self * Self { im: -other.im, ..other }
    }

    /// The root in the first quadrant, of a number in the upper half plane.
    fn root(self) -> Self {
        let large = roots(0.5 * (roots(self.power()) + self.re.abs()));
        let small = 0.5 * self.im.abs() / large.max(Vec4::splat(1e-18));
        let right = self.re.cmpge(Vec4::ZERO);
        Self { re: Vec4::select(right, large, small), im: Vec4::select(right, small, large) }
    }
}

impl Add for Complex {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Sub for Complex {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl Mul for Complex {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self { re: self.re * other.re - self.im * other.im, im: self.re * other.im + self.im * other.re }
    }
}

impl Div for Complex {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let (top, bottom) = (self.times_conjugate(other), other.power().max(Vec4::splat(1e-30)));
        Self { re: top.re / bottom, im: top.im / bottom }
    }
}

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
    let admittances = |index: Complex| {
        let normal = (index * index - one + Complex::real(Vec4::splat(cosine * cosine))).root();
        [normal, normal / (index * index)]
    };
    let step = |from: Complex, to: Complex| (from - to) / (from + to);
    let outer = Complex::real(Vec4::splat(cosine));
    let inner = admittances(Complex { re: beyond / here, im: bsdf.kappa });

    let mut reflected = inner.map(|inner| step(outer, inner));
    let mut passed = reflected.map(|reflected| one + reflected);
    if bsdf.film.y > 0.0 {
        // Airy's sum over the waves that go back and forth in the film.
        let film = admittances(Complex::real(bsdf.film.x / here));
        let depth = 2.0 * TAU * bsdf.film.y * here / wavelengths;
        let (fade, phase) = ((-depth * film[0].im).exp(), depth * film[0].re);
        let trip = Complex { re: fade * phase.map(f32::cos), im: fade * phase.map(f32::sin) };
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
    Interface {
        reflected: matrix(powers, reflected),
        transmitted: matrix(powers.map(|power| 1.0 - power), passed),
    }
}

/// From the powers of the s and p waves, and amplitudes that give their phases.
fn matrix([s, p]: [Vec4; 2], amplitudes: [Complex; 2]) -> Mueller {
    let mixed = amplitudes[0].times_conjugate(amplitudes[1]);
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
    let normal = (index * index - 1.0 + cosine * cosine).max(1e-12).sqrt();
    let outer = Vec2::new(cosine, index * index * cosine);
    let amplitudes = (outer - normal) / (outer + normal);
    amplitudes * amplitudes
}

/// The same to unpolarised light.
pub(crate) fn reflectance(index: f32, cosine: f32) -> f32 {
    0.5 * reflectances(index, cosine).element_sum()
}
