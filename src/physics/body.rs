//! The factor C by which a thick or round body differs from the wedge that its first and last faces would
//! make. It is 1 for a body of no thickness.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_2_PI, FRAC_2_SQRT_PI, PI};

use bytemuck::{Pod, Zeroable};
use glam::Vec2;

use super::slab::{Factors, Material};
use crate::math::complex::Complex;
use crate::math::special::transition;

constants! {
    /// A face of width d is skimmed at this over √(2 k d).
    SKIMMING: f32 = 1.5;
    /// 1 / (k d), over the square of that angle.
    NORTON: f32 = 2.0 / (SKIMMING * SKIMMING);
}

/// Complex factors for E along the edge (soft) and across it (hard).
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Factor {
    pub soft: Complex,
    pub hard: Complex,
}

impl Factor {
    pub const ONE: Self = Self { soft: Complex::ONE, hard: Complex::ONE };

    /// That of the stronger polarisation.
    pub fn power(self) -> f32 {
        self.soft.power().max(self.hard.power())
    }

    pub fn times(self, other: Self) -> Self {
        Self { soft: self.soft * other.soft, hard: self.hard * other.hard }
    }

    #[inline(always)]
    pub fn scaled(self, share: f32) -> Self {
        Self { soft: share * self.soft, hard: share * self.hard }
    }

    /// The same on a lossy face, which a wave skims at about `grazing` radians, and where it turns by `turn` times that.
    ///
    /// Far along a face of impedance Δ, a wave that turns by θ₁ and θ₂ is (θ₁ + Δ)(θ₂ + Δ) / Δ² times a soft one.
    /// The term in θ₁ θ₂ is the hard wave with Norton's ground-wave attenuation. A conductor keeps its two factors.
    pub fn on(self, material: &Material, grazing: f32, turn: f32) -> Self {
        let [soft, hard] = hardness(material, grazing).map(|kept| {
            // Δ over the grazing angle is their ratio.
            let (softness, hardness) = ((Complex::ONE - kept).power(), kept.power());
            let near = Complex::new(0.0, -NORTON * hardness);
            ((softness + turn * (softness * hardness).sqrt()) * self.soft + near * self.hard)
                / (Complex::real(softness) + near)
        });
        Self { soft, hard }
    }
}

/// (1 + R) / 2, the share of a wave that is hard, for E along an edge and across it.
fn hardness(material: &Material, grazing: f32) -> [Complex; 2] {
    let Factors { te, tm } = material.response(grazing.min(1.0)).reflection;
    [te, tm].map(|reflection| 0.5 * (Complex::ONE + reflection))
}

/// C for one flat face between two turns, each given as √(2 k d) sin(turn / 2).
///
/// With E(x) = erfcx(x exp(jπ/4)), the parabolic equation gives (a E(a) − b E(b)) / (a − b) for
/// soft waves and (a E(b) − b E(a)) / (a − b) for hard ones. Both hold in the transition zones.
pub(crate) fn flat_top(a: f32, b: f32) -> Factor {
    // The quotients have a limit at a = b, which a small gap finds well enough.
    let gap = (a - b).abs().max(0.02 * (a + b) + 0.002);
    let low = (0.5 * (a + b - gap)).max(0.0);
    let high = low + gap;
    let (at_low, at_high) = (transition(low), transition(high));
    // 1 − F(x²), from its asymptotic series where the difference would cancel.
    let deficit = |x: f32, at: Complex| match x > 6.0 {
        true => Complex::new(0.75 / (x * x) / (x * x), -0.5 / (x * x)),
        false => Complex::ONE - Complex::new(x * FRAC_1_SQRT_2, x * FRAC_1_SQRT_2) * at,
    };
    let soft = (deficit(low, at_low) - deficit(high, at_high)) * Complex::new(FRAC_1_SQRT_2, -FRAC_1_SQRT_2);
    let scale = 0.5 * FRAC_2_SQRT_PI / gap;
    Factor { soft: scale * soft, hard: scale * (high * at_low - low * at_high) }
}

/// What a source `behind` a face and a target `onward` of it leave of `flat_top`'s soft wave.
///
/// Deep in the shadow that is `shortening`, the share of the face's width that the equivalent edge
/// sees. With all in one line it is (2/π) asin √(s′ s / (s′ + d)(s + d)). `turn` leads between them.
pub(crate) fn near_ends(
    wavenumber: f32,
    [behind, width, onward]: [f32; 3],
    shortening: f32,
    turn: f32,
) -> f32 {
    let in_line = FRAC_2_PI * (behind * onward / ((behind + width) * (onward + width))).sqrt().asin();
    let depth = 0.5 * wavenumber * turn * turn * behind * onward / (behind + onward);
    shortening + (in_line - shortening) / (1.0 + depth)
}

/// C for a turn of ξ = (k R / 2)^⅓ θ round a cylinder: Fock's solution over a knife edge's.
///
/// With z = ξ exp(jπ/6), the first creeping wave is A z exp(−q z), where q is the first zero of Ai
/// or of Ai′. A second exponential stands for the other waves, and gives the right slope at 0.
pub(crate) fn creeping(xi: f32) -> Factor {
    let z = xi * Complex::new(0.866_025_4, 0.5);
    let decay = |rate: f32| (-rate * z.re).exp() * Complex::delay(rate * z.im);
    let wave = |first: f32, strength: f32, others: f32| strength * (z * decay(first)) + decay(others);
    Factor { soft: wave(2.338, 2.034, 3.289), hard: wave(1.019, 3.421, 2.333) }
}

/// What a curve of radius R adds to a knife edge's 1 / θ, for the way by a point of its outline.
///
/// `turns` are those from the source and to the target, positive into the shadow, and `size` is k R. In the shadow
/// this gives `creeping`. On the lit side it grows into the curve's reflection.
pub(crate) fn rounding(material: &Material, size: f32, turns: Vec2) -> Factor {
    let (fock, turn) = ((0.5 * size).cbrt(), turns.element_sum());
    let (xi, lag) = (fock * turn, size * (turns * turns * turns).element_sum() / 6.0);
    let deep = xi.max(1e-3);
    let Factor { soft, hard } = creeping(deep);
    let [soft, hard] = [(soft, -1.0), (hard, 1.0)].map(|(factor, reflection): (Complex, f32)| {
        let excess = deep.recip() * (factor * Complex::delay(lag.max(0.0)) - Complex::ONE);
        let lit = (excess * excess + Complex::new(0.0, -PI * xi)).conjugate().lossy_root().conjugate();
        fock * if xi >= 0.0 {
            excess
        } else {
            reflection * lit * Complex::delay(lag - size * turn.powi(3) / 24.0)
        }
    });
    // A creeping wave must be hard twice to stay so.
    let mixed = |kept: Complex| soft + (kept + xi.clamp(0.0, 1.0) * (kept * kept - kept)) * (hard - soft);
    let [soft, hard] = hardness(material, fock.recip().max(-0.5 * turn)).map(mixed);
    Factor { soft, hard }
}

/// k d for a face, as C needs it. The parabolic equation overrates a face narrower than λ / 2π.
pub(crate) fn electrical_width(plain: f32) -> f32 {
    plain * plain / (plain + 1.0)
}
