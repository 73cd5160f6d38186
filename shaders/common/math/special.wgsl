// Special functions.

import package::common::math::complex::{Complex, ONE, div, mul};

// F(x²) / (x exp(jπ/4)) for the transition function F.
fn transition(x: f32) -> Complex {
    let z = Complex(x * 0.70710678);
    if x > 100.0 {
        return div(ONE, z);
    }
    let cubic = mul(mul(0.20796368 * z + 0.9506718 * ONE, z) + 1.9364417 * ONE, z) + 1.7724539 * ONE;
    let quartic = mul(mul(mul(0.20796368 * z + 0.9505477 * ONE, z) + 2.043344 * ONE, z) + 2.2207696 * ONE, z) + ONE;
    return div(cubic, quartic);
}
