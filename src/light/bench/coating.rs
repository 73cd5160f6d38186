//! What a material does to a coherent wave: where it goes, and with what Jones vector.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};
use num_complex::Complex64;

use crate::math::complex::Complex;
use crate::model::optics::Material;
use crate::physics::bsdf::{
    ALPHA, FINISH_CONDUCTOR, FINISH_DIELECTRIC, FINISH_DIFFUSE, FINISH_PLASTIC, FINISH_POLARISER,
    FINISH_RETARDER, MASKED, ONE_SIDED, PRINCIPLED, THIN,
};
use crate::physics::fresnel::{Boundary, normal_index};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Black,
    /// It ends a coherent wave, and rays follow what it scatters.
    Scattering,
    /// A smooth mirror, glass or filter.
    Optic,
    /// It has specular light that only rays can follow, as a grating or a texture gives.
    Foreign,
}

impl Role {
    pub fn of(material: &Material) -> Self {
        let is_even = material.textures().next().is_none();
        let is_rough =
            material.roughness >= crate::light::surface::SMOOTH && material.roughness_texture.is_none();
        let is_pure = material.metallic + material.transmission == 0.0;
        match material.kind {
            _ if material.opacity < 1.0 || material.flags & (ALPHA | MASKED) != 0 => Self::Foreign,
            FINISH_DIFFUSE if is_pure && material.colour.rgb == glam::Vec3::ZERO => Self::Black,
            FINISH_DIFFUSE if is_pure => Self::Scattering,
            FINISH_PLASTIC | FINISH_CONDUCTOR | FINISH_DIELECTRIC if is_rough => Self::Scattering,
            FINISH_CONDUCTOR | FINISH_DIELECTRIC | FINISH_POLARISER | FINISH_RETARDER
                if is_even && is_pure && material.flags & PRINCIPLED == 0 =>
            {
                Self::Optic
            }
            _ => Self::Foreign,
        }
    }
}

/// A complex electric field.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Vector {
    pub re: DVec3,
    pub im: DVec3,
}

impl Vector {
    pub fn along(&self, axis: DVec3) -> Complex64 {
        Complex64::new(self.re.dot(axis), self.im.dot(axis))
    }

    pub fn power(&self) -> f64 {
        self.re.length_squared() + self.im.length_squared()
    }

    pub fn turned(&self, turn: DQuat) -> Self {
        Self { re: turn * self.re, im: turn * self.im }
    }
}

/// One way on from a surface.
pub(super) struct Way {
    pub direction: DVec3,
    pub reflects: bool,
    /// The index that it runs in over the one that it came in.
    pub ratio: f64,
    /// Across both directions.
    axis: DVec3,
    /// For the field along the axis, and for that across it. Their squares are shares of the power.
    factors: [Complex64; 2],
}

impl Way {
    pub fn applied(&self, field: &Vector, from: DVec3) -> Vector {
        let [s, p] =
            [self.factors[0] * field.along(self.axis), self.factors[1] * field.along(self.axis.cross(from))];
        let other = self.axis.cross(self.direction);
        Vector { re: s.re * self.axis + p.re * other, im: s.im * self.axis + p.im * other }
    }
}

pub(super) fn is_solid(material: &Material) -> bool {
    material.kind == FINISH_DIELECTRIC && material.flags & THIN == 0
}

/// The real index at a wavelength in nm.
pub(super) fn index(material: &Material, nm: f64) -> f64 {
    material.eta.as_ref().map_or(1.0, |eta| eta.at(nm))
}

fn across(vector: DVec3, direction: DVec3) -> DVec3 {
    let part = vector.reject_from_normalized(direction);
    if part.length_squared() > 1e-20 { part.normalize() } else { direction.any_orthonormal_vector() }
}

/// The ways on from an `Optic`, whose `normal` points outwards.
pub(super) fn ways(material: &Material, nm: f64, direction: DVec3, normal: DVec3) -> Vec<Way> {
    let (cosine, colour) = (-direction.dot(normal), material.colour.mean().at(nm).max(0.0));
    if material.flags & ONE_SIDED != 0 && cosine < 0.0 {
        return Vec::new();
    }
    let tint = Complex64::from(colour.sqrt());
    let straight = |axis, factors| Way { direction, reflects: false, ratio: 1.0, axis, factors };
    if let FINISH_POLARISER | FINISH_RETARDER = material.kind {
        let slow = if material.kind == FINISH_RETARDER {
            Complex64::cis(-f64::from(material.shape.x))
        } else {
            Complex64::ZERO
        };
        return vec![straight(across(across(material.axis, normal), direction), [tint, tint * slow])];
    }

    let axis = across(direction.cross(normal), direction);
    let mirrored =
        |factors| Way { direction: direction.reflect(normal), reflects: true, ratio: 1.0, axis, factors };
    let (eta, kappa) = (index(material, nm), material.kappa.as_ref().map_or(0.0, |kappa| kappa.at(nm)));
    if material.kind == FINISH_CONDUCTOR {
        // With no index of its own, it has the 1 − jκ that reflects its colour.
        let share = colour.min(0.999_999);
        let (kappa, tint) = if material.eta.is_some() {
            (kappa, tint)
        } else {
            (2.0 * (share / (1.0 - share)).sqrt(), Complex64::ONE)
        };
        let waves = amplitudes(material, nm, cosine.abs(), 1.0, [eta, kappa]);
        return vec![mirrored(waves.map(|[reflected, _]| tint * reflected))];
    }
    let (here, beyond) = if is_solid(material) && cosine < 0.0 { (eta, 1.0) } else { (1.0, eta) };
    let waves = amplitudes(material, nm, cosine.abs(), here, [beyond, kappa]);
    if !is_solid(material) {
        // A pane's faces add as powers. It is the same from both sides and loses nothing, so what it
        // reflects is a quarter of a turn from what it passes.
        let powers = waves.map(|[reflected, _]| 2.0 * reflected.norm_sqr() / (1.0 + reflected.norm_sqr()));
        let reflected = [0, 1].map(|wave| Complex64::I * powers[wave].sqrt().copysign(waves[wave][0].re));
        return vec![
            mirrored(reflected),
            straight(axis, powers.map(|power| tint * (1.0 - power).max(0.0).sqrt())),
        ];
    }
    let passed = waves.map(|[reflected, passed]| {
        tint * Complex64::from_polar((1.0 - reflected.norm_sqr()).max(0.0).sqrt(), passed.arg())
    });
    let ratio = beyond / here;
    let refracted = refract(direction, normal, ratio).map(|direction| Way {
        direction,
        reflects: false,
        ratio,
        axis,
        factors: passed,
    });
    [mirrored(waves.map(|[reflected, _]| reflected))].into_iter().chain(refracted).collect()
}

/// Into `ratio` times the index.
pub(super) fn refract(direction: DVec3, normal: DVec3, ratio: f64) -> Option<DVec3> {
    direction.refract(normal * -direction.dot(normal).signum(), 1.0 / ratio).try_normalize()
}

/// The reflected and the passed amplitude of the s and of the p wave, under the material's film.
fn amplitudes(
    material: &Material,
    nm: f64,
    cosine: f64,
    here: f64,
    [eta, kappa]: [f64; 2],
) -> [[Complex64; 2]; 2] {
    let admittances = |re: f64, im: f64| {
        let index = Complex::new((re / here) as f32, im as f32);
        let normal = normal_index(index * index, cosine.max(1e-6) as f32);
        [normal, normal / (index * index)]
    };
    let wide = |number: Complex| Complex64::new(number.re.into(), number.im.into());
    let thickness = f64::from(material.film.y);
    let (outer, inner) = (admittances(here, 0.0), admittances(eta, -kappa));
    let film = if thickness > 0.0 { admittances(material.film.x.into(), 0.0) } else { outer };
    let crossing = (-Complex64::I * wide(film[0]) * (TAU * thickness * here / nm)).exp();
    [0, 1].map(|wave| {
        let [top, bottom] = [(outer, film), (film, inner)]
            .map(|(from, to)| wide(Boundary::new(from[wave], to[wave]).reflection));
        let back = bottom * crossing * crossing;
        [top + back, (1.0 + top) * (1.0 + bottom) * crossing].map(|amplitude| amplitude / (1.0 + top * back))
    })
}
