//! Learns from pilot paths where samples are needed, so that weak parts of a map get their share.
//!
//! A path that is strong for where it is then splits, a weak one meets roulette, and the antenna
//! and the edges aim where their rays mattered. Every path keeps a chance, so this changes the
//! noise and never the mean. Both back ends draw from the same tables, which depend on neither the
//! seed nor the threads.

pub(crate) mod edges;
pub(crate) mod fans;
pub(crate) mod launches;
pub(crate) mod lookup;
pub(crate) mod pilots;
pub(crate) mod slices;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod tiles;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use glam::UVec4;

use self::edges::Edges;
use self::lookup::GUIDE_EDGES;
use self::pilots::Log;
use self::tiles::Tiles;
use super::Context;
use crate::math::NONE;
use crate::radio::records::Params;
use crate::radio::world::World;
use crate::scene::Settings;

/// The share of launches that go where pilots needed more paths. A cell that rays alone reach may
/// hang on one narrow chain of mirrors that no pilot found, and rays to the sky cost little.
const WAVE_SHARE: f64 = 0.85;
const RAY_SHARE: f64 = 0.125;

/// A launch that lights an edge starts a whole tree, so it counts for more than one that lands.
const TREE_WEIGHT: f32 = 3.0;

/// Pilots take about a seventh of a run: a pilot is half the work of a sample, and two cores trace
/// some two and a half million of their segments a second.
const PILOTS_PER_SAMPLE: f64 = 0.25;
const SEGMENTS_PER_SECOND: f64 = 3.5e5;

/// On a slow or busy machine, the clock ends the pilots once they have taken this share of a time limit.
const GREATEST_TIME_SHARE: f64 = 0.3;

/// More segments than this for each cell and edge teach nothing new.
const SEGMENTS_PER_PLACE: f64 = 60.0;

const LEAST_PILOTS: f64 = 4096.0;
const LEAST_SEGMENTS: f64 = 4e4;
/// These are enough for the antenna alone, and those bound the memory that logs take.
const LAUNCH_SEGMENTS: f64 = 3e5;
const MOST_SEGMENTS: f64 = 1e7;

/// What is left for a transmitter's pilots.
#[derive(Clone, Copy)]
struct Budget {
    pilots: f64,
    segments: f64,
    seconds: f64,
}

/// Each round of pilots uses the last one's tables, and so gets farther into the shadows. It is
/// twice as large, and each of its pilots counts this much more.
const ROUND_GAIN: f32 = 2.5;

/// The tables of each transmitter in turn.
pub(crate) fn learn(world: &World, settings: &Settings) -> Vec<f32> {
    learn_unless(world, settings, &AtomicBool::new(false)).expect("nothing can stop it")
}

/// The same, or None soon after `stop` is raised.
pub(crate) fn learn_unless(world: &World, settings: &Settings, stop: &AtomicBool) -> Option<Vec<f32>> {
    let (sensor, waves) = (&world.layers[0].sensor, world.layers[0].diffraction == 1);
    let places = f64::from(sensor.columns * sensor.rows * sensor.floors) + world.wedges.len() as f64;
    let useful = if waves {
        (SEGMENTS_PER_PLACE * places).clamp(LAUNCH_SEGMENTS, MOST_SEGMENTS)
    } else {
        LAUNCH_SEGMENTS
    };
    let seconds =
        settings.time_limit.map_or(f64::INFINITY, |limit| limit.as_secs_f64()) / world.layers.len() as f64;
    let budget = Budget {
        pilots: (PILOTS_PER_SAMPLE * settings.samples as f64).max(LEAST_PILOTS),
        segments: (SEGMENTS_PER_SECOND * seconds).clamp(LEAST_SEGMENTS, useful),
        seconds: GREATEST_TIME_SHARE * seconds,
    };
    let learn = |layer: &Params| learn_layer(world, &Params { guide: 0, ..*layer }, budget, stop);
    Some(world.layers.iter().map(learn).collect::<Option<Vec<_>>>()?.concat())
}

/// Flies rounds until any part of the budget is spent.
fn learn_layer(world: &World, layer: &Params, budget: Budget, stop: &AtomicBool) -> Option<Vec<f32>> {
    let Budget { mut pilots, mut segments, mut seconds } = budget;
    let (mut logs, mut tables) = (Vec::new(), derive(world, layer, &[]));
    let mut count = (pilots.min(0.1 * segments) / 32.0).clamp(256.0, 4096.0) as u64;
    for round in 0.. {
        let start = Instant::now();
        let params = Params { scramble: UVec4::splat(round), ..layer.batch(0..count) };
        let new = pilots::survey(&Context { world, params: &params, guide: &tables }, stop);
        if stop.load(Relaxed) {
            return None;
        }
        let traced = new.iter().map(|log| log.segments).sum::<u64>() as f64;
        // The weights of all pilots so far add up to 1.
        let weight = logs.last().map_or(1.0 / count as f32, |log: &Log| ROUND_GAIN * log.weight);
        let total = f32::from(round > 0) + weight * count as f32;
        logs.extend(new.into_iter().map(|log| Log { weight, ..log }));
        logs.iter_mut().for_each(|log| log.weight /= total);
        tables = derive(world, layer, &logs);

        let took = start.elapsed().as_secs_f64();
        (pilots, segments, seconds) = (pilots - count as f64, segments - traced, seconds - took);
        let left = pilots.min(count as f64 * (segments / traced).min(seconds / took)) as u64;
        if left < count {
            break;
        }
        count = if left < 5 * count { left } else { 2 * count };
    }
    Some(tables)
}

fn derive(world: &World, params: &Params, logs: &[Log]) -> Vec<f32> {
    let tiles = Tiles::new(params, logs);
    let edges = Edges::new(world, logs, &tiles);
    let launches = || {
        let mut evidence = Vec::new();
        for log in logs {
            let crossings = log.crossings.iter().filter(|crossing| crossing.origin.edge == NONE);
            let illuminations = log
                .illuminations
                .iter()
                .map(|illumination| &illumination.arrival)
                .filter(|lit| lit.origin.edge == NONE);
            let needs = (crossings.map(|crossing| (crossing.origin.place, tiles.need(crossing))))
                .chain(illuminations.map(|lit| (lit.origin.place, TREE_WEIGHT * edges.need(lit))));
            evidence.extend(needs.map(|(place, need)| (place, f64::from(log.weight) * f64::from(need))));
        }
        launches::table(&evidence, if params.diffraction == 1 { WAVE_SHARE } else { RAY_SHARE })
    };
    let (mut tables, entries) = rayon::join(launches, || edges.table(world, params, logs, &tiles));
    tables.resize(GUIDE_EDGES as usize, tiles.side as f32);
    tables.extend(entries);
    tables.extend(&tiles.worth);
    tables.resize(params.guide_end() as usize, 0.0);
    tables
}
