//! The state of a path in flight.
//!
//! A path is built first, from central rays and thin cones. Each time it crosses the sensor, a
//! `Walk` goes over it again with the full beam, now that every distance is known.

use glam::{UVec2, UVec4, Vec2, Vec3, Vec4};

use super::{BATCH, REFLECTED, TRANSMITTED};

records! {
    /// One straight piece of a path.
    struct Segment {
        origin: Vec3,
        length: f32,
        direction: Vec3,
        /// The triangle or edge that it leaves, times 4, plus how it does so (`EMITTED`, ...).
        start: u32,
    }

    /// A wavefront's principal axes, and its radii of curvature along them.
    ///
    /// After an edge, `u` lies along the edge. `radius_v` is always the length of the leg so far.
    struct Front {
        u: Vec3,
        radius_u: f32,
        v: Vec3,
        radius_v: f32,
    }

    /// The edge that a segment offers to diffract at, drawn from all that its core meets.
    struct Feed {
        edge: u32,
        /// Where the central ray comes closest: along the ray, and along the edge.
        depth: f32,
        along: f32,
        /// The core's profile K there, over this edge's share of `total`.
        density: f32,
        total: f32,
        /// What is left of the random number that draws the edge.
        draw: f32,
    }

    struct Path {
        /// At the origin of the current segment.
        front: Front,
        feed: Feed,
        /// Selects the path's random numbers.
        key: UVec2,
        /// Interactions so far, which is also the current segment's index.
        depth: u32,
        goal: u32,
        diffractions: u32,
        /// The triangle that ends the current segment, or `NONE`.
        hit: u32,
        /// All of the estimator but the field: densities, gain and the inverse of probabilities.
        weight: f32,
        /// The antenna's gain along this path.
        gain: f32,
        /// Unpolarised power left by surfaces. It steers Russian roulette, nothing else.
        throughput: f32,
        /// A well-spread random number, kept for the first Keller cone.
        fan_draw: f32,
        /// Where the current segment crosses the sensor.
        crossing: f32,
        cell: u32,
        /// Where a GPU kernel resumes a traversal that it broke off.
        node: u32,
        /// The sample's index modulo the sensor's `groups`.
        group: u32,
    }

    /// A complex electric field vector; time goes as exp(+jωt).
    struct Field {
        re: Vec3,
        _pad: u32,
        im: Vec3,
        _tail: u32,
    }

    /// An elliptical cone of constant eccentricity.
    ///
    /// It holds the points p with |(p·x_axis, p·y_axis)| ≤ radius + slope p·direction.
    struct Cone {
        origin: Vec3,
        /// The major semi-axis at the origin.
        radius: f32,
        direction: Vec3,
        slope: f32,
        /// The ellipse's axes, each as long as the major semi-axis over its own.
        x_axis: Vec3,
        _pad: u32,
        y_axis: Vec3,
        _tail: u32,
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

    /// A beam on its way along a finished path.
    struct Walk {
        field: Field,
        /// The field after the vertex ahead.
        scattered: Field,
        front: Front,
        /// At the leg's start: major semi-axis, its slope, and the stretch of `u` and `v`.
        envelope: Vec4,
        /// Σ area, Σ area², Σ triangles and Σ triangles² over `regions`.
        census: Vec4,
        /// The path's direction at the antenna.
        launch: Vec3,
        first_leg: u32,
        segment: u32,
        task: u32,
        /// From the segment's origin to the end of its leg.
        remaining: f32,
        /// The product of the closed regions' ρ.
        coherence: f32,
        /// The next ballistic segment's length B, or 0 once the envelope has resumed.
        stride: f32,
        /// The depth at which it resumes.
        resume: f32,
        regions: u32,
        /// 1 if this walk's regions are measured for the statistics.
        measured: u32,
        scan: Scan,
        region: Region,
        batch: Batch,
    }
}

impl Segment {
    pub fn kind(&self) -> u32 {
        self.start & 3
    }

    pub fn item(&self) -> usize {
        (self.start >> 2) as usize
    }

    pub fn leaves_surface(&self) -> bool {
        matches!(self.kind(), REFLECTED | TRANSMITTED)
    }

    pub fn at(&self, depth: f32) -> Vec3 {
        self.origin + depth * self.direction
    }
}
