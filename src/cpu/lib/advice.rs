//! Finds the guide's entries for an edge and for a cell. `layout::GUIDE_EDGES` describes them.

use glam::Vec3;

use super::fetch::prefetch;
use super::sensor::cell_at;
use crate::cpu::Context;
use crate::layout::{
    ADVICE_LEAST_SEEKING, ADVICE_SEEKING, ADVICE_SIZE, ADVICE_TAG, GUIDE_EDGES, GUIDE_TILE_SIDE, NONE,
    Params, Path, SENSOR_PLANE, SENSOR_TERRAIN, Sensor,
};

/// A bounce costs far less than a walk or a search for edges, so it is this much likelier.
const BOUNCES_PER_WALK: f32 = 4.0;
const BOUNCES_PER_SEEK: f32 = 2.0;

/// The least chance to bounce: the path may land in a far darker part of the map, which only such paths reach.
const LEAST_BOUNCING: f32 = 0.5;

impl Params {
    /// Where entry `index` of the edges' table starts in the guide.
    fn advice_at(&self, index: u32) -> u32 {
        self.guide + GUIDE_EDGES + index * ADVICE_SIZE
    }

    /// The entry for rays from the antenna.
    pub fn launch_advice(&self) -> u32 {
        self.advice_at(self.advice_count + 1)
    }

    fn first_tile(&self) -> u32 {
        self.advice_at(self.advice_count + 2)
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
    pub fn advice(&self, edge: u32) -> u32 {
        let count = self.params.advice_count;
        let own = self.params.advice_at(edge % count);
        let known = self.guide[(own + ADVICE_TAG) as usize] == (edge / count + 1) as f32;
        if known { own } else { self.params.advice_at(count) }
    }

    pub fn prefetch_advice(&self, edge: u32) {
        let entries =
            self.guide[self.params.advice_at(0) as usize..].as_chunks::<{ ADVICE_SIZE as usize }>().0;
        prefetch(entries, (edge % self.params.advice_count) as usize);
    }

    /// The walks that unit power is worth in a cell of the film.
    pub fn cell_worth(&self, cell: u32) -> f32 {
        let side = self.guide[(self.params.guide + GUIDE_TILE_SIDE) as usize] as u32;
        self.guide[(self.params.first_tile() + self.params.sensor.tile(cell, side)) as usize]
    }

    /// The chances that a diffracted path deserves to go on from a surface at `point`. The first is for
    /// unit field that crosses the map squarely beside there, the second for unit field that may feed
    /// an edge, and the third is the least.
    #[inline]
    pub fn prospects(&self, path: &Path, point: Vec3) -> Vec3 {
        let sensor = &self.params.sensor;
        let guided = path.diffractions > 0
            && path.advice != NONE
            && matches!(sensor.kind, SENSOR_PLANE | SENSOR_TERRAIN);
        let Some(cell) = guided.then(|| cell_at(sensor, point, 0)).flatten() else { return Vec3::Z };
        let (advice, weight) = (&self.guide[path.advice as usize..], path.weight * path.gain);
        let seeking =
            if path.depth + 1 < self.params.max_depth { advice[ADVICE_SEEKING as usize] } else { 0.0 };
        Vec3::new(
            (BOUNCES_PER_WALK * self.cell_worth(cell) * weight).min(1e30),
            (BOUNCES_PER_SEEK * seeking * weight).min(1e30),
            (BOUNCES_PER_SEEK * advice[ADVICE_LEAST_SEEKING as usize]).max(LEAST_BOUNCING),
        )
    }
}
