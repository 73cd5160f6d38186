// The uniform theory of diffraction (Kouyoumjian and Pathak, 1974).

import host::math::TAU;
import package::common::math::complex::Complex;
import package::common::math::elementary::{signum, sine};
import package::common::math::special::transition;

// cot(angle / 2n) F(kL a) / (√(2kL) exp(jπ/4)), for `root` = √(2kL).
fn boundary_term(angle: f32, n: f32, root: f32) -> Complex {
    let period = TAU * n;
    let half = 0.5 * (angle - period * floor(angle / period + 0.5));
    let size = max(abs(half), 1e-9);
    return signum(half) * cos(size / n) * sine(size) / sine(size / n) * transition(root * sine(size));
}
