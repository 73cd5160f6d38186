//! Takes a few neighbouring samples through the stages together, on each core.
//!
//! Their rays can then share one search, and the processor can overlap one path's work with the next's.

use std::ops::Range;

use rayon::prelude::*;

use super::lib::packet::first_hits;
use super::lib::ray::Hit;
use super::{Context, Slot, trace};
use crate::film::Film;
use crate::layout::{Segment, Stage};

/// Paths in flight on a core: one for each bit of a queue.
const POOL: u32 = u64::BITS;

/// Adds a batch to the film, and returns the number of central rays traced.
pub(crate) fn trace_batch(context: &Context, film: &Film) -> u64 {
    let count = context.params.sample_count;
    let run =
        |pool: &mut Pool, index: u32| pool.run(context, index * POOL..count.min((index + 1) * POOL), film);
    (0..count.div_ceil(POOL)).into_par_iter().with_max_len(64).map_init(|| Pool::new(context), run).sum()
}

struct Pool {
    slots: Vec<Slot>,
    rays: Vec<Segment>,
    hits: Vec<Hit>,
}

fn members(mut queue: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (queue != 0).then(|| queue.trailing_zeros() as usize)?;
        queue &= queue - 1;
        Some(slot)
    })
}

impl Pool {
    fn new(context: &Context) -> Self {
        Self { slots: vec![Slot::new(context.params); POOL as usize], rays: Vec::new(), hits: Vec::new() }
    }

    fn run(&mut self, context: &Context, numbers: Range<u32>, film: &Film) -> u64 {
        let (mut queues, mut segments) = ([0u64; Stage::ALL.len()], 0);
        for (index, (slot, number)) in self.slots.iter_mut().zip(numbers).enumerate() {
            queues[slot.step(Stage::Source, context, number, film) as usize] |= 1 << index;
        }
        // Paths that have ended gather in the source's queue.
        while queues[Stage::Trace as usize..].iter().any(|&queue| queue != 0) {
            let queue = std::mem::take(&mut queues[Stage::Trace as usize]);
            segments += u64::from(queue.count_ones());
            self.rays.clear();
            members(queue).for_each(|index| self.rays.push(*self.slots[index].segment()));
            first_hits(context.world, &self.rays, context.params.diameter, &mut self.hits);
            for (index, hit) in members(queue).zip(self.hits.drain(..)) {
                queues[trace::land(context, &mut self.slots[index], hit) as usize] |= 1 << index;
            }
            for &stage in &Stage::ALL[Stage::Trace as usize + 1..] {
                for index in members(std::mem::take(&mut queues[stage as usize])) {
                    queues[self.slots[index].step(stage, context, 0, film) as usize] |= 1 << index;
                }
            }
        }
        segments
    }
}
