// The factor C by which a thick or round body differs from the wedge that its first and last faces would make.

import host::math::PI;
import host::physics::{Material, NORTON};
import package::common::math::complex::{Complex, ONE, delay, mul};
import package::common::math::special::transition;
import package::common::physics::slab::material_response;

// Complex factors for E along the edge (soft) and across it (hard).
struct Factor {
    soft: Complex,
    hard: Complex,
}

fn factor_times(a: Factor, b: Factor) -> Factor {
    return Factor(mul(a.soft, b.soft), mul(a.hard, b.hard));
}

fn mixed(factor: Factor, reflection: Complex, turn: f32) -> Complex {
    let kept = 0.5 * (ONE + reflection);
    let softness = dot(ONE - kept, ONE - kept);
    let hardness = dot(kept, kept);
    let near = Complex(0.0, -NORTON * hardness);
    let sum = (softness + turn * sqrt(softness * hardness)) * factor.soft + mul(near, factor.hard);
    return mul(sum, Complex(softness, -near.y)) / (softness * softness + near.y * near.y);
}

// The same on a lossy face, which a wave skims at about `grazing` radians, and where it turns by `turn` times that.
fn factor_on(factor: Factor, material: Material, grazing: f32, turn: f32) -> Factor {
    let reflection = material_response(material, min(grazing, 1.0)).reflection;
    return Factor(mixed(factor, reflection.te, turn), mixed(factor, reflection.tm, turn));
}

// 1 − F(x²), from its asymptotic series where the difference would cancel.
fn deficit(x: f32, at: Complex) -> Complex {
    let square = max(x * x, 1.0);
    return select(ONE - mul(Complex(x * 0.70710678), at), Complex(0.75 / square, -0.5) / square, x > 6.0);
}

// C for one flat face between two turns, each given as √(2 k d) sin(turn / 2).
fn flat_top(a: f32, b: f32) -> Factor {
    let gap = max(abs(a - b), 0.02 * (a + b) + 0.002);
    let low = max(0.5 * (a + b - gap), 0.0);
    let high = low + gap;
    let at_low = transition(low);
    let at_high = transition(high);
    let soft = mul(deficit(low, at_low) - deficit(high, at_high), Complex(0.70710678, -0.70710678));
    let scale = 1.0 / (sqrt(PI) * gap);
    return Factor(scale * soft, scale * (high * at_low - low * at_high));
}

// What a source `behind` a face and a target `onward` of it leave of `flat_top`'s soft wave.
fn near_ends(wavenumber: f32, behind: f32, width: f32, onward: f32, shortening: f32, turn: f32) -> f32 {
    let in_line = 2.0 / PI * asin(min(sqrt(behind * onward / ((behind + width) * (onward + width))), 1.0));
    let depth = 0.5 * wavenumber * turn * turn * behind * onward / (behind + onward);
    return shortening + (in_line - shortening) / (1.0 + depth);
}

fn creeping_wave(z: Complex, first: f32, strength: f32, others: f32) -> Complex {
    return strength * mul(z, exp(-first * z.x) * delay(first * z.y)) + exp(-others * z.x) * delay(others * z.y);
}

// C for a turn of ξ = (k R / 2)^⅓ θ round a cylinder: Fock's solution over a knife edge's.
fn creeping(xi: f32) -> Factor {
    let z = xi * Complex(0.8660254, 0.5);
    return Factor(creeping_wave(z, 2.338, 2.034, 3.289), creeping_wave(z, 1.019, 3.421, 2.333));
}

fn electrical_width(plain: f32) -> f32 {
    return plain * plain / (plain + 1.0);
}
