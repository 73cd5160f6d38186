//! Asks for memory ahead of its use. A city does not fit a core's cache.

const LINE_BYTES: usize = 64;

/// A hint only: it does nothing for an index past the end, nor on processors other than x86-64.
#[inline(always)]
pub(crate) fn prefetch<T>(table: &[T], index: usize) {
    let start = table.as_ptr().wrapping_add(index).cast::<i8>();
    // A row that is not aligned to lines may end in one more.
    let slack = LINE_BYTES.saturating_sub(align_of::<T>());
    for line in 0..(size_of::<T>() + slack).div_ceil(LINE_BYTES) {
        hint(start.wrapping_add((line * LINE_BYTES).min(size_of::<T>() - 1)));
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn hint(address: *const i8) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: every x86-64 processor has the instruction, and it cannot fault at any address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address) }
}

#[cfg(not(target_arch = "x86_64"))]
fn hint(_: *const i8) {}
