// Complex numbers. Time goes as exp(+jωt), so a wave that has come a longer way lags in phase.

import host::math::TAU;
import package::common::math::elementary::{from_angle, signum, sine};

// (real, imaginary). Sums and real multiples are the vector's own; products need `mul`.
alias Complex = vec2f;

const ONE = Complex(1.0, 0.0);

fn mul(a: Complex, b: Complex) -> Complex {
    return Complex(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

fn conjugate(z: Complex) -> Complex {
    return Complex(z.x, -z.y);
}

fn div(a: Complex, b: Complex) -> Complex {
    return mul(a, conjugate(b)) / max(dot(b, b), 1e-37);
}

// The root with a non-negative real part, and a non-positive imaginary one, as losses need.
fn lossy_root(z: Complex) -> Complex {
    let large = sqrt(0.5 * (length(z) + abs(z.x)));
    let small = 0.5 * abs(z.y) / max(large, 1e-18);
    return select(Complex(small, -large), Complex(large, -small), z.x >= 0.0);
}

// exp(−j phase). Whole turns come off first: a GPU's sine is poor far from zero.
fn delay(phase: f32) -> Complex {
    let turns = phase / TAU;
    return from_angle(-TAU * (turns - floor(turns + 0.5)));
}

// Exact for small angles, which a GPU's own sine is not.
fn signed_sine(angle: f32) -> f32 {
    return select(delay(-angle).y, signum(angle) * sine(abs(angle)), abs(angle) < 0.25);
}
