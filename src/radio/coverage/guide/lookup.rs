//! Finds the guide's entries for an edge and for a cell. `lookup::GUIDE_EDGES` describes them.

use glam::Vec3;

use crate::math::NONE;
use crate::math::prefetch::prefetch;
use crate::radio::coverage::Context;
use crate::radio::coverage::records::Path;
use crate::radio::coverage::sensor::cell_at;
use crate::radio::records::{Params, SENSOR_PLANE, SENSOR_TERRAIN, Sensor};

constants! {
    // A transmitter's guide holds three tables. The first cuts the launch directions into rows,
    // and each row into columns, that are all equally likely.
    GUIDE_ROWS = 128;
    GUIDE_COLUMNS = 128;
    /// The side of the third table's tiles, in cells.
    GUIDE_TILE_SIDE = GUIDE_ROWS + 1 + GUIDE_ROWS * (GUIDE_COLUMNS + 1);
    /// The second has `entry_count` entries for edges, one for other edges, and one for the antenna.
    /// The third has the walks that unit power is worth in each tile of the sensor.
    GUIDE_EDGES = (GUIDE_TILE_SIDE + 1).next_multiple_of(ENTRY_SIZE);

    // The parts of an entry for an edge.
    /// Which of the edges that share the entry it is for, from 1.
    ENTRY_TAG = 0;
    /// The rays that unit power is worth, and the fewest that the edge sends on average.
    ENTRY_WORTH = 1;
    ENTRY_LEAST_RAYS = 2;
    /// The chance that one of their segments looks for edges: for unit power, and the least.
    ENTRY_SEEKING = 3;
    ENTRY_LEAST_SEEKING = 4;
    /// The bounds of equally likely slices of `Wedge::fan_domain`, from 0 to 1.
    ENTRY_BOUNDS = 5;
    FAN_SLICES = 26;
    ENTRY_SIZE = ENTRY_BOUNDS + FAN_SLICES + 1;

    /// A bounce costs far less than a walk or a search for edges, so it is this much likelier.
    BOUNCES_PER_WALK: f32 = 4.0;
    BOUNCES_PER_SEEK: f32 = 2.0;

    /// The least chance to bounce: the path may land in a far darker part of the map, which only such paths reach.
    LEAST_BOUNCING: f32 = 0.5;
}

impl Params {
    /// Where entry `index` of the edges' table starts in the guide.
    fn entry_at(&self, index: u32) -> u32 {
        self.guide + GUIDE_EDGES + index * ENTRY_SIZE
    }

    /// The entry for rays from the antenna.
    pub fn launch_entry(&self) -> u32 {
        self.entry_at(self.entry_count + 1)
    }

    fn first_tile(&self) -> u32 {
        self.entry_at(self.entry_count + 2)
    }

    /// Where this transmitter's guide ends.
    pub fn guide_end(&self) -> u32 {
        self.first_tile() + self.tile_count
    }
}

impl Sensor {
    /// The square of `side` cells that holds a cell of the film.
    pub fn tile(&self, cell: u32, side: u32) -> u32 {
        let index = cell - self.first_cell;
        index / self.columns / side * self.columns.div_ceil(side) + index % self.columns / side
    }
}

impl Context<'_> {
    /// Where the entry for an edge starts in the guide.
    pub fn guide_entry(&self, edge: u32) -> u32 {
        let count = self.params.entry_count;
        let own = self.params.entry_at(edge % count);
        let known = self.guide[(own + ENTRY_TAG) as usize] == (edge / count + 1) as f32;
        if known { own } else { self.params.entry_at(count) }
    }

    pub fn prefetch_entry(&self, edge: u32) {
        let entries = self.guide[self.params.entry_at(0) as usize..].as_chunks::<{ ENTRY_SIZE as usize }>().0;
        prefetch(entries, (edge % self.params.entry_count) as usize);
    }

    /// The walks that unit power is worth in a cell of the film.
    pub fn cell_worth(&self, cell: u32) -> f32 {
        let side = self.guide[(self.params.guide + GUIDE_TILE_SIDE) as usize] as u32;
        self.guide[(self.params.first_tile() + self.params.sensor.tile(cell, side)) as usize]
    }

    /// The chances that a diffracted path deserves to go on from a surface at `point`. The first is for
    /// unit field that crosses the map squarely beside there, the second for unit field that may light
    /// an edge, and the third is the least.
    #[inline]
    pub fn prospects(&self, path: &Path, point: Vec3) -> Vec3 {
        let sensor = &self.params.sensor;
        let guided = path.diffractions > 0
            && path.guide_entry != NONE
            && matches!(sensor.kind, SENSOR_PLANE | SENSOR_TERRAIN);
        let Some(cell) = guided.then(|| cell_at(sensor, point, 0)).flatten() else { return Vec3::Z };
        let (guide_entry, weight) = (&self.guide[path.guide_entry as usize..], path.weight * path.gain);
        let seeking =
            if path.depth + 1 < self.params.max_depth { guide_entry[ENTRY_SEEKING as usize] } else { 0.0 };
        Vec3::new(
            (BOUNCES_PER_WALK * self.cell_worth(cell) * weight).min(1e30),
            (BOUNCES_PER_SEEK * seeking * weight).min(1e30),
            (BOUNCES_PER_SEEK * guide_entry[ENTRY_LEAST_SEEKING as usize]).max(LEAST_BOUNCING),
        )
    }
}
