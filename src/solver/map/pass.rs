//! A pass that is under way.

use std::time::Instant;

use rayon::prelude::*;

use super::atlas::Atlas;
use super::passes::{BLOCK_POINTS, Effort, Passes};
use crate::film::Estimate;
use crate::radio::paths::Kernels;
use crate::radio::paths::map::{Evaluator, Outlines, Site, Spot};
use crate::{Result, Scene};

/// In seconds, about how long the blocks take that are evaluated between two looks at the clock.
const SLICE: f64 = 0.2;
/// A device gets the blocks of up to about this many points at once.
const DEVICE_POINTS: usize = 8192;
/// The pace is known well enough after this share of the blocks, or of the time that is left.
const TRIAL: f64 = 0.06;
/// The relative error that is stated for a cell of one point, which has no spread to measure: 1.8 dB.
const LONE_ERROR: f32 = 0.5;

pub(super) struct Pass {
    pub number: u64,
    /// By transmitter and cell. None has a value until the pass has come there.
    pub values: Vec<Estimate>,
    pub effort: Effort,
    /// How many it has done and has in all, counting each transmitter's.
    blocks: [usize; 2],
    /// The blocks and the seconds since its effort last changed.
    trial: (usize, f64),
}

impl Pass {
    pub fn new(scene: &Scene, passes: &Passes, number: u64) -> Self {
        let layers = scene.transmitters().len();
        let values = vec![Estimate::NONE; layers * scene.cells()];
        Self {
            number,
            values,
            effort: passes.effort,
            blocks: [0, layers * passes.blocks(scene)],
            trial: (0, 0.0),
        }
    }

    pub fn fraction(&self) -> f64 {
        self.blocks[0] as f64 / self.blocks[1] as f64
    }

    /// About how long all of it takes.
    pub fn seconds(&self) -> f64 {
        self.trial.1 * self.blocks[1] as f64 / self.trial.0.max(1) as f64
    }

    /// Evaluates some more blocks.
    pub fn advance(
        &mut self,
        (site, outlines): (Site, &Outlines),
        atlas: &Atlas,
        passes: &Passes,
        kernels: &dyn Kernels,
    ) -> Result<()> {
        let (start, scene, effort) = (Instant::now(), site.scene, self.effort);
        let (each, threads) = (passes.blocks(scene), rayon::current_num_threads());
        let paced = (self.trial.0 as f64 / self.trial.1 * SLICE) as usize;
        // While the device solves one task's sequences, the host works out the other's fields.
        let together = if kernels.is_serial() { paced.clamp(8, DEVICE_POINTS / BLOCK_POINTS) } else { 1 };
        let count = if kernels.is_serial() { threads * together } else { paced.max(2 * threads) };
        let places = Vec::from_iter(self.blocks[0]..self.blocks[1].min(self.blocks[0] + count));
        let tasks =
            Vec::from_iter(places.chunk_by(|a, b| a / each == b / each).flat_map(|own| own.chunks(together)));
        let turns = passes.turns(self.number, effort).len();
        let run = |places: &[usize]| {
            let (layer, mut spots) = (places[0] / each, Vec::new());
            let cells = Vec::from_iter(places.iter().flat_map(|place| passes.block(scene, place % each)));
            cells.iter().for_each(|&cell| {
                passes.add_spots((site, &atlas.grid), (self.number, effort), cell, &mut spots)
            });
            let gains =
                Evaluator::new((site, outlines), (layer, &atlas.learned[layer]), kernels, effort.sure)
                    .gains(&spots)?;
            let found = Vec::from_iter(spots.iter().zip(gains));
            let mut found = found.chunk_by(|a, b| a.0.cell == b.0.cell).peekable();
            let value = |cell: usize| {
                let own = found.next_if(|own| own[0].0.cell == cell).unwrap_or_default();
                (layer * scene.cells() + cell, estimate(own, turns, effort.chance))
            };
            Ok(Vec::from_iter(cells.into_iter().map(value)))
        };
        let values: Vec<_> = tasks.into_par_iter().with_max_len(1).map(run).collect::<Result<_>>()?;
        values.into_iter().flatten().for_each(|(place, value)| self.values[place] = value);
        self.blocks[0] += places.len();
        self.trial = (self.trial.0 + places.len(), self.trial.1 + start.elapsed().as_secs_f64());
        Ok(())
    }

    /// Spends less on the cells that are left, if they would take longer than these seconds.
    pub fn hurry(&mut self, left: f64, may_skip_cells: bool) {
        let (blocks, seconds) = self.trial;
        let needed = (self.blocks[1] - self.blocks[0]) as f64 * seconds / blocks as f64;
        // A last few cells are not skipped for the sake of a moment.
        if needed > left.max(SLICE) + SLICE
            && (blocks as f64 >= TRIAL * self.blocks[1] as f64 || seconds >= TRIAL * left)
        {
            let effort = self.effort.cut((left.max(SLICE) / needed) as f32);
            self.effort = Effort { chance: if may_skip_cells { effort.chance } else { 1.0 }, ..effort };
            self.trial = (0, 0.0);
        }
    }
}

/// Of a cell that had this chance, from the gain and the doubt at its spots in so many turns.
pub(super) fn estimate(spots: &[(&Spot, (f64, f32))], turns: usize, chance: f32) -> Estimate {
    let (mut halves, mut doubt) = ([0.0; 2], 0.0);
    for (spot, (gain, share)) in spots {
        let part = gain * f64::from(spot.weight / chance) / turns as f64;
        halves[spot.turn as usize % 2] += part;
        doubt += part * f64::from(*share);
    }
    let value = (halves[0] + halves[1]) as f32;
    let spread = if turns == 1 { LONE_ERROR * value } else { (halves[0] - halves[1]).abs() as f32 };
    Estimate { value, error: spread.max((1.0 - chance).sqrt() * value), doubt: doubt as f32 }
}
