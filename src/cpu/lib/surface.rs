//! Reflection from, and transmission through, a slab in air (ITU-R P.2040, single layer).

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4Swizzles};

use super::complex::{lossy_root, mul};
use super::front::{reflect, sideways};
use super::math::from_turns;
use crate::layout::{Field, MATERIAL_BLACK, MATERIAL_CONDUCTOR, Material};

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

/// Two complex numbers, side by side for SIMD.
#[derive(Clone, Copy)]
struct Pair {
    re: Vec2,
    im: Vec2,
}

impl Pair {
    fn both(value: Vec2) -> Self {
        Self { re: Vec2::splat(value.x), im: Vec2::splat(value.y) }
    }

    fn times(self, other: Self) -> Self {
        Self { re: self.re * other.re - self.im * other.im, im: self.re * other.im + self.im * other.re }
    }

    fn inverse(self) -> Self {
        let scale = (self.re * self.re + self.im * self.im + 1e-37).recip();
        Self { re: self.re * scale, im: -self.im * scale }
    }
}

impl From<Pair> for Factors {
    fn from(Pair { re, im }: Pair) -> Self {
        Self { te: Vec2::new(re.x, im.x), tm: Vec2::new(re.y, im.y) }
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
        let phases = from_turns(-turns * root.x, turns * cosine);
        let crossing = (self.phase_depth * root.y).max(-80.0).exp() * phases.xy();
        // The ray goes on from the surface itself, so the air that the slab displaces comes off.
        let advanced = mul(crossing, phases.zw());
        let round_trip = mul(crossing, crossing);
        let mirrored = (1.0 + self.scattering).sqrt().recip();
        // Each lane is one polarisation: TE, then TM.
        let outside = Pair {
            re: cosine * Vec2::new(1.0, self.permittivity.x),
            im: cosine * self.permittivity.y * Vec2::Y,
        };
        let inverse = Pair { re: outside.re + root.x, im: outside.im + root.y }.inverse();
        let (outside, inside) = (outside.times(inverse), Pair::both(root).times(inverse));
        // 1 − r², in a form that does not cancel as r nears ±1.
        let entering = Pair { re: 4.0 * outside.re, im: 4.0 * outside.im }.times(inside);
        let (returning, lost) = (entering.times(Pair::both(round_trip)), Vec2::X - round_trip);
        let echoes = Pair { re: returning.re + lost.x, im: returning.im + lost.y }.inverse();
        let r = Pair { re: outside.re - inside.re, im: outside.im - inside.im };
        Response {
            reflection: r.times(Pair::both(mirrored * lost)).times(echoes).into(),
            transmission: entering.times(Pair::both(advanced)).times(echoes).into(),
        }
    }

    pub fn reflect(&self, field: &Field, normal: Vec3, arriving: Vec3) -> Field {
        let factors = self.response(normal.dot(arriving).abs()).reflection;
        factors.apply(field, normal, arriving, reflect(arriving, normal))
    }

    pub fn transmit(&self, field: &Field, normal: Vec3, arriving: Vec3) -> Field {
        let factors = self.response(normal.dot(arriving).abs()).transmission;
        factors.apply(field, normal, arriving, arriving)
    }
}
