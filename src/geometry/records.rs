//! Triangles, edges, trees, rays and cones, as both back ends read them. Positions are relative to the
//! geometry's origin.

use glam::{UVec2, Vec2, Vec3, Vec4};

constants! {
    // How a segment starts. After the first, `EMITTED` is a diffuse reflection.
    EMITTED = 0;
    REFLECTED = 1;
    TRANSMITTED = 2;
    DIFFRACTED = 3;
}

records! {
    /// A box of a bounding volume hierarchy in depth-first order: its first child follows it.
    struct Node {
        center: Vec3,
        /// The first node after this one's subtree.
        skip: u32,
        half: Vec3,
        /// The one triangle or edge of a leaf, or `NONE`.
        item: u32,
    }

    /// A triangle as rays see it. A plane is (unit normal, offset), so its values are metres.
    #[repr(align(64))]
    struct Planes {
        surface: Vec4,
        /// Positive towards the inside.
        sides: [Vec4; 3],
    }

    /// A triangle as cones see it.
    struct Face {
        a: Vec3,
        material: u32,
        b: Vec3,
        facet: u32,
        c: Vec3,
        _pad: u32,
    }

    /// A diffracting edge. Azimuth turns about `direction` from side 0, through open space.
    struct Wedge {
        /// The point of the edge's line nearest the origin, where f32 is finest.
        anchor: Vec3,
        /// The exterior angle, nπ.
        angle: f32,
        direction: Vec3,
        /// (k R / 2)^⅓, if it is one of a run of edges that stand for a curve of radius R; else 0.
        fock: f32,
        /// From the edge into each side's face; `w` is how far the facet reaches that way.
        tangents: [Vec4; 2],
        /// The edge's ends, as distances from `anchor`.
        span: Vec2,
        materials: UVec2,
        facets: UVec2,
        /// Across each side's face: the parallel edge times 2, plus its side of that face; or `NONE`.
        partners: UVec2,
        /// 1 for each end that is in the open, and 0 for one that stands on a surface.
        free_ends: Vec2,
        _pad: UVec2,
    }

    /// One straight piece of a path.
    struct Segment {
        origin: Vec3,
        length: f32,
        direction: Vec3,
        /// The triangle or edge that it leaves, times 4, plus how it does so (`EMITTED`, ...).
        start: u32,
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
