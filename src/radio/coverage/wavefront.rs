//! Keeps a pool of neighbouring samples on each core, and takes them through the stages together.
//!
//! A stage then searches the trees for all its paths at once, and works out their physics in lockstep.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::records::Stage;
use super::{Context, Slot, run};
use crate::film::Film;

/// Paths in flight on a core. More would fill the vectors better, but crowd the scene out of its cache.
const POOL: usize = 80;

/// The fewest samples that a core takes at a time.
const LEAST_SHARE: u32 = 32;

/// Adds a batch to the film, and returns the number of central rays traced.
pub(crate) fn trace_batch(context: &Context, film: &Film) -> u64 {
    let (count, cores) = (context.params.sample_count, rayon::current_num_threads());
    // Large shares keep the cores on different parts of the scene and the film, and small ones end together.
    let end = |first: u32| first + ((count - first) / (2 * cores as u32)).max(LEAST_SHARE).min(count - first);
    let next = AtomicU32::new(0);
    let claim = || {
        let first = next.try_update(Relaxed, Relaxed, |first| (first < count).then(|| end(first))).ok()?;
        Some(first..end(first))
    };
    let core = |_| trace_paths(context, std::iter::from_fn(claim).fuse().flatten(), film, |_, _| {});
    (0..cores).into_par_iter().with_max_len(1).map(core).sum()
}

/// Follows these samples to their ends, and returns the number of central rays traced.
///
/// `watch` sees each path after each stage, and may send it elsewhere.
pub(super) fn trace_paths(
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
