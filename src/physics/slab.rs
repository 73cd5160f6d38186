//! Reflection from, and transmission through, a wall of one or more layers in air (ITU-R P.2040).

use std::f32::consts::TAU;

use glam::Vec3;

use super::field::Field;
use super::fresnel::{Boundary, from_air, normal_index};
use crate::math::complex::Complex;
use crate::math::elementary::decay;
use crate::math::vector::{reflect, sideways};

constants! {
    MATERIAL_SLAB = 0;
    MATERIAL_CONDUCTOR = 1;
    MATERIAL_BLACK = 2;
    /// A slab with no far side.
    MATERIAL_HALF_SPACE = 3;

    /// The layers that a material holds. A wall may have up to twice as many if the rest mirror them.
    LAYER_LIMIT = 4;
    /// Added to a count of layers. The face is one of a solid wall's two sides: it reflects the whole wall's
    /// wave from its front and none from behind, and transmits the square root of the whole wall's.
    SOLID_SIDE = 16;
    /// Nearer to grazing, two layers both reflect −1 to within f32, and their echoes have no sum.
    LEAST_COMPOUND_COSINE: f32 = 1e-4;
}

records! {
    /// Its front is the side that the triangle's normal points to.
    struct Material {
        /// Complex relative permittivity η = ε′ − jσ/(ωε₀), of the layer at the front.
        permittivity: Complex,
        /// Wavenumber times thickness.
        phase_depth: f32,
        kind: u32,
        /// Those three numbers for the next layer.
        second: Vec3,
        /// Scattered over mirrored power, S² / (1 − S²).
        scattering: f32,
        third: Vec3,
        /// The share of scattered power that changes polarisation.
        crossing: f32,
        fourth: Vec3,
        /// 0 for a plain slab. Otherwise the number of layers, and perhaps `SOLID_SIDE`.
        compound: u32,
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
    /// Itself, unless it is compound. Code that is inlined for the result has no loop, and can run in lockstep.
    #[inline(always)]
    pub fn plain(&self) -> Self {
        Self { compound: 0, ..*self }
    }

    /// `cosine` is that of the angle from the normal, and negative for a wave from behind.
    #[inline(always)]
    pub fn response(&self, cosine: f32) -> Response {
        if self.compound != 0 {
            return self.compound_response(cosine);
        }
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
        let cosine = cosine.abs().max(1e-6);
        // √(η − sin²θ), and exp(−jq) for q = k d √(η − sin²θ).
        let root = normal_index(self.permittivity, cosine);
        let turns = self.phase_depth * (1.0 / TAU);
        let size = f32::from(self.kind == MATERIAL_SLAB) * decay(-self.phase_depth * root.im);
        let crossing = size * Complex::turned(-turns * root.re);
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

    /// Puts the layers before one another from the far side on, each as a slab with no air behind it.
    fn compound_response(&self, cosine: f32) -> Response {
        let (count, is_side) = (self.compound % SOLID_SIDE, self.compound >= SOLID_SIDE);
        let (is_behind, cosine) = (cosine < 0.0, cosine.abs().max(LEAST_COMPOUND_COSINE));
        let first = Vec3::new(self.permittivity.re, self.permittivity.im, self.phase_depth);
        // Transmission is `rest` times exp(−j `phase`), so that its root has no jumps.
        let (mut reflection, mut rest, mut phase) = ([Complex::ZERO; 2], [Complex::ONE; 2], Complex::ZERO);
        for step in 0..count {
            let place = if is_behind { step } else { count - 1 - step };
            let place = if count > LAYER_LIMIT { place.min(count - 1 - place) } else { place };
            let layer = [first, self.second, self.third, self.fourth][place as usize];
            let permittivity = Complex::new(layer.x, layer.y);
            let root = normal_index(permittivity, cosine);
            let crossing = travelled(layer.z * root);
            phase += layer.z * (root - Complex::real(cosine));
            for (side, face) in from_air(permittivity, cosine, root).into_iter().enumerate() {
                let [own, passed] = slab(face, crossing * crossing);
                let echoes = passed / (Complex::ONE - own * reflection[side]);
                reflection[side] = own + passed * echoes * crossing * crossing * reflection[side];
                rest[side] *= echoes;
            }
        }
        let mirrored = f32::from(!(is_side && is_behind)) / (1.0 + self.scattering).sqrt();
        let through = |rest: Complex| match is_side {
            true if rest.im > 0.0 => rest.lossy_root().conjugate() * travelled(0.5 * phase),
            true => rest.lossy_root() * travelled(0.5 * phase),
            false => rest * travelled(phase),
        };
        Response {
            reflection: Factors { te: mirrored * reflection[0], tm: mirrored * reflection[1] },
            transmission: Factors { te: through(rest[0]), tm: through(rest[1]) },
        }
    }

    /// `normal` points to its front.
    #[inline(always)]
    pub fn reflect(&self, field: &Field, normal: Vec3, arriving: Vec3) -> Field {
        let factors = self.response(-normal.dot(arriving)).reflection;
        factors.apply(field, normal, arriving, reflect(arriving, normal))
    }

    #[inline(always)]
    pub fn transmit(&self, field: &Field, normal: Vec3, arriving: Vec3) -> Field {
        let factors = self.response(normal.dot(arriving).abs()).transmission;
        factors.apply(field, normal, arriving, arriving)
    }
}

/// exp(−j `phase`), for a phase whose imaginary part is a loss.
fn travelled(phase: Complex) -> Complex {
    decay(-phase.im) * Complex::delay(phase.re)
}

/// One polarisation's reflection, and its transmission but for the one crossing, with all echoes.
#[inline(always)]
fn slab(face: Boundary, round_trip: Complex) -> [Complex; 2] {
    let lost = Complex::ONE - round_trip;
    let echoes = Complex::ONE / (face.in_and_out * round_trip + lost);
    [face.reflection * lost * echoes, face.in_and_out * echoes]
}
