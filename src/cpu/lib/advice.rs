//! Finds the guide's entries for an edge and for a cell. `layout::GUIDE_EDGES` describes them.

use crate::cpu::Context;
use crate::layout::{ADVICE_SIZE, ADVICE_TAG, GUIDE_EDGES, GUIDE_TILE_SIDE, Params, Sensor};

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

    /// The walks that unit power is worth in a cell of the film.
    pub fn cell_worth(&self, cell: u32) -> f32 {
        let side = self.guide[(self.params.guide + GUIDE_TILE_SIDE) as usize] as u32;
        self.guide[(self.params.first_tile() + self.params.sensor.tile(cell, side)) as usize]
    }
}
