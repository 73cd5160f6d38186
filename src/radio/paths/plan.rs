//! How much work and room a search gives each antenna and each link.

use std::f32::consts::PI;

use glam::Vec2;

use super::records::Launch;
use super::walk::aim;
use super::world::{End, World};
use crate::math::NONE;
use crate::scene::Settings;

/// The walks of the first round from each end of a lone link. With many antennas on one side, each of
/// those has fewer, and the other side more, since all share what it finds. Each round has twice as many.
const FIRST_WALKS: f64 = 8192.0;
const FEWEST_WALKS: f64 = 64.0;
const MOST_FIRST_WALKS: f64 = 65_536.0;
/// A round is not cut short within one antenna's walks, so they stop growing at a second or two of work.
const MOST_WALKS: u64 = 1 << 19;
const CANDIDATES_PER_WALK: usize = 4;
const MOST_CANDIDATES: usize = 1 << 17;
/// A cone that looks for antennas is this many times as wide as walks are apart, up to this slope.
const SPREAD: f32 = 1.5;
const WIDEST_SPREAD: f32 = 0.1;
/// The same slope after an edge. It narrows where there are more antennas to look for than this.
const EDGE_SPREAD: f32 = 0.04;
const CROWD: f32 = 256.0;

/// The ways that are kept to each edge: for an antenna at most, and for all on one side if that leaves each the least.
const MOST_WAYS: usize = 48;
const LEAST_WAYS: usize = 6;
const WAYS_IN_ALL: usize = 192;
/// Up to this many links keep what they have tried from round to round. More would take too much memory.
const REMEMBERING_LINKS: usize = 256;
/// Unless the scene says otherwise, a link has room for this many paths, within those for all links.
const MOST_PATHS: usize = 2000;
const LEAST_PATHS: usize = 16;
const PATHS_IN_ALL: usize = 3_000_000;

pub(super) struct Plan {
    /// By side.
    first_walks: [u64; 2],
    pub most_ways: [usize; 2],
    pub most_paths: usize,
    pub remembers: bool,
}

impl Plan {
    pub fn new(world: &World, settings: &Settings) -> Self {
        let counts = world.ends.each_ref().map(Vec::len);
        let walks = |own: usize, other: usize| {
            (FIRST_WALKS * (other as f64 / own as f64).sqrt()).clamp(FEWEST_WALKS, MOST_FIRST_WALKS) as u64
        };
        let links = counts[0] * counts[1];
        Self {
            first_walks: [walks(counts[0], counts[1]), walks(counts[1], counts[0])],
            most_ways: counts.map(|count| (WAYS_IN_ALL / count).clamp(LEAST_WAYS, MOST_WAYS)),
            most_paths: settings
                .max_paths
                .map_or((PATHS_IN_ALL / links).clamp(LEAST_PATHS, MOST_PATHS), |most| most as usize),
            remembers: links <= REMEMBERING_LINKS,
        }
    }

    /// An antenna's, in one round.
    pub fn walks(&self, side: u32, round: u32) -> u64 {
        (self.first_walks[side as usize] << round.min(20)).min(MOST_WALKS)
    }

    /// The joints that a link may try in a round.
    pub fn candidates(&self, round: u32) -> usize {
        (CANDIDATES_PER_WALK * self.walks(0, round).min(self.walks(1, round)) as usize).min(MOST_CANDIDATES)
    }

    pub fn launch(&self, world: &World, side: u32, end: &End, round: u32) -> Launch {
        launch(world, side, end, round, self.walks(side, round))
    }
}

/// An antenna's walks in a round: `count` of them, or as many as a round may have.
pub(super) fn launch(world: &World, side: u32, end: &End, round: u32, count: u64) -> Launch {
    let count = count.min(MOST_WALKS) as u32;
    let solid_angle = aim(&world.setup, end.position, Vec2::ZERO).2.min(4.0 * PI);
    let spread = (SPREAD * (solid_angle / count as f32).sqrt()).min(WIDEST_SPREAD);
    let others = world.ends[1 - side as usize].len() as f32;
    let edge_spread = EDGE_SPREAD * (CROWD / others).sqrt().min(1.0);
    // Each round starts on a whole block of the sequence, so that it is even by itself.
    let first = (round % 4096) * MOST_WALKS as u32;
    Launch {
        position: end.position,
        side,
        scramble: end.scramble,
        first,
        count,
        spread,
        edge: NONE,
        strength: 1.0,
        depth: 0,
        _pad: 0,
        edge_spread,
    }
}
