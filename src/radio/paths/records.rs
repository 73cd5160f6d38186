//! What the kernels of the path solver read and write.

use glam::{UVec4, Vec2, Vec3, Vec4};

constants! {
    // Which side of a link an antenna is on.
    TRANSMITTING = 0;
    RECEIVING = 1;
    /// Marks a sighting of an antenna, not of an edge.
    SIGHTED_ANTENNA = 1 << 31;
}

records! {
    /// What stays fixed during a search.
    struct Setup {
        wavelength: f32,
        wavenumber: f32,
        transmission: u32,
        diffraction: u32,
        /// Of the sphere round the geometry.
        center: Vec3,
        radius: f32,
        max_depth: u32,
        /// No walk's leg is longer.
        reach: f32,
        _pad: [u32; 2],
    }

    /// A facet, as one plane.
    struct Mirror {
        plane: Vec4,
        /// How far its triangles stray from that.
        thickness: f32,
        _pad: [u32; 3],
    }

    /// Some walks from one antenna, or on from an edge that an earlier walk has sighted.
    struct Launch {
        /// The antenna, or where the wave at the edge seems to come from.
        position: Vec3,
        /// `TRANSMITTING` or `RECEIVING`.
        side: u32,
        scramble: UVec4,
        /// Their places in the antenna's even sequence of directions.
        first: u32,
        count: u32,
        /// The slope of the cones that look for the other side's antennas: before any edge, and after one.
        spread: f32,
        edge_spread: f32,
        /// `NONE` for an antenna. The rest are those of its `Sighting`, with the steps and walls as one depth.
        edge: u32,
        strength: f32,
        depth: u32,
        _pad: u32,
    }

    /// A walk at the start of a leg.
    struct State {
        origin: Vec3,
        /// From the antenna.
        travelled: f32,
        direction: Vec3,
        /// From the last edge, or else the antenna.
        since_edge: f32,
        /// The last edge's |D|² and the length of the leg before it, or 0.
        turn: Vec2,
        /// The part of `since_edge` that is within the geometry.
        local: f32,
        /// What surfaces and all edges but the last have left.
        strength: f32,
        walls: u32,
        _pad: [u32; 3],
    }

    /// A point of a path on an edge, or its end.
    struct Knot {
        /// The edge's line, and the point's place on it.
        anchor: Vec3,
        along: f32,
        direction: Vec3,
        /// With `last`, where it stops in a corner. An end that stands on a surface is none.
        first: f32,
        /// The line's image, as the knot before sees it.
        image_anchor: Vec3,
        last: f32,
        image_direction: Vec3,
        /// With `shift`, the coefficients of the tridiagonal system that elimination leaves.
        upper: f32,
        /// The leg that arrives, unfolded.
        leg: Vec3,
        /// In the end, the solution.
        shift: f32,
    }

    /// An edge or an antenna that a walk's cone has met.
    struct Sighting {
        /// Where the wave seems to come from.
        source: Vec3,
        /// The edge, or the antenna with `SIGHTED_ANTENNA`.
        item: u32,
        /// Roughly what the way has left of the power that free space would bring; and that over the squared distance.
        strength: f32,
        power: f32,
        /// How many of the walk's steps lead there, and how many walls it has crossed too.
        steps: u32,
        walls: u32,
        /// Where the leg starts, and the place along the edge that it passes.
        origin: Vec3,
        along: f32,
    }
}
