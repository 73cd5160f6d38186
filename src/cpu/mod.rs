//! The reference back end: one module for each WGSL kernel, run on every core.

mod ballistic;
mod carry;
mod cone;
mod deposit;
mod faces;
mod feed;
pub(crate) mod guide;
mod interact;
mod interfere;
pub(crate) mod lib;
pub(crate) mod light;
pub(crate) mod record;
mod source;
#[cfg(test)]
pub(crate) mod tests;
mod trace;
mod wavefront;

use crate::film::Film;
use crate::layout::{Fork, Params, Path, Segment, Stage, Walk};
use crate::world::World;

pub(crate) use wavefront::trace_batch;

/// What every stage reads.
pub(crate) struct Context<'a> {
    pub world: &'a World,
    pub params: &'a Params,
    pub guide: &'a [f32],
}

/// The state of one path.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub path: Path,
    pub walk: Walk,
    pub segments: Vec<Segment>,
    pub forks: Vec<Fork>,
}

impl Slot {
    pub fn new(params: &Params) -> Self {
        let segments = vec![Segment::default(); params.max_depth as usize + 1];
        let forks = vec![Fork::default(); params.max_depth as usize];
        Self { path: Path::default(), walk: Walk::default(), segments, forks }
    }

    /// The segment that the path has reached.
    fn segment(&self) -> &Segment {
        &self.segments[self.path.depth as usize]
    }

    /// Runs one stage for the batch's sample `number`, and names the next. `Source` ends the path.
    #[inline(always)]
    pub fn step(&mut self, stage: Stage, context: &Context, number: u32, film: &Film) -> Stage {
        match stage {
            Stage::Source => source::run(context, self, number),
            Stage::Trace => trace::run(context, self),
            Stage::Feed => feed::run(context, self),
            Stage::Carry => carry::run(context, self),
            Stage::Ballistic => ballistic::run(context, self),
            Stage::Cone => cone::run(context, &mut self.walk),
            Stage::Interfere => interfere::run(context, self),
            Stage::Faces => faces::run(context, self),
            Stage::Deposit => deposit::run(context, self, film),
            Stage::Interact => interact::run(context, self),
        }
    }
}
