//! Random numbers, and the shapes that they are warped to.

use std::f32::consts::{PI, TAU};

use glam::{Mat3, UVec4, Vec2, Vec3, Vec4, Vec4Swizzles};

use crate::cpu::lib::random::{hash, unit};
use crate::layout::light::{FROM_CAMERA, Path, Setup};

// Each use of random numbers at one depth has a stream of its own.
pub(crate) const STREAM_SENSOR: u32 = 0;
pub(crate) const STREAM_LAMP: u32 = 1;
pub(crate) const STREAM_EMISSION: u32 = 2;
pub(crate) const STREAM_FINISH: u32 = 3;
pub(crate) const STREAM_SCATTER: u32 = 4;
/// Each search for edges takes four streams from here on.
const STREAM_SEARCH: u32 = 8;

/// Generates a rank-1 lattice that is even at every power of two of its points.
const LATTICE: UVec4 = UVec4::new(1, 364_981, 245_389, 97_823);

/// Four numbers in [0, 1). Over a pixel's samples they form a shifted lattice, in an order that differs
/// from stream to stream. Those of subpaths from lamps also do so over each pass, or over a plane's samples.
#[inline]
pub(crate) fn draw(setup: &Setup, path: &Path, stream: u32) -> Vec4 {
    let (index, group) = match (setup.camera, path.side) {
        (0, _) => (path.key.x, path.key.y),
        (_, FROM_CAMERA) => (path.turn, path.pixel),
        _ => (path.turn, 0),
    };
    let bits = hash(UVec4::new(group, path.side, path.depth, stream) ^ setup.scramble);
    let mut point = LATTICE.wrapping_mul(shuffled(index, bits.x.wrapping_mul(bits.y | 1) ^ bits.z));
    if setup.camera == 1 && path.side != FROM_CAMERA {
        let place = shuffled(path.rank, bits.w.wrapping_mul(bits.z | 1) ^ bits.y);
        point = point.wrapping_add(LATTICE.yzwx().wrapping_mul(place));
    }
    unit(point.wrapping_add(bits))
}

/// The permutation of Laine and Karras, as in Burley, "Practical Hash-based Owen Scrambling" (2020).
fn shuffled(index: u32, seed: u32) -> UVec4 {
    let mut place = index.reverse_bits().wrapping_add(seed);
    for factor in [0x6c50_b47c_u32, 0xb82f_1e52, 0xc7af_e638, 0x8d22_f6e6] {
        place ^= place.wrapping_mul(factor);
    }
    UVec4::splat(place)
}

/// The stream for one of the four uses that the subpath's latest search has.
pub(crate) fn search_stream(path: &Path, purpose: u32) -> u32 {
    STREAM_SEARCH + 4 * path.searches + purpose
}

/// Right-handed axes with `normal` as the third (Duff et al., "Building an Orthonormal Basis, Revisited").
#[inline]
pub(crate) fn frame(normal: Vec3) -> Mat3 {
    let sign = if normal.z < 0.0 { -1.0 } else { 1.0 };
    let a = -1.0 / (sign + normal.z);
    let b = normal.x * normal.y * a;
    Mat3::from_cols(
        Vec3::new(1.0 + sign * normal.x * normal.x * a, sign * b, -sign * normal.x),
        Vec3::new(b, sign + normal.y * normal.y * a, -normal.y),
        normal,
    )
}

#[inline]
pub(crate) fn disc(random: Vec2) -> Vec2 {
    let [cos, sin] = phasors(Vec4::splat(TAU * random.y));
    random.x.sqrt() * Vec2::new(cos.x, sin.x)
}

/// About z, with the density cos θ / π.
#[inline]
pub(crate) fn cosine(random: Vec2) -> Vec3 {
    disc(random).extend((1.0 - random.x).sqrt())
}

/// Uniform over the directions about z with 1 − cos θ below `cap`.
pub(crate) fn cone(cap: f32, random: Vec2) -> Vec3 {
    let drop = cap * random.x;
    ((drop * (2.0 - drop)).sqrt() * Vec2::from_angle(TAU * random.y)).extend(1.0 - drop)
}

/// With the density `cauchy_density`, of unit width.
pub(crate) fn cauchy(random: f32) -> f32 {
    let angle = Vec2::from_angle(PI * random);
    -angle.x / angle.y.max(1e-7)
}

/// The cosine and the sine of each lane, within 1e-6 for moderate angles.
#[inline]
pub(crate) fn phasors(angles: Vec4) -> [Vec4; 2] {
    // Adding and taking away 1.5 · 2²³ rounds to a whole number.
    let turns = angles / TAU;
    let turns = (turns - (turns + 12_582_912.0 - 12_582_912.0)).clamp(Vec4::splat(-0.5), Vec4::splat(0.5));
    let sine = |turns: Vec4| {
        let (angle, terms) = (TAU * turns, [110.0, 72.0, 42.0, 20.0, 6.0]);
        angle * terms.iter().fold(Vec4::ONE, |sum, term| 1.0 - angle * angle * (1.0 / term) * sum)
    };
    [sine(0.25 - turns.abs()), sine(turns.abs().min(0.5 - turns.abs()).copysign(turns))]
}

pub(crate) fn cauchy_density(value: f32, width: f32) -> f32 {
    width / (PI * (width * width + value * value))
}

/// Draws one of a series of items by its weight, in one pass and with one random number.
pub(crate) struct Reservoir {
    random: f32,
    pub total: f32,
}

impl Reservoir {
    pub fn new(random: f32) -> Self {
        Self { random, total: 0.0 }
    }

    /// Whether the item replaces the one chosen so far.
    pub fn offer(&mut self, weight: f32) -> bool {
        self.total += weight;
        let chance = weight / self.total.max(1e-37);
        let taken = self.random < chance;
        self.random = if taken { self.random / chance } else { (self.random - chance) / (1.0 - chance) };
        self.random = self.random.min(0.999_999);
        taken
    }
}

/// The root of each lane.
#[inline]
pub(crate) fn roots(value: Vec4) -> Vec4 {
    value.map(f32::sqrt)
}

pub(crate) fn mean(value: Vec4) -> f32 {
    0.25 * value.element_sum()
}
