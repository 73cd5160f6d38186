//! Keeps a pool of neighbouring samples on each core, and takes them through the stages together.
//!
//! A stage then searches the trees for all its paths at once, and works out their physics in lockstep.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::{Context, Slot, run};
use crate::film::Film;
use crate::layout::Stage;

/// Paths in flight on a core. More would fill the vectors better, but crowd the scene out of its cache.
const POOL: usize = 80;

/// A core takes this many of a batch's samples at a time, or fewer if other cores would have none.
const SHARE: u64 = 1024;

/// Adds a batch to the film, and returns the number of central rays traced.
pub(crate) fn trace_batch(context: &Context, film: &Film) -> u64 {
    let (count, cores) = (u64::from(context.params.sample_count), rayon::current_num_threads());
    let (next, share) = (AtomicU64::new(0), (count / (16 * cores as u64)).clamp(16, SHARE));
    let claim = || -> Option<Range<u32>> {
        let first = next.fetch_add(share, Relaxed);
        (first < count).then(|| first as u32..count.min(first + share) as u32)
    };
    let core = |_| fly(context, std::iter::from_fn(claim).fuse().flatten(), film, |_, _| {});
    (0..cores).into_par_iter().with_max_len(1).map(core).sum()
}

/// Follows these samples to their ends, and returns the number of central rays traced.
///
/// `watch` sees each path after each stage, and may send it elsewhere.
pub(super) fn fly(
    context: &Context,
    mut numbers: impl Iterator<Item = u32>,
    film: &Film,
    mut watch: impl FnMut(Stage, &mut Slot),
) -> u64 {
    let mut slots = vec![Slot::new(context.params); POOL];
    let (mut queues, mut queue, mut segments) = (Stage::ALL.map(|_| Vec::new()), Vec::new(), 0);
    // Paths that have ended gather in the source's queue.
    queues[Stage::Source as usize].extend(&mut slots);
    while queues.iter().any(|queue| !queue.is_empty()) {
        queues[Stage::Source as usize]
            .retain_mut(|slot| numbers.next().map(|number| slot.number = number).is_some());
        for stage in Stage::ALL {
            if queues[stage as usize].is_empty() {
                continue;
            }
            std::mem::swap(&mut queue, &mut queues[stage as usize]);
            if stage == Stage::Trace {
                segments += queue.len() as u64;
            }
            run(stage, context, &mut queue, film);
            for slot in queue.drain(..) {
                watch(stage, slot);
                queues[slot.stage as usize].push(slot);
            }
        }
    }
    segments
}
