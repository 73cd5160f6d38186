//! What unit power is worth in each part of the sensor: more where there is less of it.

use super::pilots::{Arrival, Log};
use crate::radio::records::{Params, SENSOR_POINTS};

/// A tile's noise misleads more than its coarseness, so it is as large as holds this many crossings.
const CROSSINGS_PER_TILE: usize = 50;

/// A tile takes on its neighbours' levels as if each had at most this many crossings.
const NEIGHBOUR_TRUST: f32 = 20.0;

/// The walks that a sample has on average: so many for each cell in the open, within these limits.
const WALKS_PER_CELL: f64 = 1e-4;
const LEAST_WALKS: f64 = 0.25;
const MOST_WALKS: f64 = 2.0;

/// A cell's share of the walks grows as this power of its level over the median, within these
/// limits. Strong cells are the ones that are read closely, and they settle for the least work.
const TILT: f64 = 0.25;
const LEAST_SHARE: f64 = 0.25;
const GREATEST_SHARE: f64 = 3.0;

/// Beyond this many walks, one crossing counts by its square root: it is evidence, but not proof.
const TRUSTED_NEED: f32 = 2.0;

pub(super) struct Tiles<'a> {
    params: &'a Params,
    /// In cells.
    pub side: u32,
    /// Walks for a sample that brings unit power.
    pub worth: Vec<f32>,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    count: f32,
    power: f64,
    /// Cells that were reached, and all of them.
    reached: f32,
    cells: f32,
}

impl Tally {
    /// The cells that can be reached: the others may be indoors.
    fn open_cells(&self) -> f64 {
        let expected = self.cells * (1.0 - (1.0 - 1.0 / self.cells).powf(self.count));
        (self.cells * (self.reached / expected).min(1.0)).into()
    }

    /// The logarithm of a cell's power.
    fn level(&self) -> Option<f64> {
        (self.power > 0.0).then(|| (self.power / self.open_cells()).ln())
    }
}

impl<'a> Tiles<'a> {
    pub fn new(params: &'a Params, logs: &[Log]) -> Self {
        let (columns, rows) = (params.sensor.columns, params.sensor.rows * params.sensor.floors);
        // Receivers that are next to each other in a list may be far apart.
        let apart = params.sensor.kind == SENSOR_POINTS;
        let crossings: usize = logs.iter().map(|log| log.crossings.len()).sum();
        let wanted = if apart { usize::MAX } else { crossings / CROSSINGS_PER_TILE };
        let count = |side: u32| (columns.div_ceil(side) * rows.div_ceil(side)) as usize;
        let side = (1..).find(|&side| count(side) <= wanted.clamp(1, params.tile_count as usize));
        let side = side.expect("one tile can hold all the cells");

        let tallies = tally(params, logs, side);
        let levels: Vec<_> = tallies.iter().map(|tally| Some((tally.level()?, tally.count))).collect();
        let mut known: Vec<f64> = levels.iter().flatten().map(|(level, _)| *level).collect();
        known.sort_by(f64::total_cmp);
        let Some(&weak) = known.get(known.len() / 10) else {
            return Self { params, side, worth: vec![1e30; tallies.len()] };
        };
        let share =
            |level: f64| (TILT * (level - known[known.len() / 2])).exp().clamp(LEAST_SHARE, GREATEST_SHARE);
        let reached = || tallies.iter().filter_map(|tally| Some((tally.open_cells(), tally.level()?)));
        let shares: f64 = reached().map(|(cells, level)| cells * share(level)).sum();
        let walks =
            (WALKS_PER_CELL * reached().map(|(cells, _)| cells).sum::<f64>()).clamp(LEAST_WALKS, MOST_WALKS);
        let worth = |index| {
            let level =
                blended(&levels, columns.div_ceil(side) as usize, index, usize::from(!apart)).unwrap_or(weak);
            (walks * share(level) / (shares * level.exp())).min(1e30) as f32
        };
        Self { params, side, worth: (0..tallies.len()).map(worth).collect() }
    }

    /// The walks that a crossing deserves.
    pub fn need(&self, crossing: &Arrival) -> f32 {
        let worth = self.worth[self.params.sensor.tile(crossing.target, self.side) as usize];
        crossing.need(worth, TRUSTED_NEED)
    }
}

fn tally(params: &Params, logs: &[Log], side: u32) -> Vec<Tally> {
    let (sensor, rows) = (&params.sensor, params.sensor.rows * params.sensor.floors);
    let lengths = |cells: u32| (0..cells).step_by(side as usize).map(move |first| side.min(cells - first));
    let areas = lengths(rows).flat_map(|height| lengths(sensor.columns).map(move |width| width * height));
    let mut tallies: Vec<_> =
        areas.map(|cells| Tally { cells: cells as f32, ..Default::default() }).collect();
    let mut seen = vec![false; (sensor.columns * rows) as usize];
    for log in logs {
        for crossing in log.crossings.iter().filter(|crossing| crossing.power > 0.0) {
            let tally = &mut tallies[sensor.tile(crossing.target, side) as usize];
            tally.count += 1.0;
            tally.power += f64::from(log.weight) * f64::from(crossing.power);
            let seen = &mut seen[(crossing.target - sensor.first_cell) as usize];
            tally.reached += f32::from(!std::mem::replace(seen, true));
        }
    }
    tallies
}

/// A tile's level, drawn towards that of the tiles within `reach` while it has few crossings.
fn blended(levels: &[Option<(f64, f32)>], width: usize, index: usize, reach: usize) -> Option<f64> {
    let around = |place: usize, end: usize| place.saturating_sub(reach)..(place + reach + 1).min(end);
    let (mut sum, mut weight) = (0.0, 0.0);
    for row in around(index / width, levels.len() / width) {
        for other in around(index % width, width).map(|column| row * width + column) {
            if let Some((level, count)) = levels[other] {
                let trust =
                    f64::from(if other == index { count } else { (0.5 * count).min(NEIGHBOUR_TRUST) });
                (sum, weight) = (sum + trust * level, weight + trust);
            }
        }
    }
    (weight > 0.0).then(|| sum / weight)
}
