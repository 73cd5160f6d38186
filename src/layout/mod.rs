//! The records that both back ends read and write, byte for byte.
//!
//! Each has a WGSL twin in `shaders/lib/`, and a test compares their fields, offsets and sizes.
//! A field whose name starts with `_` is padding that WGSL adds by itself.

/// Declares plain records, and lists their fields for the layout test.
macro_rules! records {
    ($($(#[$doc:meta])* struct $name:ident { $($(#[$field_doc:meta])* $field:ident: $kind:ty,)* })*) => {
        $(
            $(#[$doc])*
            #[repr(C)]
            #[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
            pub(crate) struct $name { $($(#[$field_doc])* pub $field: $kind,)* }

            // Derived, it would stop at arrays of 32.
            impl Default for $name {
                fn default() -> Self {
                    bytemuck::Zeroable::zeroed()
                }
            }
        )*

        #[cfg(test)]
        pub(super) fn records() -> Vec<super::Record> {
            vec![$(super::Record {
                name: stringify!($name),
                size: size_of::<$name>(),
                fields: vec![$((stringify!($field), std::mem::offset_of!($name, $field))),*],
            }),*]
        }
    };
}

/// Declares integer constants, and hands the same ones to the shaders.
macro_rules! constants {
    ($($(#[$doc:meta])* $name:ident = $value:expr;)*) => {
        $($(#[$doc])* pub(crate) const $name: u32 = $value;)*
        pub(crate) const CONSTANTS: &[(&str, u32)] = &[$((stringify!($name), $name)),*];
    };
}

pub(crate) mod light;
mod path;
mod queue;
mod scene;

pub(crate) use path::*;
pub(crate) use queue::*;
pub(crate) use scene::*;

constants! {
    /// No triangle, edge or item.
    NONE = u32::MAX;

    /// The most distinct materials in a scene: they are kept in a uniform buffer.
    MATERIAL_LIMIT = 1024;
    MATERIAL_SLAB = 0;
    MATERIAL_CONDUCTOR = 1;
    MATERIAL_BLACK = 2;

    PATTERN_UNIFORM = 0;
    PATTERN_SHORT_DIPOLE = 1;
    PATTERN_HALF_WAVE_DIPOLE = 2;
    PATTERN_TR38901 = 3;
    PATTERN_MEASURED = 4;
    // An antenna's tables are in the uniform `Params`, which these keep under 16 KiB.
    /// Losses round each of a measured pattern's two circles.
    CUT_SAMPLES = 720;
    /// The most elements in an array.
    ELEMENT_LIMIT = 1024;

    SENSOR_PLANE = 0;
    SENSOR_FLOORS = 1;
    SENSOR_TERRAIN = 2;
    SENSOR_POINTS = 3;

    // How a segment starts. After the first, `EMITTED` is a diffuse reflection.
    EMITTED = 0;
    REFLECTED = 1;
    TRANSMITTED = 2;
    DIFFRACTED = 3;

    // Which term of a region the path itself took.
    OWN_PASSING = 0;
    OWN_REFLECTED = 1;
    OWN_TRANSMITTED = 2;
    OWN_DIFFRACTED = 3;

    // What `carry` does next on a segment.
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

    // A transmitter's guide holds three tables. The first cuts the launch directions into rows,
    // and each row into columns, that are all equally likely.
    GUIDE_ROWS = 128;
    GUIDE_COLUMNS = 128;
    /// The side of the third table's tiles, in cells.
    GUIDE_TILE_SIDE = GUIDE_ROWS + 1 + GUIDE_ROWS * (GUIDE_COLUMNS + 1);
    /// The second has `advice_count` entries for edges, one for other edges, and one for the antenna.
    /// The third has the walks that unit power is worth in each tile of the sensor.
    GUIDE_EDGES = (GUIDE_TILE_SIDE + 1).next_multiple_of(ADVICE_SIZE);

    // The parts of an entry for an edge.
    /// Which of the edges that share the entry it is for, from 1.
    ADVICE_TAG = 0;
    /// The rays that unit power is worth, and the fewest that the edge sends on average.
    ADVICE_WORTH = 1;
    ADVICE_LEAST_RAYS = 2;
    /// The chance that one of their segments looks for edges: for unit power, and the least.
    ADVICE_SEEKING = 3;
    ADVICE_LEAST_SEEKING = 4;
    /// The bounds of equally likely slices of `Wedge::fan_domain`, from 0 to 1.
    ADVICE_BOUNDS = 5;
    FAN_SLICES = 26;
    ADVICE_SIZE = ADVICE_BOUNDS + FAN_SLICES + 1;

    /// 32-bit words in a film cell.
    CELL_WORDS = 5;
    /// A cell's bits below the binary point.
    CELL_FRACTION_BITS = 104;
    /// The film starts with the census: regions, Σ area, Σ area², Σ triangles, Σ triangles².
    CENSUS_CELLS = 5;
    /// The census is scaled down by this power of two, so that squared areas cannot fill a cell.
    CENSUS_SHIFT = 32;

    // Bits of the fault word that the host reads.
    FAULT_FILM_FULL = 1;
    FAULT_NOT_FINITE = 2;
    FAULT_LOOP_CUT = 4;
    /// A region of light had too many edges, and was left to rays. The run goes on.
    FAULT_CROWDED = 8;
}

/// The stages of a path's life, in the order in which the GPU dispatches them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Source,
    Trace,
    Feed,
    Carry,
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
        Self::Feed,
        Self::Carry,
        Self::Ballistic,
        Self::Cone,
        Self::Interfere,
        Self::Faces,
        Self::Deposit,
        Self::Interact,
    ];
}

#[cfg(test)]
pub(crate) struct Record {
    pub name: &'static str,
    pub size: usize,
    pub fields: Vec<(&'static str, usize)>,
}

#[cfg(test)]
pub(crate) fn records() -> Vec<Record> {
    [scene::records(), path::records(), queue::records()].into_iter().flatten().collect()
}
