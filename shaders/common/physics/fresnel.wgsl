// Fresnel's formulas, for radio and for light. A lossy medium has the index n − jκ.

import package::common::math::complex::{Complex, ONE, div, lossy_root, mul};

// What one boundary does to the amplitude of one polarisation.
struct Boundary {
    // r. The wave that enters is 1 + r.
    reflection: Complex,
    // 1 − r², in a form that does not cancel as r nears ±1.
    in_and_out: Complex,
}

// For E at right angles to the plane of incidence (TE, s), and in it (TM, p).
struct Boundaries {
    te: Boundary,
    tm: Boundary,
}

// From the two media's admittances, or any common multiple of them.
fn boundary(outside: Complex, inside: Complex) -> Boundary {
    let inverse = div(ONE, outside + inside);
    let near = mul(outside, inverse);
    let far = mul(inside, inverse);
    return Boundary(near - far, 4.0 * mul(near, far));
}

// √(η − sin²θ): the index times the cosine from the normal within the medium, for a ray at θ in air.
fn normal_index(permittivity: Complex, cosine: f32) -> Complex {
    return lossy_root(permittivity - ONE + cosine * cosine * ONE);
}

// The boundaries that waves meet as they come from air. `normal` is the `normal_index`.
fn from_air(permittivity: Complex, cosine: f32, normal: Complex) -> Boundaries {
    return Boundaries(boundary(cosine * ONE, normal), boundary(cosine * permittivity, normal));
}

// r for the TE and the TM wave, off a half space of this index.
fn reflections(index: Complex, cosine: f32) -> mat2x2f {
    let permittivity = mul(index, index);
    let both = from_air(permittivity, cosine, normal_index(permittivity, cosine));
    return mat2x2f(both.te.reflection, both.tm.reflection);
}
