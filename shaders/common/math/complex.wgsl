// Complex numbers as (real, imaginary) pairs.

import host::math::TAU;
import package::common::math::elementary::{from_angle, signum, sine};

const ONE = vec2f(1.0, 0.0);

fn mul(a: vec2f, b: vec2f) -> vec2f {
    return vec2f(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

fn div(a: vec2f, b: vec2f) -> vec2f {
    return mul(a, vec2f(b.x, -b.y)) / max(dot(b, b), 1e-37);
}

// The root with a non-negative real part, and a non-positive imaginary one, as losses need.
fn lossy_root(z: vec2f) -> vec2f {
    let large = sqrt(0.5 * (length(z) + abs(z.x)));
    let small = 0.5 * abs(z.y) / max(large, 1e-18);
    return select(vec2f(small, -large), vec2f(large, -small), z.x >= 0.0);
}

// exp(−j phase). Whole turns come off first: a GPU's sine is poor far from zero.
fn delay(phase: f32) -> vec2f {
    let turns = phase / TAU;
    return from_angle(-TAU * (turns - floor(turns + 0.5)));
}

// Exact for small angles, which a GPU's own sine is not.
fn signed_sine(angle: f32) -> f32 {
    return select(delay(-angle).y, signum(angle) * sine(abs(angle)), abs(angle) < 0.25);
}
