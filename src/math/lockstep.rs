//! Runs a plain function on sixteen inputs at once, in the widest vectors that the processor has.
//!
//! The inputs are laid out word by word, so that the compiler can vectorise the loop over them. It does
//! so if all that the function calls is inlined, and none of it loops, panics, indexes by a variable,
//! computes with `Vec4` or leaves early more than a few times. Otherwise it is only slower: the results
//! are the same to the bit.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use fearless_simd::{Level, dispatch, prelude::*, u32x4, u32x16};

const LANES: usize = 16;

/// Inputs: all of a table's rows, or those at some indices.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a, T> {
    table: &'a [T],
    indices: Option<&'a [u32]>,
}

impl<'a, T> Rows<'a, T> {
    pub fn all(table: &'a [T]) -> Self {
        Self { table, indices: None }
    }

    pub fn at(table: &'a [T], indices: &'a [u32]) -> Self {
        Self { table, indices: Some(indices) }
    }

    fn len(&self) -> usize {
        self.indices.map_or(self.table.len(), <[u32]>::len)
    }

    /// Those from place `first` on. Lanes past the end have some other row.
    #[inline(always)]
    fn group<S: Simd>(&self, simd: S, first: usize) -> [&'a T; LANES] {
        let last = self.table.len().checked_sub(1).expect("rows come from a table");
        let indices = match self.indices.map(|indices| &indices[first..]) {
            None => u32x16::from_fn(simd, |lane| lane as u32) + first as u32,
            Some(rest) if rest.len() >= LANES => u32x16::from_slice(simd, &rest[..LANES]),
            Some(rest) => u32x16::from_fn(simd, |lane| rest[lane.min(rest.len() - 1)]),
        };
        assert!(self.indices.is_none() || indices.simd_le(last as u32).all_true());
        let mut rows = [&self.table[0]; LANES];
        for (row, index) in rows.iter_mut().zip(indices.to_array()) {
            *row = &self.table[last.min(index as usize)];
        }
        rows
    }
}

/// Applies `function` to each pair of rows. Where it gives true, `take` gets the place and the result.
///
/// `function` must be an `#[inline(always)] move` closure.
#[inline(always)]
pub(crate) fn each<A: Pod, B: Pod, R: Pod>(
    firsts: Rows<A>,
    seconds: Rows<B>,
    function: impl Fn(&A, &B) -> (R, bool) + Copy,
    mut take: impl FnMut(usize, R),
) {
    let count = firsts.len();
    if count == 0 {
        return;
    }
    dispatch!(Level::new(), simd => {
        // Copies, which the compiler knows that nothing else can change.
        let (firsts, seconds, function) = (firsts, seconds, function);
        let (mut a, mut b, mut results) = (Columns::<A>::new(), Columns::<B>::new(), Columns::<R>::new());
        for first in (0..count).step_by(LANES) {
            a.fill(simd, &firsts.group(simd, first));
            b.fill(simd, &seconds.group(simd, first));
            let mut found = [0u32; LANES];
            for (lane, found) in found.iter_mut().enumerate() {
                let (result, exists) = function(&a.get(lane), &b.get(lane));
                results.set(lane, &result);
                *found = exists.into();
            }
            let found = u32x16::load_array(simd, found).simd_eq(1).to_bitmask();
            let mut lanes = found & !(!0 << (count - first).min(LANES));
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize % LANES;
                take(first + lane, results.get(lane));
                lanes &= lanes - 1;
            }
        }
    });
}

/// Sixteen values: the first word of each, then the second, and so on.
#[repr(C, align(64))]
struct Columns<T>([T; LANES]);

/// A loop over a value's words that is sure to be unrolled.
macro_rules! for_each_word {
    ($word:ident in $kind:ty => $body:expr) => {
        const { assert!(size_of::<$kind>() <= 4 * 96) };
        for_each_word!(@eights $word, $kind, $body, 0 8 16 24 32 40 48 56 64 72 80 88);
    };
    (@eights $word:ident, $kind:ty, $body:expr, $($base:literal)*) => {$(
        if const { $base < size_of::<$kind>() / 4 } {
            let mut $word = $base;
            while $word < const { if $base + 8 < size_of::<$kind>() / 4 { $base + 8 } else { size_of::<$kind>() / 4 } } {
                $body;
                $word += 1;
            }
        }
    )*};
}

#[inline(always)]
fn words<T: Pod>(values: &[T]) -> &[u32] {
    cast_slice(values)
}

impl<T: Pod> Columns<T> {
    #[inline(always)]
    fn new() -> Self {
        Self(Zeroable::zeroed())
    }

    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, rows: &[&T; LANES]) {
        let (count, out) = (size_of::<T>() / 4, cast_slice_mut::<T, u32>(&mut self.0));
        for quad in 0..count / 4 {
            let [a, b, c, d] = [
                block(simd, rows, 0, quad),
                block(simd, rows, 4, quad),
                block(simd, rows, 8, quad),
                block(simd, rows, 12, quad),
            ];
            let ((even, odd), (later_even, later_odd)) = (a.deinterleave(b), c.deinterleave(d));
            let ((x, z), (y, w)) = (even.deinterleave(later_even), odd.deinterleave(later_odd));
            let out = &mut out[4 * quad * LANES..];
            x.store_slice(&mut out[..LANES]);
            y.store_slice(&mut out[LANES..2 * LANES]);
            z.store_slice(&mut out[2 * LANES..3 * LANES]);
            w.store_slice(&mut out[3 * LANES..4 * LANES]);
        }
        for word in count / 4 * 4..count {
            for (lane, row) in rows.iter().enumerate() {
                out[word * LANES + lane] = words(std::slice::from_ref(*row))[word];
            }
        }
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> T {
        let mut value = [T::zeroed()];
        // A value of no size need not lie where a word can.
        if const { size_of::<T>() == 0 } {
            return value[0];
        }
        let (from, to) = (words(&self.0), cast_slice_mut::<T, u32>(&mut value));
        for_each_word!(word in T => to[word] = from[word * LANES + lane]);
        value[0]
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: &T) {
        if const { size_of::<T>() == 0 } {
            return;
        }
        let (from, to) = (words(std::slice::from_ref(value)), cast_slice_mut::<T, u32>(&mut self.0));
        for_each_word!(word in T => to[word * LANES + lane] = from[word]);
    }
}

/// Four words from each of four rows.
#[inline(always)]
fn block<S: Simd, T: Pod>(simd: S, rows: &[&T; LANES], first: usize, quad: usize) -> u32x16<S> {
    let part = |row: usize| &words(std::slice::from_ref(rows[first + row]))[4 * quad..][..4];
    let low = u32x4::from_slice(simd, part(0)).combine(u32x4::from_slice(simd, part(1)));
    low.combine(u32x4::from_slice(simd, part(2)).combine(u32x4::from_slice(simd, part(3))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_what_a_plain_loop_does() {
        let table = Vec::from_iter(
            (0..40u32).map(|row| std::array::from_fn::<_, 11, _>(|word| 100 * row + word as u32)),
        );
        let function = |a: &[u32; 11], &b: &u32| (a.map(|word| word ^ b), !(a[10] + b).is_multiple_of(3));
        for count in [0, 1, 15, 16, 17, 100] {
            let (indices, seconds): (Vec<u32>, Vec<u32>) =
                (0..count).map(|place| (7 * place % 40, place * place)).unzip();
            let mut results = Vec::new();
            each(Rows::at(&table, &indices), Rows::all(&seconds), function, |place, result| {
                results.push((place, result))
            });
            let plain = indices.iter().zip(&seconds).map(|(&index, b)| function(&table[index as usize], b));
            assert!(
                plain
                    .enumerate()
                    .filter_map(|(place, (result, kept))| kept.then_some((place, result)))
                    .eq(results)
            );
        }
    }
}
