//! Records that only the GPU's wavefront loop uses.

use glam::UVec2;

/// The most stages that a kind of work may have.
pub(crate) const QUEUES: usize = 17;

constants! {
    /// Batches that can be in flight at once. A uniform buffer of 64 KiB holds as many of radio's.
    BATCH_PLACES = 4;
    /// Their sizes are kept for longer, so that the source has left one before it is overwritten.
    BATCH_RING = 2 * BATCH_PLACES;
    /// An entry in a queue is a path's slot, with its batch's place from this bit up.
    BATCH_SHIFT = 30;
}

records! {
    /// The state of the queues. Each is a ring, and its counters only ever grow.
    struct Control {
        /// Where the next path that is pushed goes.
        tails: [u32; QUEUES],
        /// The stretch of each queue that its stage's latest dispatch works on.
        starts: [u32; QUEUES],
        ends: [u32; QUEUES],
        /// A ring's length. At twice the pool, a push never lands on a path that is still waiting.
        ring: u32,
        /// Samples of the source's batch that have been given to a path.
        started: u32,
        /// The number of that batch, and of the last that it may go on to.
        batch: u32,
        last_batch: u32,
        /// The sizes of the latest batches, by their numbers.
        samples: [u32; BATCH_RING as usize],
        /// Turns a batch's number into its place.
        place_mask: u32,
        /// Samples that have ended, of all the batches that have had each place.
        ended: [u32; BATCH_PLACES as usize],
        /// Dispatches that added to the film's first part, and to its others.
        deposits: [u32; 2],
        /// How often a ray has gone back into the queue to finish its traversal.
        resumed_rays: u32,
        /// Rays that were traced without going through that queue.
        unqueued_rays: u32,
        faults: u32,
        /// 2, where no compiler can see it. See `finish` in the shaders.
        two: u32,
    }

    /// The cells that one of the film's buffers holds.
    struct FilmPart {
        first: u32,
        count: u32,
        _pad: UVec2,
    }
}

impl Control {
    /// Whether every dispatch has run. Then the queues hold the whole pool, and each part of the film
    /// has had its turn.
    pub fn is_complete(&self, paths: u32, film_parts: usize) -> bool {
        let waiting = self.tails.iter().zip(self.ends).map(|(tail, end)| u64::from(tail.wrapping_sub(end)));
        waiting.sum::<u64>() == u64::from(paths)
            && self.deposits[1] == self.deposits[0].wrapping_mul(film_parts.saturating_sub(1) as u32)
    }
}

#[test]
fn a_lost_path_and_a_part_of_the_film_that_was_passed_over_both_show() {
    let mut control = Control { deposits: [7, 14], ..Default::default() };
    (control.ends[0], control.tails[0], control.tails[3]) = (u32::MAX, 9, 54);
    assert!(control.is_complete(64, 3));
    assert!(!Control { deposits: [7, 13], ..control }.is_complete(64, 3));
    control.ends[3] = 1;
    assert!(!control.is_complete(64, 3));
}
