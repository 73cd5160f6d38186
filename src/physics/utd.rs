//! The uniform theory of diffraction (Kouyoumjian and Pathak, 1974), with lossy faces.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::Vec2;

use crate::math::elementary::{nearest, sine};
use crate::math::special::transition;

/// cot(angle / 2n) F(kL a) / (√(2kL) exp(jπ/4)), for `root` = √(2kL).
///
/// The factors are regrouped so that each stays finite on the boundary, where its angle is 0.
#[inline(always)]
pub(crate) fn boundary_term(angle: f32, n: f32, root: f32) -> Vec2 {
    let period = TAU * n;
    let half = 0.5 * (angle - period * nearest(angle / period));
    let size = half.abs().max(1e-9);
    let (rise, divided) = (sine(size.min(PI - size)), size / n);
    let factor = sine(FRAC_PI_2 - divided) * rise / sine(divided);
    transition(root * rise) * if half < 0.0 { -factor } else { factor }
}
