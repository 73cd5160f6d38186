// The uniform theory of diffraction (Kouyoumjian and Pathak, 1974).

import host::math::{PI, TAU};
import package::common::math::complex::Complex;
import package::common::math::elementary::{from_angle, signum, sine};
import package::common::math::special::transition;

// cot(angle / 2n) F(kL a) / (√(2kL) exp(jπ/4)), for `root` = √(2kL).
fn boundary_term(angle: f32, n: f32, root: f32) -> Complex {
    let period = TAU * n;
    let half = 0.5 * (angle - period * floor(angle / period + 0.5));
    let size = max(abs(half), 1e-9);
    return signum(half) * cos(size / n) * sine(size) / sine(size / n) * transition(root * sine(size));
}

// Keller's |D|² for a conductor's stronger polarisation, at right angles to the edge. It has no bound on a boundary.
fn rough_power(wavenumber: f32, angle: f32, incidence: f32, azimuth: f32) -> f32 {
    let inverse = PI / angle;
    let half_turn = from_angle(PI * inverse);
    let cosines = vec2f(from_angle((azimuth - incidence) * inverse).x, from_angle((azimuth + incidence) * inverse).x);
    let terms = 1.0 / max(abs(half_turn.x - cosines), vec2f(1e-6));
    let amplitude = half_turn.y * inverse * (terms.x + terms.y);
    return amplitude * amplitude / (TAU * wavenumber);
}
