//! Random numbers, and the shapes that they are warped to.

use std::f32::consts::{PI, TAU};

use glam::{Mat3, UVec4, Vec2, Vec3, Vec4};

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

/// Four numbers in [0, 1). Over a pixel's samples, or over all subpaths from lamps, they form a
/// shifted lattice, in an order that differs from stream to stream.
pub(crate) fn draw(setup: &Setup, path: &Path, stream: u32) -> Vec4 {
    let (index, group) =
        if path.side == FROM_CAMERA { (path.turn, path.pixel) } else { (path.key.x, path.key.y) };
    let bits = hash(UVec4::new(group, path.side, path.depth, stream) ^ setup.scramble);
    // The permutation of Laine and Karras, as in Burley, "Practical Hash-based Owen Scrambling" (2020).
    let mut place = index.reverse_bits().wrapping_add(bits.x.wrapping_mul(bits.y | 1) ^ bits.z);
    for factor in [0x6c50_b47c_u32, 0xb82f_1e52, 0xc7af_e638, 0x8d22_f6e6] {
        place ^= place.wrapping_mul(factor);
    }
    unit(LATTICE.wrapping_mul(UVec4::splat(place)).wrapping_add(bits))
}

/// The stream for one of the four uses that the leg's latest search has.
pub(crate) fn search_stream(path: &Path, purpose: u32) -> u32 {
    STREAM_SEARCH + 4 * path.leg.searches + purpose
}

/// Right-handed axes with `normal` as the third (Duff et al., "Building an Orthonormal Basis, Revisited").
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

pub(crate) fn disc(random: Vec2) -> Vec2 {
    random.x.sqrt() * Vec2::from_angle(TAU * random.y)
}

/// About z, with the density cos θ / π.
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

pub(crate) fn cauchy_density(value: f32, width: f32) -> f32 {
    width / (PI * (width * width + value * value))
}

/// The root of each lane.
pub(crate) fn roots(value: Vec4) -> Vec4 {
    value.map(f32::sqrt)
}

pub(crate) fn mean(value: Vec4) -> f32 {
    0.25 * value.element_sum()
}
