//! The state of a path in flight.
//!
//! A path is built first, from central rays and thin cones. Each time it crosses the sensor, a
//! `Walk` goes over it again with the full beam, now that every distance is known.

use glam::{UVec2, UVec4, Vec2, Vec3, Vec4};

use crate::geometry::records::Cone;
use crate::math::NONE;
use crate::physics::field::Field;
use crate::physics::front::Front;

constants! {
    // Which term of a region the path itself took.
    OWN_PASSING = 0;
    OWN_REFLECTED = 1;
    OWN_TRANSMITTED = 2;
    OWN_DIFFRACTED = 3;

    // What `propagate` does next on a segment.
    TASK_LAUNCH = 0;
    TASK_DEPART = 1;
    TASK_NARROW = 2;
    TASK_WIDE = 3;
    TASK_ARRIVE = 4;
    TASK_LEAVE = 5;

    /// The paper's B and B_max: the first and the longest ballistic segment, in wavelengths.
    FIRST_STRIDE = 10;
    LONGEST_STRIDE = 1024;

    /// Edges handed from `cone` to `interfere` at a time. A region may take many such batches.
    BATCH = 12;
    /// Facets that a region names before it accepts reflections from every facet.
    NAMED_FACETS = 4;
}

/// The stages of a path's life, in the order in which the GPU dispatches them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Source,
    Trace,
    SampleEdge,
    Propagate,
    Ballistic,
    Cone,
    Interfere,
    Faces,
    Deposit,
    Interact,
}

impl Stage {
    pub const ALL: [Self; 10] = [
        Self::Source,
        Self::Trace,
        Self::SampleEdge,
        Self::Propagate,
        Self::Ballistic,
        Self::Cone,
        Self::Interfere,
        Self::Faces,
        Self::Deposit,
        Self::Interact,
    ];
}

records! {
    /// The edge that a segment diffracts at, drawn from all that its core meets.
    struct EdgeSample {
        edge: u32,
        /// Where the central ray comes closest: along the ray, and along the edge.
        depth: f32,
        along: f32,
        /// The core's profile K there, over the chances of drawing the edge and each of its rays.
        density: f32,
        /// The antenna's gain towards the edge.
        gain: f32,
        /// The rays that it would send if it were in sight, for the guide's pilots.
        tried: u32,
        /// How many rays all the edges met so far are worth.
        demand: f32,
        /// What is left of the random number that draws the edge.
        draw: f32,
        /// How many rays leave the edge, and how many of them have done so.
        rays: u32,
        sent: u32,
        /// 1 over the chance that this segment looks for edges, or 0 if it does not.
        seeking: f32,
    }

    struct Path {
        /// At the origin of the current segment.
        front: Front,
        /// The field, which is exact until the path takes an edge. From there on it is a guess, that
        /// steers splitting and roulette and nothing else.
        field: Field,
        /// Selects the path's random numbers.
        key: UVec2,
        edge_sample: EdgeSample,
        /// Interactions so far, which is also the current segment's index.
        depth: u32,
        diffractions: u32,
        /// The triangle that ends the current segment, or `NONE`, and how far away it is.
        hit: u32,
        reach: f32,
        /// The estimator without the field and the gain: densities, 1 over probabilities, and what the
        /// air has kept.
        weight: f32,
        /// The antenna's gain along this path.
        gain: f32,
        /// Unpolarised power that surfaces have left, for their own roulette.
        throughput: f32,
        /// The random number that turns the next Keller cone's rays, and that meets roulette at the sensor.
        fan_draw: f32,
        /// Where the current segment crosses the sensor, and 1 over the chance that it counts.
        crossing: f32,
        cell: u32,
        boost: f32,
        /// Rays that edges have sent for this sample, on all of its branches.
        branches: u32,
        /// Where a GPU kernel resumes a traversal that it broke off.
        node: u32,
        /// The sample's index modulo the sensor's `groups`.
        group: u32,
        /// See `Crossing`. It is divided by what the air keeps of this segment's power so far.
        facing: f32,
        /// The guide's entry for the last edge or the antenna, or `NONE` where nothing diffracts.
        guide_entry: u32,
        /// Where in that edge's fan the ray left, from 0 to 1, for the guide's pilots.
        fan_place: f32,
        /// That of `hit`, which spares `interact` a binding.
        material: u32,
        _pad: u32,
    }

    /// An edge that the path has taken. When the branch ends, the path goes back to it.
    struct Fork {
        path: Path,
        /// The beam that arrives there, which is the same for all branches.
        beam: Beam,
        /// 1 once a walk has worked that out.
        known: u32,
        _pad: [u32; 3],
    }

    /// The path's own way through a region: from a point source `back` before the pivot, to a
    /// target `onward` after it. Both are unfolded through any mirrors.
    struct Route {
        pivot: Vec3,
        back: f32,
        incoming: Vec3,
        onward: f32,
        outgoing: Vec3,
        _pad: u32,
    }

    /// A stretch of cone in which to look for terms that interfere with the path.
    struct Scan {
        cone: Cone,
        route: Route,
        /// Terms lie in front of both planes: beyond them the path is somewhere else.
        entry: Vec4,
        exit: Vec4,
        /// The mirror, for `OWN_REFLECTED`. For `OWN_PASSING`, the faces of the edge ahead.
        planes: [Vec4; 2],
        near: f32,
        far: f32,
        own: u32,
        /// The edge, for `OWN_DIFFRACTED`.
        own_edge: u32,
        /// Bounds `Walk::relevance` over the scan, for `Traversal::within`.
        limit: Vec3,
        _pad: u32,
    }

    /// The terms of one region, summed so far.
    struct Region {
        /// Σ E
        sum: Field,
        route: Route,
        /// Facets that an edge of the region bounds, and that may reflect to the target.
        facets: UVec4,
        /// Σ |E|²
        power: f32,
        near: f32,
        far: f32,
        open: u32,
        /// How far the terms lie from the pivot, along the next beam's two axes.
        extent: Vec2,
        facet_count: u32,
        triangles: u32,
    }

    /// An edge in a cone, ordered by depth and then by index.
    struct Member {
        depth: f32,
        edge: u32,
    }

    /// The nearest edges of a scan that come after `last`.
    struct Batch {
        members: [Member; BATCH as usize],
        last: Member,
        count: u32,
        /// The first member that `interfere` has not used.
        next: u32,
    }

    /// A beam at the origin of a segment.
    struct Beam {
        field: Field,
        front: Front,
        /// At the leg's start: major semi-axis, its slope, and the stretch of `u` and `v`.
        envelope: Vec4,
        segment: u32,
        diffractions: u32,
        /// The product of the closed regions' ρ.
        coherence: f32,
        /// The next ballistic segment's length B, or 0 once the envelope has resumed.
        stride: f32,
    }

    /// A beam on its way along a finished path.
    struct Walk {
        beam: Beam,
        /// The field after the vertex ahead.
        scattered: Field,
        /// Σ area, Σ area², Σ triangles and Σ triangles² over `regions`.
        census: Vec4,
        /// The path's direction at the antenna.
        launch: Vec3,
        task: u32,
        /// From the segment's origin to the end of its leg.
        remaining: f32,
        /// The path's depth once it has ended this leg.
        leg_depth: u32,
        /// The depth along the segment at which the envelope resumes.
        resume: f32,
        regions: u32,
        /// 1 if this walk's regions are measured for the statistics.
        measured: u32,
        /// The width over which the leg's end averages the field: a cell, or an edge's core.
        filter_width: f32,
        /// 1 after a diffuse reflection, beyond which there are no regions.
        as_ray: u32,
        /// How far the wave runs over a body at the vertex ahead.
        run_length: f32,
        scan: Scan,
        region: Region,
        batch: Batch,
    }
}

impl Path {
    /// About what the path would add to the film here.
    pub fn power(&self) -> f32 {
        self.weight * self.gain * self.field.power()
    }

    /// The stage that follows a segment's tracing, and its deposit if it has one.
    pub fn after_trace(&self) -> Stage {
        if self.edge_sample.seeking > 0.0 { Stage::SampleEdge } else { self.after_edge_sample() }
    }

    pub fn after_edge_sample(&self) -> Stage {
        let ended = self.hit == NONE && self.edge_sample.rays == 0 && self.diffractions == 0;
        if ended { Stage::Source } else { Stage::Interact }
    }
}
