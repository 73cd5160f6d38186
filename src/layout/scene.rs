//! Records that stay fixed while a batch is traced. Positions are relative to the world's origin.

use glam::{UVec2, UVec4, Vec2, Vec3, Vec4};

use super::{CUT_SAMPLES, ELEMENT_LIMIT};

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

    struct Material {
        /// Complex relative permittivity η = ε′ − jσ/(ωε₀).
        permittivity: Vec2,
        /// Wavenumber times thickness.
        phase_depth: f32,
        kind: u32,
        /// Scattered over mirrored power, S² / (1 − S²).
        scattering: f32,
        /// The share of scattered power that changes polarisation.
        crossing: f32,
        _pad: UVec2,
    }

    struct Antenna {
        position: Vec3,
        /// Of one element, at its peak.
        gain: f32,
        forward: Vec3,
        /// Half the sector's width in azimuth.
        half_azimuth: f32,
        left: Vec3,
        /// Half its width in elevation.
        half_elevation: f32,
        up: Vec3,
        pattern: u32,
        /// The unit field's complex components along θ̂ and φ̂.
        jones: Vec4,
        /// Wavenumber times the spacing of the array's columns, and of its rows.
        phase_steps: Vec2,
        rows: u32,
        columns: u32,
        /// Where a measured pattern's vertical cut lies, in turns clockwise from the boresight.
        cut_bearing: f32,
        _pad: [u32; 3],
        /// Losses in dB: clockwise from the vertical cut, and then down it from the horizon.
        cuts: [Vec4; CUT_SAMPLES as usize / 2],
        /// Complex, down each of the array's columns.
        weights: [Vec4; ELEMENT_LIMIT as usize / 2],
    }

    struct Sensor {
        center: Vec3,
        columns: u32,
        right: Vec3,
        rows: u32,
        up: Vec3,
        /// The film cell of this layer's first row and column.
        first_cell: u32,
        half_size: Vec2,
        /// A cell's shorter side, or a receiver's full diameter.
        grain: f32,
        /// The groups that `film::noise` compares, and the cells in all layers of each.
        groups: u32,
        group_stride: u32,
        kind: u32,
        /// Of terrain, along `right` and `up`.
        patches: UVec2,
        /// Each has `rows` of its own, after those of the one before.
        floors: u32,
        /// How far its parts reach from the plane.
        bulge: f32,
        _pad: UVec2,
    }

    /// A `Node` in the tree of a sensor's parts.
    struct Mark {
        center: Vec3,
        skip: u32,
        half: Vec3,
        item: u32,
        /// A floor's rise, the z of a patch's four corners, or a receiver's centre and radius.
        shape: Vec4,
    }

    /// One batch of samples from one transmitter.
    struct Params {
        antenna: Antenna,
        sensor: Sensor,
        /// Random bits drawn from the seed and the transmitter's number.
        scramble: UVec4,
        /// The low and high words of the first sample's index.
        first_sample: UVec2,
        sample_count: u32,
        /// Where this transmitter's guide starts.
        guide: u32,
        wavelength: f32,
        wavenumber: f32,
        /// The source beam's radius a₀, and its tan α.
        beam_radius: f32,
        beam_slope: f32,
        /// No two points of the scene are farther apart.
        diameter: f32,
        max_depth: u32,
        diffraction: u32,
        transmission: u32,
        /// The guide's entries for edges, and the most tiles that it has room for.
        advice_count: u32,
        tile_count: u32,
        _pad: [u32; 2],
    }
}
