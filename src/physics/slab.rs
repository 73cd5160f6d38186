//! Reflection from, and transmission through, a slab in air (ITU-R P.2040, single layer).

use std::f32::consts::TAU;

use glam::{UVec2, Vec3};

use super::field::Field;
use super::fresnel::{Boundary, from_air, normal_index};
use crate::math::complex::Complex;
use crate::math::elementary::decay;
use crate::math::vector::{reflect, sideways};

constants! {
    MATERIAL_SLAB = 0;
    MATERIAL_CONDUCTOR = 1;
    MATERIAL_BLACK = 2;
}

records! {
    struct Material {
        /// Complex relative permittivity η = ε′ − jσ/(ωε₀).
        permittivity: Complex,
        /// Wavenumber times thickness.
        phase_depth: f32,
        kind: u32,
        /// Scattered over mirrored power, S² / (1 − S²).
        scattering: f32,
        /// The share of scattered power that changes polarisation.
        crossing: f32,
        _pad: UVec2,
    }
}

/// Amplitude factors for E at right angles to the plane of incidence (TE), and in it (TM).
///
/// The TM axis is the direction of travel times the TE axis, so a conductor reflects (−1, +1).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Factors {
    pub te: Complex,
    pub tm: Complex,
}

impl Factors {
    /// The share of unpolarised power.
    #[inline(always)]
    pub fn power(&self) -> f32 {
        0.5 * (self.te.power() + self.tm.power())
    }

    #[inline(always)]
    pub fn apply(&self, field: &Field, normal: Vec3, arriving: Vec3, leaving: Vec3) -> Field {
        let across = normal.cross(arriving);
        let te = if across.length_squared() < 1e-8 { sideways(arriving) } else { across.normalize() };
        Field::compose(
            te,
            self.te * field.along(te),
            leaving.cross(te),
            self.tm * field.along(arriving.cross(te)),
        )
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Response {
    pub reflection: Factors,
    pub transmission: Factors,
}

impl Material {
    /// `cosine` is that of the angle from the normal.
    #[inline(always)]
    pub fn response(&self, cosine: f32) -> Response {
        match self.kind {
            MATERIAL_BLACK => return Response::default(),
            MATERIAL_CONDUCTOR => {
                return Response {
                    reflection: Factors { te: -Complex::ONE, tm: Complex::ONE },
                    ..Default::default()
                };
            }
            _ => {}
        }
        let cosine = cosine.max(1e-6);
        // √(η − sin²θ), and exp(−jq) for q = k d √(η − sin²θ).
        let root = normal_index(self.permittivity, cosine);
        let turns = self.phase_depth * (1.0 / TAU);
        let crossing = decay(-self.phase_depth * root.im) * Complex::turned(-turns * root.re);
        // The ray goes on from the surface itself, so the air that the slab displaces comes off.
        let advanced = crossing * Complex::turned(turns * cosine);
        let round_trip = crossing * crossing;
        let mirrored = (1.0 + self.scattering).sqrt().recip();
        let [te, tm] = from_air(self.permittivity, cosine, root);
        let (te, tm) = (slab(te, round_trip), slab(tm, round_trip));
        Response {
            reflection: Factors { te: mirrored * te[0], tm: mirrored * tm[0] },
            transmission: Factors { te: te[1] * advanced, tm: tm[1] * advanced },
        }
    }

    #[inline(always)]
    pub fn reflect(&self, field: &Field, normal: Vec3, arriving: Vec3) -> Field {
        let factors = self.response(normal.dot(arriving).abs()).reflection;
        factors.apply(field, normal, arriving, reflect(arriving, normal))
    }

    #[inline(always)]
    pub fn transmit(&self, field: &Field, normal: Vec3, arriving: Vec3) -> Field {
        let factors = self.response(normal.dot(arriving).abs()).transmission;
        factors.apply(field, normal, arriving, arriving)
    }
}

/// One polarisation's reflection, and its transmission but for the one crossing, with all echoes.
#[inline(always)]
fn slab(face: Boundary, round_trip: Complex) -> [Complex; 2] {
    let lost = Complex::ONE - round_trip;
    let echoes = Complex::ONE / (face.in_and_out * round_trip + lost);
    [face.reflection * lost * echoes, face.in_and_out * echoes]
}
