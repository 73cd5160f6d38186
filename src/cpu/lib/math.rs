//! Elementary functions as short polynomials. They are as close as f32 allows, several times as
//! fast as the system's, and the same on every system.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{BVec4A, Vec2, Vec3, Vec4, Vec4Swizzles};

/// The nearest whole numbers, for values of under 2²².
#[inline]
pub(crate) fn nearest(values: Vec4) -> Vec4 {
    // A sum this large has no bits for a fraction.
    const SHIFT: f32 = 12_582_912.0;
    values + SHIFT - SHIFT
}

/// For angles within a quarter turn of zero, by Taylor's series.
#[inline]
pub(crate) fn sines(angles: Vec4) -> Vec4 {
    let square = angles * angles;
    let fourth = square * square;
    let low = -1.0 / 6.0 + square * (1.0 / 120.0);
    let middle = -1.0 / 5040.0 + square * (1.0 / 362_880.0);
    let high = -1.0 / 39_916_800.0 + square * (1.0 / 6_227_020_800.0);
    angles + angles * square * (low + fourth * (middle + fourth * high))
}

/// The cosine and sine of each of two numbers of turns.
#[inline]
pub(crate) fn from_turns(first: f32, second: f32) -> Vec4 {
    let turns = Vec4::new(first, first, second, second);
    let rest = (turns - nearest(turns)).clamp(Vec4::splat(-0.5), Vec4::splat(0.5));
    // The cosine is the sine of what is missing from a quarter turn, and both are mirrored there.
    let folded = rest.min(0.5 - rest).max(-0.5 - rest);
    sines(TAU * Vec4::select(BVec4A::new(true, false, true, false), 0.25 - rest.abs(), folded))
}

#[inline]
pub(crate) fn from_angle(angle: f32) -> Vec2 {
    from_turns(angle * (1.0 / TAU), 0.0).xy()
}

/// What `function` gives for side 0 and side 1. Unlike an array's `map`, it is always inlined.
#[inline(always)]
pub(crate) fn both<T>(mut function: impl FnMut(usize) -> T) -> [T; 2] {
    [function(0), function(1)]
}

/// Mends the length of a unit vector that has been rounded, by one of Newton's steps.
#[inline]
pub(crate) fn unit_again(vector: Vec3) -> Vec3 {
    vector * (1.5 - 0.5 * vector.length_squared())
}

/// The angle of a vector, in [−π, π], and 0 for no vector.
#[inline]
pub(crate) fn heading(vector: Vec2) -> f32 {
    // Abramowitz and Stegun 4.4.49.
    const ARCTANGENT: [Vec4; 2] = [
        Vec4::new(-0.333_331_45, 0.199_935_51, -0.142_089, 0.106_562_64),
        Vec4::new(-0.075_289_64, 0.042_909_615, -0.016_165_737, 0.002_866_225_7),
    ];
    let size = vector.abs();
    let ratio = size.min_element() / size.max_element().max(1e-37);
    let (square, fourth) = (ratio * ratio, ratio.powi(4));
    let powers = Vec4::new(1.0, square, fourth, fourth * square);
    let octant = ratio + ratio * square * (ARCTANGENT[0] + fourth * fourth * ARCTANGENT[1]).dot(powers);
    let quadrant = if size.y > size.x { FRAC_PI_2 - octant } else { octant };
    let half = if vector.x < 0.0 { PI - quadrant } else { quadrant };
    if vector.y < 0.0 { -half } else { half }
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;

    #[test]
    fn they_match_the_systems_in_f64() {
        for step in -30_000..30_000 {
            let turns = step as f32 / 9973.0;
            let exact = DVec2::from_angle(std::f64::consts::TAU * f64::from(turns));
            assert!(from_turns(0.0, turns).zw().as_dvec2().distance(exact) < 4e-7, "{turns}");
            let vector = 3.0 * exact.as_vec2();
            assert!((f64::from(heading(vector)) - vector.as_dvec2().to_angle()).abs() < 4e-7, "{turns}");
        }
        assert_eq!((heading(Vec2::ZERO), heading(Vec2::new(1.0, 1e-9))), (0.0, 1e-9));
        assert!([1e7, -3e14, 1e30].into_iter().all(|turns| from_turns(turns, 0.0).xy().length() < 1.001));
    }
}
