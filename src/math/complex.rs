//! Complex numbers as (real, imaginary) pairs.

use glam::Vec2;

use super::elementary::from_angle;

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
