//! The far field of an outline, as a sum over its edges, and how wave vectors are drawn from it.
//!
//! Lengths are in the window's radii, and wave vectors `q` in radians for each of those.

use std::f32::consts::{PI, TAU};

use glam::{Mat4, UVec4, Vec2, Vec4, Vec4Swizzles};

use crate::light::records::Region;
use crate::math::random::{hash, unit};
use crate::math::sampling::cauchy;
use crate::math::vector::{phasors, roots};

constants! {
    /// The greatest value of (1 + x²) sinc² x, rounded up.
    SINC_BOUND: f32 = 1.42;

    /// The chance of drawing from the lobes alone. Unlike the far field, they have no zeros, and
    /// neither has the field at a finite distance.
    DEFENCE: f32 = 0.15;
}

/// An edge's unit direction and length.
#[inline]
pub(crate) fn measure(edge: Vec4) -> (Vec2, f32) {
    let length = (edge.zw() - edge.xy()).length().max(1e-12);
    ((edge.zw() - edge.xy()) / length, length)
}

/// The width along an edge of its lobe, at the wave vector `across` it.
pub(crate) fn lobe_length(lobe: f32, length: f32, across: f32) -> f32 {
    (2.0 / length).min((lobe * lobe + across * across).sqrt())
}

/// Each lane's wavenumber over the first's. A wave that has only the first is treated as all of that.
pub(crate) fn ratios(wavelengths: Vec4, single: u32) -> Vec4 {
    if single == 1 { Vec4::ONE } else { wavelengths.x / wavelengths }
}

/// Four wave vectors: their x, then their y.
pub(crate) type Turns = [Vec4; 2];

/// The far field at four wave vectors.
pub(crate) struct FarField {
    /// |Σ terms|², normalised by Parseval's theorem.
    pub density: Vec4,
    /// That of the edges' lobes.
    pub lobes: Vec4,
}

/// The far field in one direction, for each lane. Both are by the first lane's wave vector.
pub(crate) struct Pattern {
    pub density: Vec4,
    /// The density of `draw_far_field`.
    pub drawn: Vec4,
}

impl Region {
    pub fn outline<'a>(&self, edges: &'a [Vec4]) -> &'a [Vec4] {
        &edges[self.first as usize..self.count as usize]
    }

    /// The number of an edge drawn by its length, and a share of the way along it.
    pub fn draw_edge(&self, edges: &[Vec4], random: f32) -> (usize, f32) {
        let (mut rest, mut index) = (random * self.perimeter, self.first as usize);
        loop {
            let length = measure(edges[index]).1;
            if rest < length || index + 1 == self.count as usize {
                return (index, (rest / length).min(1.0));
            }
            (rest, index) = (rest - length, index + 1);
        }
    }

    /// Draws from an edge's lobe, which has the tails of its own term but stays finite at 0.
    pub fn draw_lobe(&self, edge: Vec4, random: Vec2) -> Vec2 {
        let (direction, length) = measure(edge);
        let across = self.lobe * cauchy(random.x);
        across * direction.perp() + lobe_length(self.lobe, length, across) * cauchy(random.y) * direction
    }

    /// `draw_edge` and `draw_lobe`, four at a time.
    fn draw_lobes(&self, edges: &[Vec4], place: Vec4, random: [Vec4; 2]) -> Turns {
        let (mut rest, mut x, mut y) = (place * self.perimeter, Vec4::ZERO, Vec4::ZERO);
        for &edge in self.outline(edges) {
            let (step, reached) = (edge.zw() - edge.xy(), rest.cmpge(Vec4::ZERO));
            (x, y) = (
                Vec4::select(reached, Vec4::splat(step.x), x),
                Vec4::select(reached, Vec4::splat(step.y), y),
            );
            rest -= step.length();
        }
        let [across, along] = random.map(|random| {
            let [cos, sin] = phasors(PI * random);
            -cos / sin.max(Vec4::splat(1e-7))
        });
        let (across, length) = (self.lobe * across, roots(x * x + y * y).max(Vec4::splat(1e-12)));
        let along = along * (2.0 / length).min(roots(self.lobe * self.lobe + across * across));
        [(along * x - across * y) / length, (along * y + across * x) / length]
    }

    pub fn far_field(&self, edges: &[Vec4], [x, y]: Turns) -> FarField {
        let (mut real, mut imaginary, mut lobes) = (Vec4::ZERO, Vec4::ZERO, Vec4::ZERO);
        for &edge in self.outline(edges) {
            let ((direction, length), middle) = (measure(edge), 0.5 * (edge.xy() + edge.zw()) - self.passage);
            let (along, across) = (direction.x * x + direction.y * y, direction.x * y - direction.y * x);
            let half = (0.5 * length * along).abs().max(Vec4::splat(1e-6));
            let (term, [cos, sin]) =
                (across * length * phasors(half)[1] / half, phasors(middle.x * x + middle.y * y));
            (real, imaginary) = (real + term * cos, imaginary + term * sin);
            let tail = self.lobe * self.lobe + across * across;
            let width = roots(tail).min(Vec4::splat(2.0 / length));
            lobes += length * width / (tail * (width * width + along * along));
        }
        let amplitude = roots(real * real + imaginary * imaginary) / (x * x + y * y).max(Vec4::splat(1e-12));
        // Where all the terms vanish together, their sum over q² is the area.
        let central = (x * x + y * y).cmplt(Vec4::splat(1e-4));
        let amplitude = Vec4::select(central, Vec4::splat(self.area), amplitude.min(Vec4::splat(self.area)));
        FarField {
            density: amplitude * amplitude / (4.0 * PI * PI * self.area),
            lobes: lobes * (self.lobe / (PI * PI * self.perimeter)),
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
        let (weights, first) = (self.envelope(), unit(seed));
        let trials = if first.w < DEFENCE { 0 } else { self.trials };
        for trial in (0..trials).step_by(4) {
            let [a, b, c, d] =
                [0, 1, 2, 3].map(|lane| unit(hash(seed.wrapping_add(UVec4::W * (trial + lane)))));
            let Mat4 { x_axis: place, y_axis: u, z_axis: v, w_axis: height } =
                Mat4::from_cols(a, b, c, d).transpose();
            let place = place * (weights.x + weights.y) / weights.x;
            let (lobes, round) = (self.draw_lobes(edges, place, [u, v]), phasors(TAU * v));
            let [x, y] = [0, 1].map(|axis| {
                Vec4::select(place.cmplt(Vec4::ONE), lobes[axis], self.lobe * roots(u) * round[axis])
            });
            let (field, inside) =
                (self.far_field(edges, [x, y]), (x * x + y * y).cmplt(Vec4::splat(self.lobe.powi(2))));
            let central = Vec4::select(inside, Vec4::splat(self.area / (4.0 * PI * PI)), Vec4::ZERO);
            let accepted = (height * (weights.x * field.lobes + central)).cmplt(field.density).bitmask();
            if accepted != 0 {
                return Vec2::new(
                    x[accepted.trailing_zeros() as usize],
                    y[accepted.trailing_zeros() as usize],
                );
            }
        }
        self.draw_lobe(edges[self.draw_edge(edges, first.z).0], first.xy())
    }

    /// In the direction in which the first lane has the wave vector `q`. A trial's chance is known,
    /// since the far field's total is.
    pub fn pattern(&self, edges: &[Vec4], q: Vec2, ratios: Vec4) -> Pattern {
        let failure = (1.0 - 1.0 / self.envelope().element_sum()).powi(self.trials as i32);
        let (exact, field) =
            ((1.0 - DEFENCE) * (1.0 - failure), self.far_field(edges, [q.x * ratios, q.y * ratios]));
        Pattern {
            density: ratios * ratios * field.density,
            drawn: ratios * ratios * (exact * field.density + (1.0 - exact) * field.lobes),
        }
    }
}
