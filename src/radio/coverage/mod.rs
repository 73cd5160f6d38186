//! Maps of coverage: paths are sampled from the antenna, and add to the cells that they cross.
//!
//! A path finds its way as a ray, and its wave is worked out only if it reaches the sensor:
//!
//! 1. `source` starts it at the antenna.
//! 2. `trace` follows its central ray to the next surface.
//! 3. `sample_edge` draws one of the edges that the beam's core meets on the way.
//! 4. If the ray crosses the sensor, `propagate` carries the beam along the whole path. `ballistic`
//!    clears it of a surface, `cone` collects the edges in it, `interfere` sums their fields, and
//!    `faces` adds those of geometrical optics. Then `deposit` adds the power to the film.
//! 5. `interact` sends it over the edge, or off or through the surface, and back to `trace`.

pub(crate) mod bounce;
pub(crate) mod envelope;
pub(crate) mod fan;
pub(crate) mod guide;
mod kernels;
pub(crate) mod random;
mod reception;
pub(crate) mod record;
pub(crate) mod records;
pub(crate) mod region;
pub(crate) mod route;
pub(crate) mod sensor;
pub(crate) mod stages;
pub(crate) mod term;
pub(crate) mod vertex;
pub(crate) mod wavefront;
mod work;

use self::records::{Fork, Member, Path, Stage, Walk};
use self::stages::{
    ballistic, cone, deposit, faces, interact, interfere, propagate, sample_edge, source, trace,
};
use self::term::EdgeTerm;
use super::field::Media;
use super::records::Params;
use super::world::World;
use crate::film::Film;
use crate::geometry::records::Segment;
use crate::physics::field::Field;

pub(crate) use wavefront::trace_batch;
pub(crate) use work::{Coverage, GUIDE};

/// What every stage reads.
pub(crate) struct Context<'a> {
    pub world: &'a World,
    pub params: &'a Params,
    pub guide: &'a [f32],
}

impl Context<'_> {
    #[inline(always)]
    pub fn media(&self) -> Media<'_> {
        Media { carrier: self.params.carrier(), wedges: &self.world.wedges, materials: &self.world.materials }
    }
}

/// The state of one path.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub path: Path,
    pub walk: Walk,
    pub segments: Vec<Segment>,
    pub forks: Vec<Fork>,
    /// The sample's number in its batch, and the stage that it needs next. `Source` ends the path.
    pub number: u32,
    pub stage: Stage,
    /// The scan's terms from its batch on, and the fields of the batch's that are in sight. The GPU works
    /// them out afresh.
    terms: Vec<(Member, EdgeTerm)>,
    fields: Vec<Option<Field>>,
}

impl Slot {
    pub fn new(params: &Params) -> Self {
        let segments = vec![Segment::default(); params.max_depth as usize + 1];
        let forks = vec![Fork::default(); params.max_depth as usize];
        let (path, walk) = Default::default();
        Self {
            path,
            walk,
            segments,
            forks,
            number: 0,
            stage: Stage::Source,
            terms: Vec::new(),
            fields: Vec::new(),
        }
    }

    /// The segment that the path has reached.
    fn segment(&self) -> &Segment {
        &self.segments[self.path.depth as usize]
    }

    /// Runs one stage on this path alone, as the batch's sample `number`, and names the next.
    pub fn step(&mut self, stage: Stage, context: &Context, number: u32, film: &Film) -> Stage {
        self.number = number;
        run(stage, context, &mut [self], film);
        self.stage
    }
}

/// Takes paths through a stage, which names each one's next. No path's result depends on the others.
fn run(stage: Stage, context: &Context, slots: &mut [&mut Slot], film: &Film) {
    match stage {
        Stage::Source => source::run(context, slots),
        Stage::Trace => trace::run(context, slots),
        Stage::SampleEdge => sample_edge::run(context, slots),
        Stage::Propagate => propagate::run(context, slots),
        Stage::Ballistic => ballistic::run(context, slots),
        Stage::Cone => cone::run(context, slots),
        Stage::Interfere => interfere::run(context, slots),
        Stage::Faces => faces::run(context, slots),
        Stage::Deposit => deposit::run(context, slots, film),
        Stage::Interact => interact::run(context, slots),
    }
}
