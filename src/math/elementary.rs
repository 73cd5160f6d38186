//! Elementary functions as short polynomials. They are as close as f32 allows, several times as
//! fast as the system's, and the same on every system.

use std::f32::consts::{FRAC_PI_2, LOG2_E, PI, TAU};

use glam::{Vec2, Vec3};

/// A sum this large has no bits for a fraction, and its lowest bits are the whole part.
const SHIFT: f32 = 12_582_912.0;

/// The nearest whole number, for values of under 2²².
#[inline(always)]
pub(crate) fn nearest(value: f32) -> f32 {
    value + SHIFT - SHIFT
}

/// For an angle within a quarter turn of zero, by Taylor's series.
#[inline(always)]
pub(crate) fn sine(angle: f32) -> f32 {
    let square = angle * angle;
    let fourth = square * square;
    let low = -1.0 / 6.0 + square * (1.0 / 120.0);
    let middle = -1.0 / 5040.0 + square * (1.0 / 362_880.0);
    let high = -1.0 / 39_916_800.0 + square * (1.0 / 6_227_020_800.0);
    angle + angle * square * (low + fourth * (middle + fourth * high))
}

/// The cosine and sine of a number of turns.
#[inline(always)]
pub(crate) fn from_turns(turns: f32) -> Vec2 {
    let rest = (turns - nearest(turns)).clamp(-0.5, 0.5);
    // The cosine is the sine of what is missing from a quarter turn, and both are mirrored there.
    let folded = if rest.abs() > 0.25 { 0.5f32.copysign(rest) - rest } else { rest };
    Vec2::new(sine(TAU * (0.25 - rest.abs())), sine(TAU * folded))
}

#[inline(always)]
pub(crate) fn from_angle(angle: f32) -> Vec2 {
    from_turns(angle * (1.0 / TAU))
}

/// exp(−`nepers`), which stops falling at 80.
#[inline(always)]
pub(crate) fn decay(nepers: f32) -> f32 {
    let power = -nepers.clamp(0.0, 80.0);
    let halvings = power * LOG2_E + SHIFT;
    // ln 2 in two parts, so that the first product is exact.
    let x = power - (halvings - SHIFT) * 0.693_359_4 + (halvings - SHIFT) * 2.121_944_4e-4;
    let square = x * x;
    let low = 0.5 + x * (1.0 / 6.0) + square * (1.0 / 24.0 + x * (1.0 / 120.0));
    let series = 1.0 + (x + square * (low + square * square * (1.0 / 720.0 + x * (1.0 / 5040.0))));
    series * f32::from_bits(halvings.to_bits().wrapping_add(127) << 23)
}

/// What `function` gives for side 0 and side 1. Unlike an array's `map`, it is always inlined.
#[inline(always)]
pub(crate) fn both<T>(mut function: impl FnMut(usize) -> T) -> [T; 2] {
    [function(0), function(1)]
}

/// Mends the length of a unit vector that has been rounded, by one of Newton's steps.
#[inline(always)]
pub(crate) fn unit_again(vector: Vec3) -> Vec3 {
    vector * (1.5 - 0.5 * vector.length_squared())
}

/// The angle of a vector, in [−π, π], and 0 for no vector.
#[inline(always)]
pub(crate) fn heading(vector: Vec2) -> f32 {
    let size = vector.abs();
    let ratio = size.min_element() / size.max_element().max(1e-37);
    let square = ratio * ratio;
    let fourth = square * square;
    // Abramowitz and Stegun 4.4.49.
    let low = -0.333_331_45 + 0.199_935_51 * square + fourth * (-0.142_089 + 0.106_562_64 * square);
    let high = -0.075_289_64 + 0.042_909_615 * square + fourth * (-0.016_165_737 + 0.002_866_225_7 * square);
    let octant = ratio + ratio * square * (low + fourth * fourth * high);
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
            let nepers = 26.0 * turns.abs();
            assert!((f64::from(decay(nepers)) * f64::from(nepers).exp() - 1.0).abs() < 2e-7, "{nepers}");
            let vector = 3.0 * exact.as_vec2();
            assert!((f64::from(heading(vector)) - vector.as_dvec2().to_angle()).abs() < 4e-7, "{turns}");
        }
        assert_eq!((heading(Vec2::ZERO), heading(Vec2::new(1.0, 1e-9))), (0.0, 1e-9));
        assert!([1e7, -3e14, 1e30].into_iter().all(|turns| from_turns(turns).length() < 1.001));
    }
}
