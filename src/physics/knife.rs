//! Fresnel's knife edge, endless or with ends.
//!
//! Distances are given as the root of the phase by which they lengthen a path: d √(k / 2L), if the path may stray
//! with the variance L. That is the usual parameter ν times √(π / 2).

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_2_PI, FRAC_2_SQRT_PI, TAU};

use crate::math::complex::Complex;
use crate::math::special::transition;

constants! {
    /// A corner's wave fades out while the way by it grows from half of this to this, in wavelengths, over the way
    /// by the Keller point. It is then 20 dB under the edge's.
    FARTHEST_CORNER: f32 = 2.0;
}

/// 0 up to `from`, and 1 from `to` on.
pub(crate) fn ramp(value: f32, from: f32, to: f32) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

/// The field this deep in the shadow over that of free space, with the phase of the way over the edge.
pub(crate) fn shadow(depth: f32) -> Complex {
    0.25 * FRAC_2_SQRT_PI * transition(depth)
}

/// What an edge that reaches from `ends[0]` to `ends[1]` sends, over what an endless one would.
///
/// They count from the Keller point, and the phase is that of the way by the point `through`. The nearest shadow or
/// reflection boundary is `across` away. On it, an edge's share is the angle that it fills, over π.
pub(crate) fn with_ends(across: f32, ends: [f32; 2], through: f32) -> Complex {
    let corner = |end: f32| {
        let fade = 1.0 - ramp(end * end / TAU, 0.5 * FARTHEST_CORNER, FARTHEST_CORNER);
        if fade == 0.0 {
            return Complex::ZERO;
        }
        let sign = if end < 0.0 { -fade } else { fade };
        sign * beyond(across, end.abs()) * Complex::delay((end - through) * (end + through))
    };
    Complex::real(f32::from(ends[0] < 0.0 && ends[1] >= 0.0)) + corner(ends[0]) - corner(ends[1])
}

/// The share of ∫ exp(−j s²) / (h² + s²) ds that lies beyond s = t, with the phase that it has there.
///
/// It is a knife edge's field along the edge, times a weight that goes from the angle's to the ray's. The weights of
/// a right angle's two edges add up to 1, which makes it exact there. Elsewhere it is within 0.006.
fn beyond(h: f32, t: f32) -> Complex {
    let square = (h * h + t * t).max(1e-30);
    let (near, far) = (FRAC_2_PI * h.atan2(t), h * h / square);
    let reach = FRAC_2_SQRT_PI * FRAC_1_SQRT_2 * square.sqrt();
    shadow(t) * (Complex::real(far) + Complex::real(near - far) / Complex::new(1.0 + reach, reach))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edge_with_ends_is_its_line_integral() {
        let integral = |h: f32, from: f32, to: f32| {
            let step = (to - from) / 40_000.0;
            let term = |s: f32| step / (h * h + s * s) * Complex::delay(s * s);
            (0..40_000).fold(Complex::ZERO, |sum, index| sum + term(from + (index as f32 + 0.5) * step))
        };
        for h in [0.05, 0.3, 1.0, 3.0] {
            for (from, to) in [(-0.1, 0.2), (-2.0, 0.04), (0.3, 1.0), (-2.4, -1.0), (-1.0, 2.0)] {
                let exact = integral(h, from, to) / integral(h, -40.0, 40.0);
                let error = (with_ends(h, [from, to], 0.0) - exact).power().sqrt();
                assert!(error < 0.012, "{h}, {from} to {to}: {error}");
            }
        }
        assert_eq!(with_ends(0.2, [f32::NEG_INFINITY, f32::INFINITY], 0.0), Complex::ONE);
    }
}
