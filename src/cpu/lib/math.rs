//! Elementary functions as short polynomials. They are as close as f32 allows, several times as
//! fast as the system's, and the same on every system.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Vec2, Vec3, Vec4};

/// The nearest whole number, for a value of under 2²².
#[inline]
pub(crate) fn nearest(value: f32) -> f32 {
    // A sum this large has no bits for a fraction.
    const SHIFT: f32 = 12_582_912.0;
    value + SHIFT - SHIFT
}

/// Σ terms[i] xⁱ, for eight terms.
#[inline]
fn polynomial([low, high]: [Vec4; 2], x: f32) -> f32 {
    let square = x * x;
    (low + square * square * high).dot(Vec4::new(1.0, x, square, square * x))
}

/// The cosine and sine of a number of whole turns.
#[inline]
pub(crate) fn from_turns(turns: f32) -> Vec2 {
    // Taylor's series serve within a quarter turn, and a half turn only changes the signs.
    let halves = nearest(2.0 * turns);
    let angle = TAU * (turns - 0.5 * halves).clamp(-0.25, 0.25);
    let sign = 1.0 - 4.0 * (0.5 * halves - nearest(0.5 * halves)).abs().min(0.5);
    const COSINE: [Vec4; 2] = [
        Vec4::new(1.0, -1.0 / 2.0, 1.0 / 24.0, -1.0 / 720.0),
        Vec4::new(1.0 / 40_320.0, -1.0 / 3_628_800.0, 1.0 / 479_001_600.0, 0.0),
    ];
    const SINE: [Vec4; 2] = [
        Vec4::new(1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0),
        Vec4::new(1.0 / 362_880.0, -1.0 / 39_916_800.0, 1.0 / 6_227_020_800.0, 0.0),
    ];
    sign * Vec2::new(polynomial(COSINE, angle * angle), angle * polynomial(SINE, angle * angle))
}

#[inline]
pub(crate) fn from_angle(angle: f32) -> Vec2 {
    from_turns(angle * (1.0 / TAU))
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
    let octant = ratio + ratio * ratio * ratio * polynomial(ARCTANGENT, ratio * ratio);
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
            assert!(from_turns(turns).as_dvec2().distance(exact) < 4e-7, "{turns}");
            let vector = 3.0 * exact.as_vec2();
            assert!((f64::from(heading(vector)) - vector.as_dvec2().to_angle()).abs() < 4e-7, "{turns}");
        }
        assert_eq!((heading(Vec2::ZERO), heading(Vec2::new(1.0, 1e-9))), (0.0, 1e-9));
        assert!([1e7, -3e14, 1e30].into_iter().all(|turns| from_turns(turns).length() < 1.001));
    }
}
