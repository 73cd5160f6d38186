//! The far field of an outline, as a sum over its edges, and how wave vectors are drawn from it.
//!
//! Lengths are in the window's radii, and wave vectors `q` in radians for each of those.

use std::f32::consts::PI;

use glam::{UVec4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::sampling::{cauchy, cauchy_density, disc};
use crate::cpu::lib::complex::delay;
use crate::cpu::lib::random::{hash, unit};
use crate::layout::light::Region;

/// The greatest value of (1 + x²) sinc² x, rounded up.
const SINC_BOUND: f32 = 1.42;

/// The chance of drawing from the lobes alone. Unlike the far field, they have no zeros, and
/// neither has the field at a finite distance.
const DEFENCE: f32 = 0.15;

/// An edge's unit direction and length.
pub(crate) fn measure(edge: Vec4) -> (Vec2, f32) {
    let length = (edge.zw() - edge.xy()).length().max(1e-12);
    ((edge.zw() - edge.xy()) / length, length)
}

/// The width along an edge of its lobe, at the wave vector `across` it.
pub(crate) fn lobe_length(lobe: f32, length: f32, across: f32) -> f32 {
    (2.0 / length).min((lobe * lobe + across * across).sqrt())
}

/// The far field at one wave vector.
pub(crate) struct FarField {
    /// |Σ terms|², normalised by Parseval's theorem.
    pub density: f32,
    /// That of the edges' lobes.
    pub lobes: f32,
}

impl Region {
    pub fn outline<'a>(&self, edges: &'a [Vec4]) -> &'a [Vec4] {
        &edges[self.first as usize..self.count as usize]
    }

    /// An edge drawn by its length, and a point on it.
    pub fn draw_edge(&self, edges: &[Vec4], random: f32) -> (Vec4, Vec2) {
        let (mut rest, mut index) = (random * self.perimeter, self.first as usize);
        while index + 1 < self.count as usize && rest >= measure(edges[index]).1 {
            rest -= measure(edges[index]).1;
            index += 1;
        }
        let (direction, length) = measure(edges[index]);
        (edges[index], edges[index].xy() + rest.min(length) * direction)
    }

    /// Draws from an edge's lobe, which has the tails of its own term but stays finite at 0.
    pub fn draw_lobe(&self, edge: Vec4, random: Vec2) -> Vec2 {
        let (direction, length) = measure(edge);
        let across = self.lobe * cauchy(random.x);
        across * direction.perp() + lobe_length(self.lobe, length, across) * cauchy(random.y) * direction
    }

    pub fn far_field(&self, edges: &[Vec4], q: Vec2) -> FarField {
        let (mut sum, mut lobes) = (Vec2::ZERO, 0.0);
        for &edge in self.outline(edges) {
            let (direction, length) = measure(edge);
            let (along, across) = (q.dot(direction), direction.perp_dot(q));
            let half = 0.5 * along * length;
            let sinc = if half.abs() < 0.05 { 1.0 - half * half / 6.0 } else { -delay(half).y / half };
            sum += across * length * sinc * delay(q.dot(0.5 * (edge.xy() + edge.zw()) - self.passage));
            lobes += length
                * cauchy_density(across, self.lobe)
                * cauchy_density(along, lobe_length(self.lobe, length, across));
        }
        let amplitude = (sum.length() / q.length_squared().max(1e-12)).min(self.area);
        FarField {
            density: amplitude * amplitude / (4.0 * PI * PI * self.area),
            lobes: lobes / self.perimeter,
        }
    }

    /// The weights of the lobes and of a central disc in a sum that is nowhere below the far field.
    ///
    /// By Cauchy and Schwarz, |Σ terms|² ≤ N Σ |term|². Outside the disc each term lies under its
    /// lobe, and inside it the sum is at most the area.
    pub fn envelope(&self) -> Vec2 {
        let edges = (self.count - self.first) as f32;
        Vec2::new(
            SINC_BOUND * edges * self.perimeter / (self.area * self.lobe),
            self.area * self.lobe * self.lobe / (4.0 * PI),
        )
    }

    /// Rejection sampling of the whole interfering sum. If no trial succeeds, the lobes stand in.
    pub fn draw_far_field(&self, edges: &[Vec4], seed: UVec4) -> Vec2 {
        let from_lobes = |random: Vec3| self.draw_lobe(self.draw_edge(edges, random.z).0, random.truncate());
        let (weights, first) = (self.envelope(), unit(seed));
        let trials = if first.w < DEFENCE { 0 } else { self.trials };
        for trial in 0..trials {
            let random = unit(hash(seed.wrapping_add(UVec4::new(0, 0, 0, trial))));
            let place = random.z * (weights.x + weights.y) / weights.x;
            let q = if place < 1.0 {
                from_lobes(random.xy().extend(place))
            } else {
                self.lobe * disc(random.xy())
            };
            let field = self.far_field(edges, q);
            let central = if q.length() < self.lobe { self.area / (4.0 * PI * PI) } else { 0.0 };
            if random.w * (weights.x * field.lobes + central) < field.density {
                return q;
            }
        }
        from_lobes(first.xyz())
    }

    /// The density of `draw_far_field`. A trial's chance is known, since the far field's total is.
    pub fn far_density(&self, edges: &[Vec4], q: Vec2) -> f32 {
        let failure = (1.0 - 1.0 / self.envelope().element_sum()).powf(self.trials as f32);
        let (exact, field) = ((1.0 - DEFENCE) * (1.0 - failure), self.far_field(edges, q));
        exact * field.density + (1.0 - exact) * field.lobes
    }
}
