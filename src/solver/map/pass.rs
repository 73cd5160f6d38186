//! A pass that is under way.

use std::time::Instant;

use rayon::prelude::*;

use super::atlas::Atlas;
use super::pace::Pace;
use super::passes::{BLOCK_POINTS, Effort, Passes};
use crate::film::Estimate;
use crate::radio::paths::Kernels;
use crate::radio::paths::map::{Evaluator, Outlines, Site, Spot};
use crate::{Result, Scene};

/// In seconds, about how long the blocks take that are evaluated between two looks at the clock.
const SLICE: f64 = 0.2;
/// A device gets the blocks of up to about this many points at once.
const DEVICE_POINTS: usize = 8192;
/// The relative error that is stated for a cell of one point, which has no spread to measure: 1.8 dB.
const LONE_ERROR: f32 = 0.5;

pub(super) struct Pass {
    pub number: u64,
    /// By transmitter and cell. None has a value until the pass has come there.
    pub values: Vec<Estimate>,
    pub effort: Effort,
    /// How many it has done and has in all, counting each transmitter's.
    blocks: [usize; 2],
    pub seconds: f64,
    /// Whether any block has had cells left out.
    pub skips_cells: bool,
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
            seconds: 0.0,
            skips_cells: false,
        }
    }

    pub fn fraction(&self) -> f64 {
        self.blocks[0] as f64 / self.blocks[1] as f64
    }

    pub fn blocks_left(&self) -> usize {
        self.blocks[1] - self.blocks[0]
    }

    /// Evaluates some more blocks.
    pub fn advance(
        &mut self,
        (site, outlines): (Site, &Outlines),
        atlas: &Atlas,
        passes: &Passes,
        (kernels, pace): (&dyn Kernels, &mut Pace),
    ) -> Result<()> {
        let (start, scene, effort) = (Instant::now(), site.scene, self.effort);
        let (each, threads) = (passes.blocks(scene), rayon::current_num_threads());
        let cost = effort.cost() / passes.effort.cost();
        let paced = (pace.work_in(SLICE) / cost) as usize;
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
        pace.note(places.len() as f64 * cost, start.elapsed().as_secs_f64());
        self.seconds += start.elapsed().as_secs_f64();
        self.skips_cells |= effort.chance < 1.0;
        Ok(())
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
