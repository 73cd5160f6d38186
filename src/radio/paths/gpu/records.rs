//! What only the kernels keep: the state between two stages, and the lists that pass to and from the host.

use glam::{UVec4, Vec3};

use crate::geometry::records::Segment;
use crate::radio::field::vertex::Vertex;
use crate::radio::paths::records::{Sighting, State};

/// In the order of a round's dispatches. `Trace` and `Shadow` cast the rays that the others ask for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stage {
    Source,
    Trace,
    // A walk's leg, which `Advance` ends.
    Antennas,
    Edges,
    Turn,
    // A candidate.
    Solve,
    Mend,
    Land,
    Cross,
    Shadow,
    Advance,
}

impl Stage {
    pub const ALL: [Self; 11] = {
        use Stage::*;
        [Source, Trace, Antennas, Edges, Turn, Solve, Mend, Land, Cross, Shadow, Advance]
    };
}

constants! {
    // What a batch's samples are, which is also its layer.
    WALKING = 0;
    EVALUATING = 1;

    // Bindings.
    BATCH = 0;
    SETUP = 7;
    SLOTS = 8;
    LAUNCHES = 20;
    REQUESTS = 21;
    /// A walk has `max_depth` places for its steps. A candidate has one for each, and one for its end.
    SEQUENCES = 22;
    /// A candidate's are at the same places as its steps.
    VERTICES = 23;
    KNOTS = 24;
    /// The number of notes and whether they overflowed; then each sample's legs and steps, or zeros for no path.
    REPORT = 25;
    NOTES = 26;
}

records! {
    struct Batch {
        task: u32,
        /// For notes.
        room: u32,
        _pad: [u32; 2],
    }

    /// A candidate.
    struct Request {
        start: Vec3,
        /// Its first place in `SEQUENCES`.
        first: u32,
        end: Vec3,
        /// Of its steps.
        count: u32,
    }

    /// A walk's note.
    struct Sighted {
        sighting: Sighting,
        number: u32,
        _pad: [u32; 3],
    }

    /// A candidate's note: a wall that its path crosses.
    struct Wall {
        vertex: Vertex,
        number: u32,
        leg: u32,
        /// It rises along the leg.
        order: u32,
        _pad: u32,
    }

    struct Sightline {
        start: Vec3,
        _pad: u32,
        end: Vec3,
        _tail: u32,
    }

    struct Walk {
        state: State,
        /// What follows the edge `chosen`, which the wave leaves by the edge `left`, if shadow rays clear that.
        turned: State,
        /// The leg's random bits.
        random: UVec4,
        /// The leg's depth on its path; and the walk's own legs and steps so far.
        depth: u32,
        legs: u32,
        taken: u32,
        /// The edge with the lowest lot so far, or `NONE`.
        chosen: u32,
        lot: f32,
        left: u32,
        _pad: [u32; 2],
    }

    /// A candidate while it is evaluated.
    struct Trial {
        request: Request,
        /// Of `Solve`, if it is to go on.
        iteration: u32,
        last_knot: u32,
        /// The vertex that a stage has come to, and whether it has asked for a ray there.
        index: u32,
        has_asked: u32,
        /// Whether a run over a body ends elsewhere than was guessed, and how often that has been mended.
        has_changed: u32,
        mendings: u32,
        /// Whether something stands on such a run.
        is_barred: u32,
        /// The walls that it may still cross, and whether the leg's ray starts at its end.
        walls: u32,
        is_backwards: u32,
        _pad: [u32; 3],
    }

    /// A place in the pool.
    struct Slot {
        /// The ray for `Trace`, which cuts it short at the first triangle and puts that in `start`.
        leg: Segment,
        /// Those for `Shadow`, how many it has yet to test, and its answer.
        sightlines: [Sightline; 3],
        untested: u32,
        is_blocked: u32,
        /// The stage that has asked for either.
        then: u32,
        /// Where a traversal goes on, or 0.
        node: u32,
        /// The sample's, in its batch.
        number: u32,
        _pad: [u32; 3],
        walk: Walk,
        trial: Trial,
    }
}
