//! Exact accumulation.
//!
//! A cell is a 160-bit fixed-point number, so adding loses nothing however full the cell is, and
//! the order of additions cannot matter. A path that carries all of the power adds about 1. A cell
//! holds up to 2⁵⁶, keeps every bit of a contribution down to −240 dB, and some down to −313 dB.

mod checkpoint;
mod develop;
pub(crate) mod noise;
mod parcel;
pub(crate) mod records;
#[cfg(test)]
mod tests;

mod light;
mod means;
mod v1;

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use self::records::{CELL_FRACTION_BITS, CELL_WORDS, CENSUS_SHIFT, FAULT_FILM_FULL, FAULT_NOT_FINITE};
use crate::math::prefetch::prefetch;
use crate::scene::Spread;

pub use checkpoint::{Checkpoint, CheckpointFile, Shard};
#[cfg(feature = "wgpu30")]
pub(crate) use light::light_scale;
pub(crate) use means::Estimate;

/// What the shaders import from `host::film`.
pub(crate) const TWINS: crate::math::twins::Twins =
    crate::math::twins::Twins { name: "film", constants: &[records::CONSTANTS], records: &[] };

const WORDS: usize = CELL_WORDS as usize;

pub(crate) struct Film {
    /// Each cell's words, least significant first.
    words: Vec<AtomicU32>,
    faults: AtomicU32,
}

impl Film {
    pub fn new(cells: usize) -> Self {
        Self::from_words(std::iter::repeat_n(0, cells * WORDS).collect())
    }

    pub fn from_words(words: Vec<u32>) -> Self {
        Self { words: words.into_iter().map(AtomicU32::new).collect(), faults: AtomicU32::new(0) }
    }

    /// The `FAULT_` bits raised so far.
    pub fn faults(&self) -> u32 {
        self.faults.load(Relaxed)
    }

    pub fn raise(&self, fault: u32) {
        self.faults.fetch_or(fault, Relaxed);
    }

    pub fn prefetch(&self, cell: u32) {
        prefetch(self.words.as_chunks::<WORDS>().0, cell as usize);
    }

    /// Adds a non-negative value.
    pub fn add(&self, cell: u32, value: f32) {
        self.add_times(cell, value, 1);
    }

    /// Exactly as if it were added so many times.
    #[inline(always)]
    pub fn add_times(&self, cell: u32, value: f32, times: u64) {
        let bits = value.to_bits();
        let exponent = (bits >> 23) & 0xff;
        if exponent == 0xff {
            self.faults.fetch_or(FAULT_NOT_FINITE, Relaxed);
            return;
        }
        // The value is its 24-bit significand times 2^(exponent − 150).
        let shift = exponent as i32 - 150 + CELL_FRACTION_BITS as i32;
        let significand = u64::from(bits & 0x7f_ffff | 0x80_0000) >> (-shift).clamp(0, 31);
        let mut word = shift.max(0) as usize / 32;
        let mut rest = u128::from(significand << (shift.max(0) % 32)) * u128::from(times);
        while rest != 0 {
            if word >= WORDS {
                self.faults.fetch_or(FAULT_FILM_FULL, Relaxed);
                return;
            }
            let before = self.words[cell as usize * WORDS + word].fetch_add(rest as u32, Relaxed);
            rest = (rest >> 32) + u128::from(before.checked_add(rest as u32).is_none());
            word += 1;
        }
    }

    pub fn words(&self) -> impl ExactSizeIterator<Item = u32> {
        self.words.iter().map(|word| word.load(Relaxed))
    }

    /// Adds another film of the same scene, cell by cell.
    pub fn add_film(&mut self, other: &Self) -> anyhow::Result<()> {
        anyhow::ensure!(self.words.len() == other.words.len(), "the films differ in size");
        for (ours, theirs) in self.words.chunks_mut(WORDS).zip(other.words.chunks(WORDS)) {
            let mut carry = false;
            for (word, addend) in ours.iter_mut().map(AtomicU32::get_mut).zip(theirs) {
                (*word, carry) = word.carrying_add(addend.load(Relaxed), carry);
            }
            anyhow::ensure!(!carry, "a cell of the film is full; use fewer samples");
        }
        Ok(())
    }

    pub fn cells(&self) -> usize {
        self.words.len() / WORDS
    }

    pub fn sum(&self, cell: usize) -> f64 {
        let words = self.words[cell * WORDS..][..WORDS].iter().rev();
        let whole = words.fold(0.0, |sum, word| sum * 2f64.powi(32) + f64::from(word.load(Relaxed)));
        whole * 2f64.powi(-(CELL_FRACTION_BITS as i32))
    }

    /// How many regions were measured, and the spread of their cones' areas and triangles.
    pub fn census(&self) -> (u64, Spread, Spread) {
        let total = |cell| self.sum(cell) * 2f64.powi(CENSUS_SHIFT as i32);
        let spread = |cell: usize| {
            let [mean, square] = [cell, cell + 1].map(|cell| total(cell) / total(0).max(1.0));
            Spread { mean, deviation: (square - mean * mean).max(0.0).sqrt() }
        };
        (total(0) as u64, spread(1), spread(3))
    }
}
