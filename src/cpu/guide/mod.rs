//! Learns from pilot paths where samples are needed, so that weak parts of a map get their share.
//!
//! Pilots measure the power at each cluster of edges and each tile of the sensor. A path that is
//! strong for where it is then splits, a weak one meets roulette, and the antenna aims where paths
//! would split most. Every path keeps a chance, so this changes the noise and never the mean.
//! Both back ends draw from the same tables, which depend on neither the seed nor the threads.

mod directions;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::{UVec4, Vec2, Vec3};
use rayon::prelude::*;

use super::lib::sensor::tile;
use super::{Context, Slot, feed, interact, source, trace};
use crate::layout::{CLUSTERS, GUIDE_EDGES, GUIDE_SIZE, GUIDE_TILES, Params, Stage, TILES};
use crate::scene::Settings;
use crate::world::World;

/// The rays from edges, and the walks, that a sample has on average: so many for each place that
/// pilots reached, within these limits. A scene of a few edges needs few.
const BUDGET_PER_PLACE: f64 = 0.004;
const LEAST_BUDGET: f64 = 0.25;
const GREATEST_BUDGET: f64 = 3.0;

/// 1 would give every place the same number of paths, and 0 would share them by power. Short of
/// 1, the pilots' own noise does less harm.
const EVENNESS: f64 = 0.8;

/// Edges that seem to serve no tile keep this share, as a tile is far coarser than a cell.
const LEAST_SERVICE: f64 = 0.05;

/// The share of launches that go where pilots needed more paths. A cell that rays alone reach may
/// hang on one narrow chain of mirrors that no pilot found, and rays to the sky cost little.
const WAVE_SHARE: f64 = 0.8;
const RAY_SHARE: f64 = 0.25;

/// A pilot that is far too strong for where it went is evidence, but one alone is not proof.
const GREATEST_DEMAND: f64 = 30.0;

/// Each round of pilots uses the last one's tables, and so gets farther into the shadows.
const ROUND_SHARES: [f64; 4] = [0.15, 0.15, 0.25, 0.45];
const CHUNK: u32 = 256;

/// The tables of each transmitter in turn, as `GUIDE_SIZE` lays them out.
pub(crate) fn learn(world: &World, settings: &Settings) -> Vec<f32> {
    learn_unless(world, settings, &AtomicBool::new(false))
}

/// The same, but once `stop` is raised it soon returns tables that are of no use.
pub(crate) fn learn_unless(world: &World, settings: &Settings, stop: &AtomicBool) -> Vec<f32> {
    // A twentieth of the run, at the pace of a large scene where time is the limit.
    let timed = settings
        .time_limit
        .map_or(f64::INFINITY, |limit| 1e5 * limit.as_secs_f64() / world.layers.len() as f64);
    let pilots = ((settings.samples as f64).min(timed) / 20.0).clamp(4e3, 1.5e5);
    let learn_layer = |layer: &Params| {
        let mut tables = directions::table(&[], 0.0);
        tables.resize(GUIDE_SIZE as usize, 0.0);
        let mut rounds = Vec::new();
        for (round, share) in (0..).zip(ROUND_SHARES) {
            let params =
                Params { guide: 0, scramble: UVec4::splat(round), ..layer.batch(0..(share * pilots) as u64) };
            rounds.push(survey(&Context { world, params: &params, guide: &tables }, stop));
            if stop.load(Relaxed) {
                break;
            }
            tables = derive(&params, &rounds);
        }
        tables
    };
    world.layers.iter().flat_map(learn_layer).collect()
}

/// What a pilot met: the power that it brought to a cluster or a tile, by its place in the guide.
struct Arrival {
    entry: u32,
    power: f32,
    /// How many edges it had taken by then.
    diffractions: u32,
}

struct Pilot {
    /// In the unit square of launch directions.
    place: Vec2,
    arrivals: Vec<Arrival>,
}

fn survey(context: &Context, stop: &AtomicBool) -> Vec<Pilot> {
    let chunk = |index: u32| {
        let mut slot = Slot::new(context.params);
        let numbers = index * CHUNK..context.params.sample_count.min((index + 1) * CHUNK);
        numbers.map(move |number| fly(context, &mut slot, number))
    };
    (0..context.params.sample_count.div_ceil(CHUNK))
        .into_par_iter()
        .filter(|_| !stop.load(Relaxed))
        .flat_map_iter(chunk)
        .collect()
}

/// Builds one sample's tree of paths, with no walks.
fn fly(context: &Context, slot: &mut Slot, number: u32) -> Pilot {
    let params = context.params;
    let mut stage = source::run(context, slot, number);
    let place = launch_place(params, slot.segments[0].direction);
    let mut pilot = Pilot { place, arrivals: Vec::new() };
    while stage != Stage::Source {
        stage = match stage {
            Stage::Trace => {
                let (next, path) = (trace::run(context, slot), &slot.path);
                if path.crossing > 0.0 {
                    let power = path.power() / path.facing.max(0.01);
                    pilot.arrivals.push(Arrival {
                        entry: GUIDE_TILES + tile(&params.sensor, path.cell),
                        power,
                        diffractions: path.diffractions,
                    });
                }
                if matches!(next, Stage::Carry | Stage::Deposit) { path.after_trace() } else { next }
            }
            Stage::Feed => {
                let (next, path) = (feed::run(context, slot), &slot.path);
                let feed = &path.feed;
                if feed.rays > 0 {
                    let power = path.weight
                        * path.field.power()
                        * feed.gain
                        * feed.density
                        * feed.rays as f32
                        * feed.strength;
                    pilot.arrivals.push(Arrival {
                        entry: GUIDE_EDGES + feed.edge / params.cluster_size,
                        power,
                        diffractions: path.diffractions,
                    });
                }
                next
            }
            _ => interact::run(context, slot),
        };
    }
    pilot
}

fn launch_place(params: &Params, direction: Vec3) -> Vec2 {
    let antenna = &params.antenna;
    let azimuth = direction.dot(antenna.left).atan2(direction.dot(antenna.forward));
    0.5 + 0.5 * Vec2::new(azimuth, direction.dot(antenna.up)) / antenna.launch_range(params.diffraction)
}

fn derive(params: &Params, rounds: &[Vec<Pilot>]) -> Vec<f32> {
    let pilots = || rounds.iter().flatten();
    let count = pilots().count() as f64;
    let mut worth = vec![0.0; GUIDE_SIZE as usize];
    for arrival in pilots().flat_map(|pilot| &pilot.arrivals) {
        worth[arrival.entry as usize] += f64::from(arrival.power) / count;
    }
    let service = service(pilots(), &worth, count);
    let (edges, tiles) = worth[GUIDE_EDGES as usize..].split_at_mut(CLUSTERS as usize);
    allot(edges, 1, |cluster| service[cluster]);
    allot(tiles, TILES as usize, |_| 1.0);

    let demand = |pilot: &Pilot| {
        let demands =
            pilot.arrivals.iter().map(|arrival| worth[arrival.entry as usize] * f64::from(arrival.power));
        demands.map(|demand| demand * demand).sum::<f64>().sqrt().min(GREATEST_DEMAND)
    };
    let evidence: Vec<_> = pilots().map(|pilot| (pilot.place, demand(pilot))).collect();
    let mut tables =
        directions::table(&evidence, if params.diffraction == 1 { WAVE_SHARE } else { RAY_SHARE });
    tables.extend(worth[GUIDE_EDGES as usize..].iter().map(|&worth| worth.min(1e30) as f32));
    tables
}

/// How much each cluster's rays matter, next to others': by the tiles' worth of power that they bring.
fn service<'a>(pilots: impl Iterator<Item = &'a Pilot>, power: &[f64], count: f64) -> Vec<f64> {
    let (mut tiles, mut visits) = (vec![0.0; CLUSTERS as usize], vec![0.0; CLUSTERS as usize]);
    let mut taken = Vec::new();
    for arrival in pilots.flat_map(|pilot| &pilot.arrivals).filter(|arrival| arrival.power > 0.0) {
        taken.truncate(arrival.diffractions as usize);
        if arrival.entry < GUIDE_TILES {
            taken.push((arrival.entry - GUIDE_EDGES) as usize);
            visits[(arrival.entry - GUIDE_EDGES) as usize] += 1.0;
        } else {
            let share = f64::from(arrival.power) / (count * power[arrival.entry as usize]);
            taken.iter().for_each(|&cluster| tiles[cluster] += share);
        }
    }
    let mean = tiles.iter().sum::<f64>().max(1e-9)
        / visits.iter().filter(|&&visits| visits > 0.0).count().max(1) as f64;
    // A cluster that few pilots have tried gets the benefit of the doubt.
    let judge =
        |(tiles, visits): (f64, f64)| (tiles / mean + LEAST_SERVICE + 1.0 / (1.0 + 0.1 * visits)).powf(0.75);
    tiles.into_iter().zip(visits).map(judge).collect()
}

/// Turns each place's power into the worth of unit power there, so that a sample has a budget that
/// is shared by `merit`, and hardly by power. `stride` leads to the place in the next row.
fn allot(places: &mut [f64], stride: usize, merit: impl Fn(usize) -> f64) {
    let power = places.to_vec();
    let total: f64 =
        power.iter().enumerate().map(|(index, power)| merit(index) * power.powf(1.0 - EVENNESS)).sum();
    let mut reached: Vec<f64> = power.iter().copied().filter(|&power| power > 0.0).collect();
    reached.sort_by(f64::total_cmp);
    let Some(&weak) = reached.get(reached.len() / 10) else { return };
    let budget = (BUDGET_PER_PLACE * reached.len() as f64).clamp(LEAST_BUDGET, GREATEST_BUDGET);
    for (index, worth) in places.iter_mut().enumerate() {
        // A place that few pilots reached may look far weaker than it is, next to its neighbours.
        let beside = [index.wrapping_sub(stride), index.wrapping_sub(1), index + 1, index + stride];
        let dimmest = beside
            .iter()
            .filter_map(|&index| power.get(index))
            .copied()
            .filter(|&power| power > 0.0)
            .reduce(f64::min);
        let power = if power[index] > 0.0 {
            power[index].max(0.01 * dimmest.unwrap_or(0.0))
        } else {
            dimmest.unwrap_or(weak).min(weak * 10.0)
        };
        *worth = merit(index) * budget / (total * power.powf(EVENNESS));
    }
}
