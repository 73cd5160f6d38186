//! Records that only the GPU's wavefront loop uses.

use glam::UVec2;

/// The most stages that a kind of work may have.
pub(crate) const QUEUES: usize = 16;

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
        /// Samples of the batch that have been given to a path.
        started: u32,
        /// All that it has.
        samples: u32,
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
    /// Whether the queues hold this many paths. Between dispatches they hold the whole pool, unless
    /// one of those never ran.
    pub fn holds(&self, paths: u32) -> bool {
        let waiting = self.tails.iter().zip(self.ends).map(|(tail, end)| u64::from(tail.wrapping_sub(end)));
        waiting.sum::<u64>() == u64::from(paths)
    }
}
