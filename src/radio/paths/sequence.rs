//! The planes and edges that a path meets, in order. With its two ends they fix it.
//!
//! A wall that the path passes through does not bend it, and is no part of the list.

use std::hash::{BuildHasher, Hash, Hasher};

use smallvec::SmallVec;

use crate::math::NONE;

records! {
    /// A mirror or an edge.
    #[derive(PartialEq, Eq)]
    struct Step {
        /// The facet, or the edge at which the wave arrives.
        first: u32,
        /// `NONE` for a mirror. Else the edge that the wave leaves, which is another if it runs over a body.
        /// That is only a guess until the path has been solved.
        last: u32,
    }
}

pub(crate) type Sequence = SmallVec<[Step; 4]>;

impl Step {
    pub fn mirror(facet: u32) -> Self {
        Self { first: facet, last: NONE }
    }

    pub fn edge(edge: u32) -> Self {
        Self { first: edge, last: edge }
    }

    pub fn is_mirror(self) -> bool {
        self.last == NONE
    }

    fn reversed(self) -> Self {
        if self.is_mirror() { self } else { Self { first: self.last, last: self.first } }
    }
}

/// The same steps, for a wave that runs the other way.
pub(crate) fn reversed(steps: &[Step]) -> impl Iterator<Item = Step> {
    steps.iter().rev().map(|step| step.reversed())
}

/// Tells sequences apart. Guesses do not count.
pub(crate) fn key(steps: &[Step]) -> u64 {
    let mut hasher = rustc_hash::FxBuildHasher.build_hasher();
    for step in steps {
        // Folding the high half in keeps neighbouring indices in neighbouring steps from cancelling.
        (2 * u64::from(step.first) + 1 + u64::from(step.is_mirror()), hasher.finish() >> 32)
            .hash(&mut hasher);
    }
    hasher.finish()
}

/// The sequence with `steps[range]` replaced.
pub(crate) fn spliced(steps: &[Step], range: std::ops::Range<usize>, with: Option<Step>) -> Sequence {
    steps[..range.start].iter().copied().chain(with).chain(steps[range.end..].iter().copied()).collect()
}
