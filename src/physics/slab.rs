//! Reflection from, and transmission through, a slab in air (ITU-R P.2040, single layer).

use std::f32::consts::TAU;

use glam::{UVec2, Vec2, Vec3};

use super::field::Field;
use crate::math::complex::{div, lossy_root, mul};
use crate::math::elementary::{decay, from_turns};
use crate::math::vector::{reflect, sideways};

constants! {
    MATERIAL_SLAB = 0;
    MATERIAL_CONDUCTOR = 1;
    MATERIAL_BLACK = 2;
}

records! {
    struct Material {
        /// Complex relative permittivity η = ε′ − jσ/(ωε₀).
        permittivity: Vec2,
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
    pub te: Vec2,
    pub tm: Vec2,
}

impl Factors {
    /// The share of unpolarised power.
    #[inline(always)]
    pub fn power(&self) -> f32 {
        0.5 * (self.te.length_squared() + self.tm.length_squared())
    }

    #[inline(always)]
    pub fn apply(&self, field: &Field, normal: Vec3, arriving: Vec3, leaving: Vec3) -> Field {
        let across = normal.cross(arriving);
        let te = if across.length_squared() < 1e-8 { sideways(arriving) } else { across.normalize() };
        Field::compose(
            te,
            mul(self.te, field.along(te)),
            leaving.cross(te),
            mul(self.tm, field.along(arriving.cross(te))),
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
                    reflection: Factors { te: Vec2::NEG_X, tm: Vec2::X },
                    ..Default::default()
                };
            }
            _ => {}
        }
        let cosine = cosine.max(1e-6);
        // √(η − sin²θ), and exp(−jq) for q = k d √(η − sin²θ).
        let root = lossy_root(self.permittivity - Vec2::X + cosine * cosine * Vec2::X);
        let turns = self.phase_depth * (1.0 / TAU);
        let crossing = decay(-self.phase_depth * root.y) * from_turns(-turns * root.x);
        // The ray goes on from the surface itself, so the air that the slab displaces comes off.
        let advanced = mul(crossing, from_turns(turns * cosine));
        let round_trip = mul(crossing, crossing);
        let mirrored = (1.0 + self.scattering).sqrt().recip();
        let te = slab(cosine * Vec2::X, root, round_trip);
        let tm = slab(cosine * self.permittivity, root, round_trip);
        Response {
            reflection: Factors { te: mirrored * te[0], tm: mirrored * tm[0] },
            transmission: Factors { te: mul(te[1], advanced), tm: mul(tm[1], advanced) },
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
fn slab(outside: Vec2, inside: Vec2, round_trip: Vec2) -> [Vec2; 2] {
    let inverse = div(Vec2::X, outside + inside);
    let (outside, inside) = (mul(outside, inverse), mul(inside, inverse));
    // 1 − r², in a form that does not cancel as r nears ±1.
    let (entering, lost) = (4.0 * mul(outside, inside), Vec2::X - round_trip);
    let echoes = div(Vec2::X, mul(entering, round_trip) + lost);
    [mul(mul(outside - inside, lost), echoes), mul(entering, echoes)]
}
