//! Evenly spread points for the antenna, and an order of samples that keeps neighbours together.
//!
//! Read the bits of an index as a polynomial over GF(2). Its digits in the bases z, z + 1 and
//! z² + z + 1 are the three coordinates (Tezuka's polynomial form of Halton's sequence).

use glam::UVec4;

/// The three coordinates of point `index`, as 32-bit fractions, scrambled in Owen's way.
#[inline(always)]
pub(crate) fn point(index: u32, scramble: UVec4) -> UVec4 {
    let (mut second, mut third) = (index, index);
    for (shift, mask) in
        [(16, 0xffff), (8, 0x00ff_00ff), (4, 0x0f0f_0f0f), (2, 0x3333_3333), (1, 0x5555_5555)]
    {
        second ^= second >> shift & mask;
    }
    // Long division by (z² + z + 1) to the powers 8, 4, 2 and 1, in each part at once.
    for (shift, top) in [(8, 0xff00_0000u32), (4, 0xf000_f000), (2, 0xc0c0_c0c0), (1, 0x8888_8888)] {
        for mask in [top, top >> shift] {
            third ^= (third & mask) >> shift ^ (third & mask) >> (2 * shift);
        }
    }
    // Each bit is flipped by those below it, with the multipliers of Burley's "Practical
    // Hash-based Owen Scrambling" (2020).
    let mut digits = UVec4::new(index, second, third, 0).wrapping_add(scramble);
    for multiplier in [0x6c50_b47c, 0xb82f_1e52, 0xc7af_e638, 0x8d22_f6e6] {
        digits ^= digits.wrapping_mul(UVec4::splat(multiplier));
    }
    UVec4::new(digits.x.reverse_bits(), digits.y.reverse_bits(), digits.z.reverse_bits(), 0)
}

/// The group and the point that go with place `sample` of the samples from `first` to `end`.
///
/// Samples are dealt to the groups in turn. But the film does not depend on their order, so each
/// aligned block of points in the range is taken group by group, along a space-filling curve.
/// Rays that follow each other then meet the same boxes.
#[inline]
pub(crate) fn in_order(sample: u32, first: u32, end: u32, groups: u32) -> (u32, u32) {
    let (index, lowest, beyond) = (sample / groups, first.div_ceil(groups), end / groups);
    if index < lowest || index >= beyond {
        return (sample % groups, index);
    }
    let bits = (index ^ lowest.wrapping_sub(1)).min(index ^ beyond).ilog2();
    let block = index >> bits << bits;
    let place = sample - block * groups;
    // Indices that differ by a multiple of (z² + z)ⁿ share n digits of the first two coordinates.
    // So the place's bits, from the top, are the index's digits in that base. This sums them.
    let mut within = place.reverse_bits().checked_shr(32 - bits).unwrap_or(0);
    for (shift, upper) in [(1, 0xcccc_ccccu32), (2, 0xf0f0_f0f0), (4, 0xff00_ff00), (8, 0xffff_0000)] {
        within ^= (within & upper) >> shift;
    }
    (place >> bits, block | within)
}

/// The most samples from `first`, up to `count`, that end with a large block of `in_order`.
pub(crate) fn whole_blocks(first: u64, count: u64, groups: u32) -> u64 {
    let block = u64::from(groups) << (count / u64::from(groups)).max(1).ilog2();
    count - first.wrapping_add(count) % block % count.max(1)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    const SCRAMBLE: UVec4 = UVec4::new(0x1234_5678, 0x9abc_def1, 0x0fed_cba9, 0);

    #[test]
    fn a_block_of_points_has_one_in_each_box() {
        for shape in [[12, 0, 0], [6, 6, 0], [1, 11, 0], [4, 4, 4], [0, 2, 10], [3, 7, 2]] {
            let place = |index| {
                let point = point(index, SCRAMBLE);
                [0, 1, 2].map(|axis| u64::from(point[axis]) >> (32 - shape[axis]))
            };
            assert_eq!(
                (7 << 20..(7 << 20) + 4096).map(place).collect::<HashSet<_>>().len(),
                4096,
                "{shape:?}"
            );
        }
    }

    #[test]
    fn the_order_takes_each_sample_once() {
        for (first, end, groups) in [(0, 5000, 5), (3, 4, 5), (1234, 9999, 3), (u32::MAX - 700, u32::MAX, 5)]
        {
            let ordered = (first..end).map(|sample| in_order(sample, first, end, groups));
            let mut samples: Vec<_> = ordered.map(|(group, index)| index * groups + group).collect();
            samples.sort_unstable();
            assert!(samples.into_iter().eq(first..end));
        }
    }

    #[test]
    fn samples_in_a_row_share_a_small_square() {
        let square = |sample| {
            let (group, index) = in_order(sample, 0, 5 << 20, 5);
            (group, point(index, SCRAMBLE).truncate().truncate() >> 25u32)
        };
        for start in [0, 64 * 777, 64 * 60_001] {
            assert!((start..start + 64).all(|sample| square(sample) == square(start)));
        }
    }
}
