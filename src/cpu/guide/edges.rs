//! What unit power is worth at each edge.
//!
//! An edge deserves rays for the walks that they lead to, and for the rays that they lead other
//! edges to send. So worth flows back from the sensor, one edge farther with each sweep. The factors
//! are where a city's map settles soonest, and it is slow to change round them.

use glam::Vec2;
use rayon::prelude::*;

use super::fans;
use super::pilots::{Arrival, Log};
use super::slices::quantiles;
use super::tiles::Tiles;
use crate::layout::{
    ADVICE_BOUNDS, ADVICE_LEAST_RAYS, ADVICE_LEAST_SEEKING, ADVICE_SEEKING, ADVICE_SIZE, ADVICE_TAG,
    ADVICE_WORTH, FAN_SLICES, NONE, Params,
};
use crate::world::World;

const SWEEPS: usize = 3;

/// A ray, and a search for edges, cost far less than a walk. So there are more of them than walks.
const RAYS_PER_WALK: f32 = 3.0;
const SEEKS_PER_WALK: f32 = 6.0;

/// What each ray that an edge deserves is worth, in walks, to the beam that feeds it.
const WALKS_PER_RAY: f32 = 0.1;

/// Beyond this many walks, one feeding counts by its square root.
const TRUSTED_NEED: f32 = 50.0;

/// An edge that has been of no use is credited with this much of one pilot's walk.
const BENEFIT_OF_DOUBT: f32 = 0.05;

/// Tries that seldom succeed are worth making more of, by this power of the odds against them.
const PERSISTENCE: f32 = 0.25;

/// Chances never fall below these, however many pilots have come to nothing.
const LEAST_RAYS: f32 = 0.03;
const LEAST_SEEKING: f32 = 0.04;

/// Among few edges, trying them all costs little, and one that pilots slighted may carry a whole cell.
const FEW_EDGES: f32 = 4.0;

type Entry = [f32; ADVICE_SIZE as usize];

/// Rays, or searches: how many were tried, how many met something, and the walks that those deserve.
#[derive(Clone, Copy, Default)]
struct Yield {
    tries: f32,
    successes: f32,
    need: f32,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    feedings: f32,
    /// What fed it, and what all the segments of its rays carried.
    power: f64,
    glow: f64,
    rays: Yield,
    seeks: Yield,
    /// The need that its rays met at the sensor.
    landed: f32,
    worth: f32,
}

pub(super) struct Edges {
    /// The edges that pilots fed, and their tallies.
    fed: Vec<u32>,
    tallies: Vec<Tally>,
    /// By edge: its place in those, or `NONE`.
    places: Vec<u32>,
    /// How much the latest pilot counts.
    pilot: f32,
}

impl Edges {
    pub fn new(world: &World, logs: &[Log], tiles: &Tiles) -> Self {
        let (mut fed, mut places) = (Vec::new(), vec![NONE; world.wedges.len()]);
        for edge in logs.iter().flat_map(|log| &log.feedings).map(|feeding| feeding.arrival.target) {
            if places[edge as usize] == NONE {
                places[edge as usize] = fed.len() as u32;
                fed.push(edge);
            }
        }
        let pilot = logs.last().map_or(1.0, |log| log.weight);
        let mut edges = Self { tallies: vec![Tally::default(); fed.len()], fed, places, pilot };
        logs.iter().for_each(|log| edges.count(log, tiles));
        (0..SWEEPS).for_each(|_| edges.sweep(logs));
        edges
    }

    fn tally(&mut self, edge: u32) -> Option<&mut Tally> {
        self.tallies.get_mut(*self.places.get(edge as usize)? as usize)
    }

    fn count(&mut self, log: &Log, tiles: &Tiles) {
        for feeding in &log.feedings {
            let tally = self.tally(feeding.arrival.target).expect("it was fed");
            tally.feedings += 1.0;
            tally.power += f64::from(log.weight) * f64::from(feeding.arrival.power);
            tally.glow += f64::from(log.weight) * f64::from(feeding.glow);
            tally.rays.tries += f32::from(feeding.rays);
            tally.seeks.tries += feeding.seeks as f32;
            if let Some(tally) = self.tally(feeding.arrival.origin.edge).filter(|_| feeding.glow > 0.0) {
                tally.rays.successes += 1.0;
                tally.seeks.successes += 1.0;
            }
        }
        for crossing in &log.crossings {
            if let Some(tally) = self.tally(crossing.origin.edge) {
                tally.landed += log.weight * tiles.need(crossing);
                tally.rays.successes += 1.0;
            }
        }
    }

    fn sweep(&mut self, logs: &[Log]) {
        for place in 0..self.tallies.len() {
            let Tally { landed, rays, seeks, power, .. } = self.tallies[place];
            let rays = Yield { need: landed + seeks.need, ..rays };
            let worth = per_power(RAYS_PER_WALK * self.deserved(&rays), power);
            self.tallies[place] =
                Tally { rays, seeks: Yield { need: 0.0, ..seeks }, worth, ..self.tallies[place] };
        }
        for log in logs {
            for arrival in log.feedings.iter().map(|feeding| &feeding.arrival) {
                let need = log.weight * self.need(arrival);
                if let Some(tally) = self.tally(arrival.origin.edge) {
                    tally.seeks.need += need;
                }
            }
        }
    }

    /// In walks for each sample.
    fn deserved(&self, deeds: &Yield) -> f32 {
        let odds = ((deeds.tries + 2.0) / (deeds.successes + 1.0)).max(1.0);
        (deeds.need + BENEFIT_OF_DOUBT * self.pilot) * odds.powf(PERSISTENCE)
    }

    /// The walks that a feeding stands for.
    pub fn need(&self, feeding: &Arrival) -> f32 {
        feeding.need(
            WALKS_PER_RAY * self.tallies[self.places[feeding.target as usize] as usize].worth,
            TRUSTED_NEED,
        )
    }

    /// The entries of the guide, as `GUIDE_EDGES` lays them out.
    pub fn table(&self, world: &World, params: &Params, logs: &[Log], tiles: &Tiles) -> Vec<f32> {
        let mut evidence = vec![Vec::new(); self.fed.len()];
        for log in logs {
            let crossings = log.crossings.iter().map(|crossing| (crossing.origin, tiles.need(crossing)));
            let feedings =
                log.feedings.iter().map(|feeding| (feeding.arrival.origin, self.need(&feeding.arrival)));
            for (origin, need) in
                crossings.chain(feedings).filter(|(origin, need)| origin.edge != NONE && *need > 1e-3)
            {
                let mass = f64::from(log.weight) * f64::from(need);
                evidence[self.places[origin.edge as usize] as usize].push((origin.place.x, mass));
            }
        }
        // Of the edges that share an entry, the one that deserves the most rays has it.
        let mut owners: Vec<Option<(usize, Vec<_>)>> = vec![None; params.advice_count as usize];
        let rays = |place: usize| self.deserved(&self.tallies[place].rays);
        for (place, evidence) in evidence.into_iter().enumerate() {
            let owner = &mut owners[(self.fed[place] % params.advice_count) as usize];
            if owner.as_ref().is_none_or(|(other, _)| rays(place) > rays(*other)) {
                *owner = Some((place, evidence));
            }
        }
        let entry = |(place, evidence): (usize, _)| {
            let edge = self.fed[place];
            let bounds = fans::bounds(&world.wedges[edge as usize], &params.sensor, evidence);
            self.entry(edge / params.advice_count + 1, &self.tallies[place], &bounds)
        };
        let mut entries: Vec<Entry> =
            owners.into_par_iter().map(|owner| owner.map(entry).unwrap_or_default()).collect();
        let unknown = self.entry(0, &Tally::default(), &quantiles(&[(Vec2::Y, 1.0)], FAN_SLICES));
        let mut launch = unknown;
        launch[ADVICE_LEAST_SEEKING as usize] = 1.0;
        entries.extend([unknown, launch]);
        entries.into_flattened()
    }

    /// The less that pilots have tried an edge, the more freely it sends rays and they search.
    fn entry(&self, tag: u32, tally: &Tally, bounds: &[f32]) -> Entry {
        let (mut entry, spare) = (Entry::default(), (FEW_EDGES / self.fed.len().max(1) as f32).min(0.5));
        entry[ADVICE_TAG as usize] = tag as f32;
        entry[ADVICE_WORTH as usize] = tally.worth;
        entry[ADVICE_LEAST_RAYS as usize] =
            (1.0 + 0.25 * tally.feedings).powf(-0.75).max(LEAST_RAYS).max(spare);
        entry[ADVICE_SEEKING as usize] = per_power(SEEKS_PER_WALK * self.deserved(&tally.seeks), tally.glow);
        entry[ADVICE_LEAST_SEEKING as usize] =
            (1.0 / (4.0 + tally.seeks.tries)).max(LEAST_SEEKING).max(spare);
        entry[ADVICE_BOUNDS as usize..].copy_from_slice(bounds);
        entry
    }
}

fn per_power(amount: f32, power: f64) -> f32 {
    if power > 0.0 { (f64::from(amount) / power).min(1e30) as f32 } else { 0.0 }
}
