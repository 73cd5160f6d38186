//! Special functions.

use std::f32::consts::FRAC_1_SQRT_2;

use super::complex::Complex;

/// F(x²) / (x exp(jπ/4)) for the transition function F, which is √π erfcx(z) at z = x exp(jπ/4).
///
/// A rational least-squares fit that is exact at both ends, and within 2e-5 between them.
#[inline(always)]
pub(crate) fn transition(x: f32) -> Complex {
    // The fit is within rounding of 1 / z long before this, and its powers would overflow.
    let t = x.min(1e4) * FRAC_1_SQRT_2;
    // With t = x / √2, the powers of z are t (1 + j), 2 t² j, 2 t³ (j − 1) and −4 t⁴.
    let square = 2.0 * t * t;
    let quartic = |[a, b, c, d, e]: [f32; 5]| {
        Complex::new(a + t * (b - d * square) - e * square * square, t * (b + d * square) + c * square)
    };
    let above = quartic([1.772_453_9, 1.936_441_7, 0.950_671_8, 0.207_963_68, 0.0]);
    let below = quartic([1.0, 2.220_769_6, 2.043_344, 0.950_547_7, 0.207_963_68]);
    1e4 / x.max(1e4) / below.power() * (above * below.conjugate())
}
