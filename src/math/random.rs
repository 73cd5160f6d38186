//! Random numbers that depend on the sample's index alone, so any order gives the same paths.

use glam::{UVec4, Vec4};

constants! {
    /// 2³² over the golden ratio, whose multiples spread evenly.
    GOLDEN = 0x9e37_79b9;
}

/// The pcg4d hash of Jarzynski and Olano, "Hash Functions for GPU Rendering" (2020).
#[inline(always)]
pub(crate) fn hash(input: UVec4) -> UVec4 {
    let mix = |mut v: UVec4| {
        v.x = v.x.wrapping_add(v.y.wrapping_mul(v.w));
        v.y = v.y.wrapping_add(v.z.wrapping_mul(v.x));
        v.z = v.z.wrapping_add(v.x.wrapping_mul(v.y));
        v.w = v.w.wrapping_add(v.y.wrapping_mul(v.z));
        v
    };
    let v = mix(input.wrapping_mul(UVec4::splat(1_664_525)).wrapping_add(UVec4::splat(1_013_904_223)));
    mix(v ^ (v >> 16))
}

/// A number in [0, 1) from the top 24 bits, which f32 holds exactly.
#[inline(always)]
pub(crate) fn uniform(bits: u32) -> f32 {
    (bits >> 8) as f32 / 16_777_216.0
}

#[inline(always)]
pub(crate) fn unit(bits: UVec4) -> Vec4 {
    Vec4::new(uniform(bits.x), uniform(bits.y), uniform(bits.z), uniform(bits.w))
}
