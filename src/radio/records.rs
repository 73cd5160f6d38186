//! Records that stay fixed while a batch is traced. Positions are relative to the world's origin.

use glam::{UVec2, UVec4, Vec2, Vec3, Vec4};

use crate::physics::Carrier;
use crate::physics::air::Atmosphere;
use crate::physics::antenna::Antenna;

constants! {
    /// The most distinct materials in a scene: they are kept in a uniform buffer.
    MATERIAL_LIMIT = 1024;

    SENSOR_PLANE = 0;
    SENSOR_FLOORS = 1;
    SENSOR_TERRAIN = 2;
    SENSOR_POINTS = 3;

    // The bindings of the `Params` and of the materials.
    PARAMS = 0;
    MATERIALS = 1;
    /// That of the `Receiver`.
    RECEIVER = 32;
}

records! {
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
        filter_width: f32,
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
    struct SensorNode {
        center: Vec3,
        skip: u32,
        half: Vec3,
        item: u32,
        /// A floor's rise, the z of a patch's four corners, or a receiver's centre and radius.
        shape: Vec4,
    }

    /// What the sensor listens with, if it does not simply take all the power.
    struct Receiver {
        /// With the world's axes. Each arrival is turned into the frame of its own cell.
        antenna: Antenna,
        /// 1 if it sums the powers of two polarisations.
        dual: u32,
        _pad: [u32; 3],
    }

    /// One batch of samples from one transmitter.
    struct Params {
        antenna: Antenna,
        sensor: Sensor,
        air: Atmosphere,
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
        entry_count: u32,
        tile_count: u32,
        _pad: [u32; 2],
    }
}

impl Params {
    #[inline(always)]
    pub fn carrier(&self) -> Carrier {
        Carrier {
            wavelength: self.wavelength,
            wavenumber: self.wavenumber,
            transmission: self.transmission == 1,
        }
    }
}
