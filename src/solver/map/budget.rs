//! How a map from paths shares out its samples.
//!
//! Lists must be learned before any cell is evaluated. So that a long run has a result early, it is cut into epochs
//! that each learn their own. Each is four times as long as all before it, and the last has at least seven eighths.

use std::ops::Range;

use crate::Scene;

/// A sample is this much work: about what one of plain sampling is.
pub(in crate::solver) const SAMPLES_PER_CORE_SECOND: f64 = 100_000.0;
/// A run of fewer than these, for all transmitters, is one epoch.
const LONG_RUN: u64 = 12_000_000;
/// The first epoch has this many samples for all transmitters, or so many for each cell.
const FIRST_EPOCH: u64 = 200_000;
const FIRST_PER_CELL: u64 = 8;
/// No epoch begins after so many for each cell, and no run is planned for more than the most.
const LAST_PER_CELL: u64 = 1 << 24;
const MOST_SAMPLES: u64 = 1 << 50;
/// Learning takes this share of an epoch up to this long, and grows as the power 0.9 of a longer one.
const LEARNING_SHARE: f64 = 0.4;
const SHORT_EPOCH: f64 = 5e6;
/// However few the samples, the transmitters together learn for this long, and each for so long for each cell.
const LEAST_LEARNING: f64 = 8192.0;
const LEAST_PER_CELL: f64 = 1.0;
/// A map has a tile for so much learning, and no tile gets more than the most.
const LEARNING_PER_TILE: f64 = 280.0;
const MOST_PER_TILE: f64 = 4000.0;
/// It has up to so many tiles for each facet and edge, and for each cell. Its transmitters have this many in all.
const TILES_PER_ITEM: usize = 16;
const TILES_IN_ALL: usize = 1 << 16;

/// An epoch's, for each transmitter. It depends on the machine only if the time limit is likely to end the run.
#[derive(Clone)]
pub(super) struct Budget {
    pub epoch: u32,
    /// Those of the run that it holds. The last has no end, and is planned for `length`.
    pub samples: Range<u64>,
    pub length: u64,
    pub learning: f64,
    pub tiles: usize,
    /// In seconds, for all transmitters: the time that learning may take.
    pub learning_time: f64,
    /// Whether it is a whole run that the time limit is likely to end.
    pub is_timed: bool,
}

impl Budget {
    /// Of the epoch that holds this sample. The scene has so many facets and edges.
    pub fn at(scene: &Scene, items: usize, sample: u64) -> Self {
        let (layers, cells, settings) = (scene.transmitters().len(), scene.cells() as u64, &scene.settings);
        let limit = settings.time_limit.map_or(f64::INFINITY, |limit| limit.as_secs_f64());
        let timed =
            (limit * SAMPLES_PER_CORE_SECOND * rayon::current_num_threads() as f64 / layers as f64) as u64;
        let all = settings.samples.min(timed).clamp(1, MOST_SAMPLES);
        let first = (FIRST_EPOCH / layers as u64).max(FIRST_PER_CELL * cells);
        let last = if all < LONG_RUN / layers as u64 { 0 } else { (all / 8).min(LAST_PER_CELL * cells) };
        let starts = (0..).map(|epoch| first << (2 * epoch)).take_while(|&start| start <= last);
        let (past, coming): (Vec<_>, Vec<_>) = starts.partition(|&start| start <= sample);
        let samples = past.last().map_or(0, |&start| start)..coming.first().map_or(u64::MAX, |&end| end);
        let length = samples.end.min(all) - samples.start;

        let share = LEARNING_SHARE * (SHORT_EPOCH / length as f64).min(1.0).powf(0.1);
        let least = (LEAST_LEARNING / layers as f64).max(LEAST_PER_CELL * cells as f64);
        let learning = (share * length as f64).max(least.min(share * timed as f64));
        // A run that its samples are likely to end has longer, so that its result does not depend on the machine.
        let time = if all < timed { share.max(0.6) } else { share * length as f64 / all as f64 };
        Self {
            is_timed: all >= timed && last == 0,
            epoch: past.len() as u32,
            samples,
            length,
            ..Self::of_learning(scene, items, learning, time * limit)
        }
    }

    /// For lists alone.
    pub fn of_learning(scene: &Scene, items: usize, learning: f64, learning_time: f64) -> Self {
        let most =
            (TILES_PER_ITEM * (items + 1).min(scene.cells())).min(TILES_IN_ALL / scene.transmitters().len());
        let tiles = ((learning / LEARNING_PER_TILE) as usize).min(most).max(1);
        Self {
            is_timed: false,
            epoch: 0,
            samples: 0..0,
            length: 0,
            learning: learning.min(MOST_PER_TILE * tiles as f64),
            tiles,
            learning_time,
        }
    }
}
