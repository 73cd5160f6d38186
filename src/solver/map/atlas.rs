//! All transmitters' lists over one grid.

use std::time::Instant;

use super::budget::Budget;
use crate::Result;
use crate::radio::paths::map::{Grid, Learned, Learner, Outlines, Site};

/// The transmitters keep their ways while these are to no more edges than this, in all.
const KEPT_EDGES: usize = 1 << 20;
/// The shares of the probes with much of their power at the greatest depth, and of their power that was on no
/// list, from which a run warns.
const DEEP_SHARE: f32 = 0.25;
const MISSING_SHARE: f32 = 0.35;

pub(super) struct Atlas {
    pub budget: Budget,
    pub grid: Grid,
    /// The transmitters whose lists are known, and the next one.
    pub learned: Vec<Learned>,
    learner: Option<Learner>,
    seconds: f64,
    pub legs: u64,
}

impl Atlas {
    pub fn new(site: Site, budget: Budget) -> Self {
        let grid = Grid::new(site.scene, budget.tiles);
        Self { budget, grid, learned: Vec::new(), learner: None, seconds: 0.0, legs: 0 }
    }

    /// Does a little more, and tells whether that was the last.
    pub fn learn(&mut self, site: Site, outlines: &Outlines) -> Result<bool> {
        let (start, index, layers) = (Instant::now(), self.learned.len(), site.scene.transmitters().len());
        let new = || Learner::new(site, &self.grid, (index, self.budget.epoch), self.budget.learning);
        let late = self.seconds * layers as f64 / self.budget.learning_time - index as f64;
        if self.learner.get_or_insert_with(new).advance(site, (&self.grid, outlines), late)?
            && let Some(learner) = self.learner.take()
        {
            self.legs += learner.legs;
            let keeps_ways = layers * site.world.geometry.wedges.len() <= KEPT_EDGES;
            self.learned.push(learner.finish(site.world, &self.grid, keeps_ways));
        }
        self.seconds += start.elapsed().as_secs_f64();
        Ok(self.learned.len() == layers)
    }

    /// The share of its learning that is done.
    pub fn fraction(&self, layers: usize) -> f64 {
        (self.learned.len() as f64 + self.learner.as_ref().map_or(0.0, Learner::fraction)) / layers as f64
    }

    /// What its lists may have left out.
    pub fn doubts(&self, Site { scene, world }: Site) -> Vec<String> {
        let (mut doubts, censuses) = (Vec::new(), self.learned.iter().map(|own| own.census));
        let deep = censuses.clone().map(|census| census.deep).fold(0.0, f32::max);
        if deep > DEEP_SHARE {
            doubts.push(format!(
                "{}: about {:.0}% of the map has much of its power on paths of the greatest depth, {}, and deeper ones are left out; `Settings::max_depth` raises the limit",
                scene.name,
                100.0 * deep,
                world.setup.max_depth
            ));
        }
        if censuses.clone().any(|census| census.missing.sqrt() > MISSING_SHARE) {
            doubts.push(format!(
                "{}: the search still found much new power when it ended, so shadows are likely to be too dark; raise `Settings::samples` or `Settings::time_limit`",
                scene.name
            ));
        }
        doubts
    }
}
