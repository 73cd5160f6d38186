//! Directions, frames, and functions of four lanes.

use std::f32::consts::TAU;

use glam::{Mat3, Vec3, Vec4};

#[inline(always)]
pub(crate) fn reflect(vector: Vec3, normal: Vec3) -> Vec3 {
    vector - 2.0 * vector.dot(normal) * normal
}

/// A unit vector at right angles to `direction`; level, unless the direction is vertical.
#[inline(always)]
pub(crate) fn sideways(direction: Vec3) -> Vec3 {
    let level = Vec3::new(-direction.y, direction.x, 0.0);
    if level.length_squared() < 1e-12 { Vec3::Y } else { level.normalize() }
}

/// Right-handed axes with `normal` as the third (Duff et al., "Building an Orthonormal Basis, Revisited").
#[inline]
pub(crate) fn frame(normal: Vec3) -> Mat3 {
    let sign = if normal.z < 0.0 { -1.0 } else { 1.0 };
    let a = -1.0 / (sign + normal.z);
    let b = normal.x * normal.y * a;
    Mat3::from_cols(
        Vec3::new(1.0 + sign * normal.x * normal.x * a, sign * b, -sign * normal.x),
        Vec3::new(b, sign + normal.y * normal.y * a, -normal.y),
        normal,
    )
}

/// The cosine and the sine of each lane, within 1e-6 for moderate angles.
#[inline]
pub(crate) fn phasors(angles: Vec4) -> [Vec4; 2] {
    // Adding and taking away 1.5 · 2²³ rounds to a whole number.
    let turns = angles / TAU;
    let turns = (turns - (turns + 12_582_912.0 - 12_582_912.0)).clamp(Vec4::splat(-0.5), Vec4::splat(0.5));
    let sine = |turns: Vec4| {
        let (angle, terms) = (TAU * turns, [110.0, 72.0, 42.0, 20.0, 6.0]);
        angle * terms.iter().fold(Vec4::ONE, |sum, term| 1.0 - angle * angle * (1.0 / term) * sum)
    };
    [sine(0.25 - turns.abs()), sine(turns.abs().min(0.5 - turns.abs()).copysign(turns))]
}

/// The root of each lane.
#[inline]
pub(crate) fn roots(value: Vec4) -> Vec4 {
    value.map(f32::sqrt)
}

pub(crate) fn mean(value: Vec4) -> f32 {
    0.25 * value.element_sum()
}
