//! One Gaussian beam, refitted at each edge: what edges in a row do together, at small angles.
//!
//! The field over free space's is a Gaussian integral over the path's sideways offsets at the edges, each limited to
//! its open side. Offsets are taken times √(jk), which makes their covariance real. Each edge in turn cuts the
//! Gaussian, and what is left is replaced by one with the same mean and covariance.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, FRAC_PI_4};

use errorfunctions::ComplexErrorFunctions;
use glam::Vec2;
use num_complex::Complex64;
use smallvec::SmallVec;

use crate::math::complex::Complex;

/// A refit means nothing where the beam has all but cancelled, so it is left as it was.
const LEAST_PASSED: f64 = 0.03;
/// A complex mean could make an edge's wave grow without bound. It stops at exp of this.
const MOST_GROWTH: f64 = 1.0;

/// Where an edge crosses a path that has been drawn straight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    /// From the path's start, and to its end.
    pub behind: f32,
    pub ahead: f32,
    /// Across both the path and the edge.
    pub normal: Vec2,
}

impl Place {
    /// Of the offsets along the two normals, in free space: xᵢ (X − xⱼ) / X · nᵢ·nⱼ for xᵢ ≤ xⱼ.
    pub fn covariance(&self, other: &Self) -> f64 {
        let (behind, ahead) = (self.behind.min(other.behind), self.ahead.min(other.ahead));
        f64::from(behind) * f64::from(ahead) / (f64::from(self.behind) + f64::from(self.ahead))
            * f64::from(self.normal.dot(other.normal))
    }
}

/// An edge that the path turns at. Its normal points out of the turn.
pub(crate) struct Bend {
    pub place: Place,
    /// Twice the sine of half the turn.
    pub angle: f32,
}

/// An edge that the path passes. Its normal points to the open side.
pub(crate) struct Rim {
    pub place: Place,
    pub clearance: f32,
    /// How much of it counts, up to 1.
    pub share: f32,
    /// Rims of one rank stand side by side, so their shadows add. Those of different ranks stand in a row.
    pub rank: usize,
}

/// The field past all these edges, over the product of the bends' own knife-edge fields.
///
/// In that product the sharpest bend comes first, and holds the path in place for the others.
pub(crate) fn refitted(wavenumber: f32, bends: &[Bend], rims: &[Rim]) -> Complex {
    let places = bends.iter().map(|bend| bend.place).chain(rims.iter().map(|rim| rim.place));
    let mut beam = Beam::new(&SmallVec::<[Place; 8]>::from_iter(places));
    let scale = Complex64::from_polar(f64::from(wavenumber).sqrt(), FRAC_PI_4);
    let (mut field, mut pinned) = (Complex64::ONE, beam.clone());
    let mut left = SmallVec::<[usize; 8]>::from_iter(0..bends.len());
    while let Some(edge) =
        take_greatest(&mut left, |edge| pinned.variance(edge).re * f64::from(bends[edge].angle).powi(2))
    {
        let slope = scale * f64::from(bends[edge].angle);
        field *= beam.bend(edge, slope) / (slope * pinned.width(edge) * FRAC_1_SQRT_2).erfcx();
        let link = pinned.link(edge);
        pinned.narrow(&link, Complex64::ONE);
    }
    let clearance = |beam: &Beam, rim: usize| {
        let edge = bends.len() + rim;
        (beam.mean[edge] + scale * f64::from(rims[rim].clearance)) / beam.width(edge)
    };
    left.extend(0..rims.len());
    while let Some(first) = take_greatest(&mut left, |rim| -clearance(&beam, rim).re) {
        let abreast = left.iter().copied().filter(|&rim| rims[rim].rank == rims[first].rank);
        let cut = |rim: usize| (bends.len() + rim, clearance(&beam, rim), f64::from(rims[rim].share));
        let cuts = SmallVec::<[_; 4]>::from_iter(abreast.chain([first]).map(cut));
        left.retain(|rim| rims[*rim].rank != rims[first].rank);
        field *= beam.pass(&cuts);
    }
    Complex::new(field.re as f32, field.im as f32)
}

fn take_greatest(left: &mut SmallVec<[usize; 8]>, rank: impl Fn(usize) -> f64) -> Option<usize> {
    let ranks = left.iter().map(|&edge| rank(edge)).enumerate();
    let (place, _) = ranks.max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(left.remove(place))
}

/// exp(−z² / 2).
fn bell(z: Complex64) -> Complex64 {
    let exponent = -0.5 * z * z;
    Complex64::from_polar(exponent.re.min(MOST_GROWTH).exp(), exponent.im)
}

/// The share of a unit Gaussian that lies beyond z.
fn tail(z: Complex64) -> Complex64 {
    let near = |z: Complex64| 0.5 * bell(z) * (z * FRAC_1_SQRT_2).erfcx();
    if z.re < 0.0 { 1.0 - near(-z) } else { near(z) }
}

type Column = SmallVec<[Complex64; 8]>;

#[derive(Clone)]
struct Beam {
    mean: Column,
    covariance: SmallVec<[Complex64; 16]>,
}

impl Beam {
    fn new(places: &[Place]) -> Self {
        let row =
            |first: &Place| Column::from_iter(places.iter().map(|other| first.covariance(other).into()));
        Self {
            mean: Column::from_elem(Complex64::ZERO, places.len()),
            covariance: places.iter().flat_map(row).collect(),
        }
    }

    fn variance(&self, edge: usize) -> Complex64 {
        self.covariance[edge * (self.mean.len() + 1)]
    }

    fn width(&self, edge: usize) -> Complex64 {
        (self.variance(edge) + 1e-12).sqrt()
    }

    /// How each offset follows this one, when that moves by its width.
    fn link(&self, edge: usize) -> Column {
        let (count, inverse) = (self.mean.len(), self.width(edge).inv());
        self.covariance[edge * count..][..count].iter().map(|entry| entry * inverse).collect()
    }

    fn shift(&mut self, link: &[Complex64], by: Complex64) {
        self.mean.iter_mut().zip(link).for_each(|(mean, link)| *mean += link * by);
    }

    fn narrow(&mut self, link: &[Complex64], by: Complex64) {
        for (row, first) in self.covariance.chunks_mut(link.len()).zip(link) {
            let first = first * by;
            row.iter_mut().zip(link).for_each(|(entry, second)| *entry -= first * second);
        }
    }

    /// Keeps exp(−`slope` t) of each positive offset t at the edge, and returns twice what that leaves.
    fn bend(&mut self, edge: usize, slope: Complex64) -> Complex64 {
        let (width, link) = (self.width(edge), self.link(edge));
        let offset = self.mean[edge] / width;
        let z = offset - slope * width;
        let kept = (-z * FRAC_1_SQRT_2).erfcx();
        let push = FRAC_2_PI.sqrt() / kept;
        self.shift(&link, push - slope * width);
        self.narrow(&link, push * (push + z));
        kept * bell(offset)
    }

    /// Takes away a share of what lies behind each edge, at a clearance in widths. Returns what is left.
    fn pass(&mut self, cuts: &[(usize, Complex64, f64)]) -> Complex64 {
        let passed = 1.0 - cuts.iter().map(|&(_, z, share)| share * tail(z)).sum::<Complex64>();
        if passed.norm() < LEAST_PASSED {
            return passed;
        }
        let links = SmallVec::<[Column; 2]>::from_iter(cuts.iter().map(|&(edge, ..)| self.link(edge)));
        let mut moved = Column::from_elem(Complex64::ZERO, self.mean.len());
        for (&(_, z, share), link) in cuts.iter().zip(&links) {
            let push = share * 0.5 * FRAC_2_PI.sqrt() * bell(z) / passed;
            moved.iter_mut().zip(link).for_each(|(moved, link)| *moved += link * push);
            self.narrow(link, push * z);
        }
        self.shift(&moved, Complex64::ONE);
        self.narrow(&moved, Complex64::ONE);
        passed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::knife::shadow;

    fn place(behind: f32, whole: f32, normal: Vec2) -> Place {
        Place { behind, ahead: whole - behind, normal }
    }

    /// The exact field is 1 / (n + 1) (Lee, 1978).
    #[test]
    fn edges_in_a_line_leave_one_share_in_one_more_than_their_number() {
        for count in 1..=10 {
            let places = (1..=count).map(|edge| place(edge as f32, count as f32 + 1.0, Vec2::X));
            let rim = |(rank, place)| Rim { place, clearance: 0.0, share: 1.0, rank };
            let field = refitted(20.0, &[], &Vec::from_iter(places.enumerate().map(rim)));
            assert!(
                (field.re * (count + 1) as f32 - 1.0).abs() < 0.03 && field.im.abs() < 1e-6,
                "{count}: {field:?}"
            );
        }
    }

    #[test]
    fn the_jaws_of_a_slit_add() {
        let jaw = |normal| Rim { place: place(20.0, 40.0, normal), clearance: 0.3, share: 1.0, rank: 0 };
        let depth = 0.3f32;
        let exact = Complex::ONE - 2.0 * shadow(depth) * Complex::delay(depth * depth);
        assert!((refitted(20.0, &[], &[jaw(Vec2::X), jaw(-Vec2::X)]) - exact).power() < 1e-8);
    }

    #[test]
    fn sharp_bends_need_no_correction_and_grazed_ones_do() {
        let bends = |angle| [10.0, 20.0].map(|behind| Bend { place: place(behind, 30.0, Vec2::Y), angle });
        assert!((refitted(200.0, &bends(1.0), &[]) - Complex::ONE).power() < 1e-5);
        assert!((refitted(200.0, &bends(0.0), &[]).re - 4.0 / 3.0).abs() < 0.01);
    }
}
