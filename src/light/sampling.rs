//! Random numbers, and the shapes that they are warped to.

use glam::{UVec4, Vec4, Vec4Swizzles};

use super::records::{Path, Setup};
use crate::math::random::{hash, unit};
use crate::physics::bsdf::FROM_CAMERA;

constants! {
    // Each use of random numbers at one depth has a stream of its own.
    STREAM_SENSOR = 0;
    STREAM_LAMP = 1;
    STREAM_EMISSION = 2;
    STREAM_FINISH = 3;
    STREAM_SCATTER = 4;
    STREAM_BLUR = 5;
    /// Each search for edges takes four streams from here on.
    STREAM_SEARCH = 8;

    /// Generates a rank-1 lattice that is even at every power of two of its points.
    LATTICE: UVec4 = UVec4::new(1, 364_981, 245_389, 97_823);
}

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
