//! Complex numbers as (real, imaginary) pairs, and complex field vectors.

use glam::{Vec2, Vec3};

use super::math::from_angle;
use crate::layout::Field;

#[inline(always)]
pub(crate) fn mul(a: Vec2, b: Vec2) -> Vec2 {
    Vec2::new(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x)
}

#[inline(always)]
pub(crate) fn div(a: Vec2, b: Vec2) -> Vec2 {
    mul(a, Vec2::new(b.x, -b.y)) * b.length_squared().max(1e-37).recip()
}

/// The root with a non-negative real part, and a non-positive imaginary one, as losses need.
#[inline(always)]
pub(crate) fn lossy_root(z: Vec2) -> Vec2 {
    let large = (0.5 * (z.length() + z.x.abs())).sqrt();
    let small = 0.5 * z.y.abs() / large.max(1e-18);
    if z.x >= 0.0 { Vec2::new(large, -small) } else { Vec2::new(small, -large) }
}

/// exp(−j phase). Whole turns come off first: a GPU's sine is poor far from zero.
#[inline(always)]
pub(crate) fn delay(phase: f32) -> Vec2 {
    from_angle(-phase)
}

impl Field {
    #[inline(always)]
    pub fn new(re: Vec3, im: Vec3) -> Self {
        Self { re, im, ..Default::default() }
    }

    /// The field with these complex components along two axes.
    #[inline(always)]
    pub fn compose(first: Vec3, a: Vec2, second: Vec3, b: Vec2) -> Self {
        Self::new(a.x * first + b.x * second, a.y * first + b.y * second)
    }

    #[inline(always)]
    pub fn along(&self, axis: Vec3) -> Vec2 {
        Vec2::new(self.re.dot(axis), self.im.dot(axis))
    }

    #[inline(always)]
    pub fn power(&self) -> f32 {
        self.re.length_squared() + self.im.length_squared()
    }

    #[inline(always)]
    pub fn scaled(&self, c: Vec2) -> Self {
        Self::new(c.x * self.re - c.y * self.im, c.x * self.im + c.y * self.re)
    }

    /// The same wave on a neighbouring ray: turned by the rotation that takes `from` to `to`.
    #[inline(always)]
    pub fn turned(&self, from: Vec3, to: Vec3) -> Self {
        let axis = (from + to) / (1.0 + from.dot(to)).max(1e-6);
        Self::new(self.re - axis * self.re.dot(to), self.im - axis * self.im.dot(to))
    }
}
