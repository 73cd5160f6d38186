//! Where a map from paths is evaluated, and how many samples that counts for.
//!
//! A pass puts points in every cell, in two halves whose difference gives the noise. It stands for a range of the
//! run's samples, and a film weighs it by the part of that which it holds. So shards merge exactly.

use std::ops::Range;

use glam::{UVec2, UVec4};

use super::budget::Budget;
use crate::Scene;
use crate::math::random::{hash, unit};
use crate::radio::paths::map::{Census, Grid, Learned, Site, Spot, scattered};

/// In samples: a point, each sequence that it solves, each of its paths, marching one, and a point's search for
/// rough surfaces.
const POINT_COST: f64 = 0.4;
const LISTED_COST: f64 = 0.15;
const PATH_COST: f64 = 0.7;
const MARCHING_COST: f64 = 30.0;
const SCATTERING_COST: f64 = 100.0;
/// A half pass has about this many points, with from one to the most in each cell.
const HALF_PASS: usize = 512;
const MOST_IN_A_CELL: usize = 64;
/// However few the samples, an epoch has this many points if that is no more than the first for each cell.
const ENOUGH_IN_A_CELL: u64 = 32;
const LEAST_POINTS: u64 = 4096;
/// A cell has settled before it has as many as the map has sequences, within these bounds. It gets more than that
/// only at this many samples each.
const SETTLING_POINTS: [u64; 2] = [512, 65_536];
const SURPLUS_COST: u64 = 1024;
/// Cells are taken in squares that hold about this many points, so that they find their lists in a cache.
pub(super) const BLOCK_POINTS: usize = 128;
/// A point's cost grows as this power of how far it goes down its list, up to this factor.
const DEEPENING: f64 = 0.3;
const MOST_DEEPENING: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct Passes {
    /// The points of each half, in one cell.
    half: u32,
    /// The samples that each stands for, and how many passes an epoch has at most.
    pub length: u64,
    most: u64,
    pub effort: Effort,
    /// Cells along a block's side.
    side: u32,
    /// Tells its random numbers from those of other runs and epochs.
    seed: UVec2,
}

/// What a pass spends on each cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// A path of this share of a point's power is sure to be solved.
    pub sure: f32,
    /// Whether it has only its first half.
    pub is_halved: bool,
    /// The chance that a cell is evaluated at all.
    pub chance: f32,
}

impl Effort {
    /// For a cell's only point.
    pub const LEAST: Self = Self { sure: 0.1, is_halved: true, chance: 1.0 };

    /// Next to other efforts.
    pub fn cost(self) -> f64 {
        f64::from(self.chance)
            * f64::from(self.sure).powf(-DEEPENING)
            * if self.is_halved { 1.0 } else { 2.0 }
    }

    /// One that takes about `share` of the time, if need be with fewer cells.
    pub fn cut(self, mut share: f32) -> Self {
        // A second point is worth more than the weak paths are, and than a little time.
        let least_share = 0.9 * (self.sure / Self::LEAST.sure).powf(DEEPENING as f32);
        let is_halved = self.is_halved || share < least_share;
        share *= if is_halved == self.is_halved { 1.0 } else { 2.0 };
        let sure = (self.sure * share.min(1.0).powf(-1.0 / DEEPENING as f32)).min(Self::LEAST.sure);
        share *= (sure / self.sure).powf(DEEPENING as f32);
        Self { sure, is_halved, chance: self.chance * if share < 0.85 { share } else { 1.0 } }
    }
}

/// In samples, of a point that is sure of paths of this share.
pub(super) fn point_cost(site: Site, learned: &[Learned], sure: f32) -> f64 {
    let path = PATH_COST + f64::from(site.world.land.is_some()) * MARCHING_COST;
    let each = |&Learned { census: Census { reached, listed, paths, .. }, .. }: &Learned| {
        f64::from(reached) * (LISTED_COST * f64::from(listed) + path * f64::from(paths))
    };
    let deepening = f64::from(Effort::LEAST.sure / sure).powf(DEEPENING).min(MOST_DEEPENING);
    POINT_COST
        + f64::from(site.world.is_rough()) * SCATTERING_COST
        + deepening * learned.iter().map(each).sum::<f64>() / learned.len() as f64
}

impl Passes {
    pub fn new(site: Site, budget: &Budget, learned: &[Learned]) -> Self {
        let (cells, half) =
            (site.scene.cells() as u64, (HALF_PASS / site.scene.cells()).clamp(1, MOST_IN_A_CELL) as u64);
        let sequences = learned.iter().map(Learned::sequences).max().unwrap_or(0) as u64;
        let most = sequences
            .max(budget.length / (SURPLUS_COST * cells))
            .clamp(SETTLING_POINTS[0], SETTLING_POINTS[1])
            / (2 * half);
        // The noise of the roulette falls as fast as that of the points' places does.
        let sure = |count: u64| Effort::LEAST.sure / ((2 * half * count) as f32).powf(1.2);
        let cost = |count: u64| (2 * half * count * cells) as f64 * point_cost(site, learned, sure(count));
        let (funds, fewest) = (
            budget.length as f64 - budget.learning,
            LEAST_POINTS.min(ENOUGH_IN_A_CELL * cells) / (2 * half * cells),
        );
        let count =
            (2..=most).take_while(|&count| count <= fewest || cost(count) <= funds).last().unwrap_or(1);
        let mut effort = Effort { sure: sure(count), is_halved: false, chance: 1.0 };
        // With a time limit, the pace decides that.
        if fewest == 0 && !budget.is_timed {
            effort = Effort { chance: 1.0, ..effort.cut((funds / cost(count)).clamp(0.01, 1.0) as f32) };
        }
        let seed = site.scene.settings.seed;
        let seed = hash(UVec4::new(seed as u32, (seed >> 32) as u32, budget.epoch, 0));
        let side = (BLOCK_POINTS as f64 / (2 * half) as f64 / f64::from(effort.chance)).sqrt().ceil() as u32;
        Self {
            half: half as u32,
            length: budget.length.div_ceil(count),
            most,
            effort,
            side,
            seed: UVec2::new(seed.x, seed.y),
        }
    }

    /// Of all the passes that an epoch can have.
    pub fn samples(&self) -> u64 {
        self.length.saturating_mul(self.most)
    }

    fn counts(&self, scene: &Scene) -> UVec2 {
        UVec2::from(scene.sensor.resolution.map(|count| count.div_ceil(self.side)))
    }

    /// Those of all floors, for one transmitter.
    pub fn blocks(&self, scene: &Scene) -> usize {
        self.counts(scene).element_product() as usize * scene.floors()
    }

    /// The cells of the block at this place. Any stretch of places is spread over the whole map.
    pub fn block(&self, scene: &Scene, place: usize) -> impl Iterator<Item = usize> + use<> {
        let ([columns, rows], counts) = (scene.sensor.resolution, self.counts(scene));
        let (block, each) = (scattered(place, self.blocks(scene)), counts.element_product() as usize);
        let first =
            self.side * UVec2::new((block % each) as u32 % counts.x, (block % each) as u32 / counts.x);
        let (end, floor) = ((first + self.side).min(UVec2::new(columns, rows)), block / each);
        let cell = move |row: u32, column: u32| {
            (floor * rows as usize + row as usize) * columns as usize + column as usize
        };
        (first.y..end.y).flat_map(move |row| (first.x..end.x).map(move |column| cell(row, column)))
    }

    /// The turns that a cell has in a pass.
    pub fn turns(&self, pass: u64, effort: Effort) -> Range<u32> {
        let first = (pass % self.most) as u32 * 2 * self.half;
        first..first + self.half * if effort.is_halved { 1 } else { 2 }
    }

    /// Those of a cell, unless it is not drawn. Even turns are of the first half.
    pub fn add_spots(
        &self,
        (site, grid): (Site, &Grid),
        (pass, effort): (u64, Effort),
        cell: usize,
        spots: &mut Vec<Spot>,
    ) {
        let lots = hash(UVec4::new(cell as u32, (pass / self.most) as u32, self.seed.x, self.seed.y));
        if effort.chance < 1.0 && unit(hash(lots ^ UVec4::splat(pass as u32))).x >= effort.chance {
            return;
        }
        // Paths are averaged over a rectangle as large as each point's share of the cell so far.
        let turns = self.turns(pass, effort);
        let size = f64::from(turns.end).sqrt().recip();
        for first in turns.clone().step_by(2) {
            grid.add_spots(site, (cell, lots), first..turns.end.min(first + 2), size, spots);
        }
    }
}
