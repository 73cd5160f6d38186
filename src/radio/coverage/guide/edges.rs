//! What unit power is worth at each edge.
//!
//! An edge deserves rays for the walks that they lead to, and for the rays that they lead other
//! edges to send. So worth flows back from the sensor, one edge farther with each sweep. The factors
//! are where a city's map settles soonest, and it is slow to change round them.

use glam::Vec2;
use rayon::prelude::*;

use super::fans;
use super::lookup::{
    ENTRY_BOUNDS, ENTRY_LEAST_RAYS, ENTRY_LEAST_SEEKING, ENTRY_SEEKING, ENTRY_SIZE, ENTRY_TAG, ENTRY_WORTH,
    FAN_SLICES,
};
use super::pilots::{Arrival, Log};
use super::slices::quantiles;
use super::tiles::Tiles;
use crate::math::NONE;
use crate::radio::records::Params;
use crate::radio::world::World;

const SWEEPS: usize = 3;

/// A ray, and a search for edges, cost far less than a walk. So there are more of them than walks.
const RAYS_PER_WALK: f32 = 3.0;
const SEEKS_PER_WALK: f32 = 6.0;

/// What each ray that an edge deserves is worth, in walks, to the beam that lights it.
const WALKS_PER_RAY: f32 = 0.1;

/// Beyond this many walks, one illumination counts by its square root.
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

type Entry = [f32; ENTRY_SIZE as usize];

/// Rays, or searches: how many were tried, how many met something, and the walks that those deserve.
#[derive(Clone, Copy, Default)]
struct Yield {
    tries: f32,
    successes: f32,
    need: f32,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    illuminations: f32,
    /// What lit it, and what all the segments of its rays carried.
    power: f64,
    glow: f64,
    rays: Yield,
    seeks: Yield,
    /// The need that its rays met at the sensor.
    landed: f32,
    worth: f32,
}

pub(super) struct Edges {
    /// The edges that pilots lit, and their tallies.
    lit: Vec<u32>,
    tallies: Vec<Tally>,
    /// By edge: its place in those, or `NONE`.
    places: Vec<u32>,
    /// How much the latest pilot counts.
    pilot: f32,
}

impl Edges {
    pub fn new(world: &World, logs: &[Log], tiles: &Tiles) -> Self {
        let (mut lit, mut places) = (Vec::new(), vec![NONE; world.wedges.len()]);
        for edge in
            logs.iter().flat_map(|log| &log.illuminations).map(|illumination| illumination.arrival.target)
        {
            if places[edge as usize] == NONE {
                places[edge as usize] = lit.len() as u32;
                lit.push(edge);
            }
        }
        let pilot = logs.last().map_or(1.0, |log| log.weight);
        let mut edges = Self { tallies: vec![Tally::default(); lit.len()], lit, places, pilot };
        logs.iter().for_each(|log| edges.count(log, tiles));
        (0..SWEEPS).for_each(|_| edges.sweep(logs));
        edges
    }

    fn tally(&mut self, edge: u32) -> Option<&mut Tally> {
        self.tallies.get_mut(*self.places.get(edge as usize)? as usize)
    }

    fn count(&mut self, log: &Log, tiles: &Tiles) {
        for illumination in &log.illuminations {
            let tally = self.tally(illumination.arrival.target).expect("it was lit");
            tally.illuminations += 1.0;
            tally.power += f64::from(log.weight) * f64::from(illumination.arrival.power);
            tally.glow += f64::from(log.weight) * f64::from(illumination.glow);
            tally.rays.tries += f32::from(illumination.rays);
            tally.seeks.tries += illumination.seeks as f32;
            if let Some(tally) =
                self.tally(illumination.arrival.origin.edge).filter(|_| illumination.glow > 0.0)
            {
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
            for arrival in log.illuminations.iter().map(|illumination| &illumination.arrival) {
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

    /// The walks that a illumination stands for.
    pub fn need(&self, illumination: &Arrival) -> f32 {
        illumination.need(
            WALKS_PER_RAY * self.tallies[self.places[illumination.target as usize] as usize].worth,
            TRUSTED_NEED,
        )
    }

    /// The entries of the guide, as `GUIDE_EDGES` lays them out.
    pub fn table(&self, world: &World, params: &Params, logs: &[Log], tiles: &Tiles) -> Vec<f32> {
        let mut evidence = vec![Vec::new(); self.lit.len()];
        for log in logs {
            let crossings = log.crossings.iter().map(|crossing| (crossing.origin, tiles.need(crossing)));
            let illuminations = log
                .illuminations
                .iter()
                .map(|illumination| (illumination.arrival.origin, self.need(&illumination.arrival)));
            for (origin, need) in
                crossings.chain(illuminations).filter(|(origin, need)| origin.edge != NONE && *need > 1e-3)
            {
                let mass = f64::from(log.weight) * f64::from(need);
                evidence[self.places[origin.edge as usize] as usize].push((origin.place.x, mass));
            }
        }
        // Of the edges that share an entry, the one that deserves the most rays has it.
        let mut owners: Vec<Option<(usize, Vec<_>)>> = vec![None; params.entry_count as usize];
        let rays = |place: usize| self.deserved(&self.tallies[place].rays);
        for (place, evidence) in evidence.into_iter().enumerate() {
            let owner = &mut owners[(self.lit[place] % params.entry_count) as usize];
            if owner.as_ref().is_none_or(|(other, _)| rays(place) > rays(*other)) {
                *owner = Some((place, evidence));
            }
        }
        let entry = |(place, evidence): (usize, _)| {
            let edge = self.lit[place];
            let bounds = fans::bounds(&world.wedges[edge as usize], &params.sensor, evidence);
            self.entry(edge / params.entry_count + 1, &self.tallies[place], &bounds)
        };
        let mut entries: Vec<Entry> =
            owners.into_par_iter().map(|owner| owner.map(entry).unwrap_or_default()).collect();
        let unknown = self.entry(0, &Tally::default(), &quantiles(&[(Vec2::Y, 1.0)], FAN_SLICES));
        let mut launch = unknown;
        launch[ENTRY_LEAST_SEEKING as usize] = 1.0;
        entries.extend([unknown, launch]);
        entries.into_flattened()
    }

    /// The less that pilots have tried an edge, the more freely it sends rays and they search.
    fn entry(&self, tag: u32, tally: &Tally, bounds: &[f32]) -> Entry {
        let (mut entry, spare) = (Entry::default(), (FEW_EDGES / self.lit.len().max(1) as f32).min(0.5));
        entry[ENTRY_TAG as usize] = tag as f32;
        entry[ENTRY_WORTH as usize] = tally.worth;
        entry[ENTRY_LEAST_RAYS as usize] =
            (1.0 + 0.25 * tally.illuminations).powf(-0.75).max(LEAST_RAYS).max(spare);
        entry[ENTRY_SEEKING as usize] = per_power(SEEKS_PER_WALK * self.deserved(&tally.seeks), tally.glow);
        entry[ENTRY_LEAST_SEEKING as usize] = (1.0 / (4.0 + tally.seeks.tries)).max(LEAST_SEEKING).max(spare);
        entry[ENTRY_BOUNDS as usize..].copy_from_slice(bounds);
        entry
    }
}

fn per_power(amount: f32, power: f64) -> f32 {
    if power > 0.0 { (f64::from(amount) / power).min(1e30) as f32 } else { 0.0 }
}
