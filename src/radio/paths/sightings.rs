//! What an antenna's walks have met: the strongest ways to each edge, and the sequences that lead to other antennas.

use glam::{DVec2, UVec4, Vec2, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::kernels::Kernels;
use super::records::{Launch, SIGHTED_ANTENNA, Sighting};
use super::sequence::{Sequence, Step, key};
use super::world::World;
use crate::Result;
use crate::geometry::ray::Ray;
use crate::geometry::records::Wedge;
use crate::math::random::{hash, uniform};

/// A way that is this much weaker than an edge's best is not kept.
const WEAKEST_WAY: f32 = 1e-5;
/// By side, the share of a round's walks that go on from edges.
const ONWARD_SHARES: [f32; 2] = [0.75, 0.5];
/// The walks that go on from an edge grow as these powers of the power there, and of its share in the links.
const EDGE_FAVOUR: f32 = 0.5;
const MERIT_FAVOUR: f32 = 0.6;
/// The share of those walks that goes to the ways which have led to paths.
const MERITED_SHARE: f64 = 0.5;

/// Trying one of the brightest ways for a link costs about as much as this many of the antenna's walks do for it.
const WALKS_PER_BRIGHT_WAY: usize = 32;

/// One way from an antenna to an edge.
#[derive(Clone)]
pub(super) struct Illumination {
    /// From the antenna on.
    pub steps: Sequence,
    pub key: u64,
    /// See `Sighting`.
    pub source: Vec3,
    pub strength: f32,
    power: f32,
    pub has_edges: bool,
    /// Steps and walls.
    pub depth: u32,
    /// Of the source: along the edge and from it, and round it.
    pub place: Vec2,
    pub azimuth: f32,
}

impl Illumination {
    pub fn new(
        wedge: &Wedge,
        steps: Sequence,
        source: Vec3,
        [strength, power]: [f32; 2],
        depth: u32,
    ) -> Self {
        let offset = source - wedge.anchor;
        let place = Vec2::new(offset.dot(wedge.direction), wedge.section(offset).length());
        let (key, has_edges) = (key(&steps), steps.iter().any(|step| !step.is_mirror()));
        Self {
            steps,
            key,
            source,
            strength,
            power,
            has_edges,
            depth,
            place,
            azimuth: wedge.open_azimuth(offset),
        }
    }
}

/// By edge, the strongest first.
#[derive(Default)]
pub(super) struct Illuminations {
    pub edges: FxHashMap<u32, Vec<Illumination>>,
    /// By edge and key: the shares of links' power that take the way.
    pub merits: FxHashMap<(u32, u64), f32>,
    /// The ways that have lost the least, by edge.
    pub brightest: Vec<(u32, Illumination)>,
}

/// What some walks of one antenna have added.
#[derive(Default)]
pub(super) struct Harvest {
    pub illuminations: Illuminations,
    /// By the other antenna and the sequence's key: the steps from this one on.
    pub proposals: FxHashMap<(u32, u64), Sequence>,
}

impl Illuminations {
    /// Whether a way would be among the edge's `most`, and stronger than it is known to be.
    fn admits(&self, edge: u32, (key, power): (u64, f32), most: usize) -> bool {
        self.edges.get(&edge).is_none_or(|ways| {
            let stronger = &ways[..ways.partition_point(|way| way.power > power)];
            power >= WEAKEST_WAY * ways[0].power
                && stronger.len() < most
                && stronger.iter().all(|way| way.key != key)
        })
    }

    /// The lists do not depend on the order in which ways come.
    pub fn add(&mut self, edge: u32, way: Illumination, most: usize) {
        let ways = self.edges.entry(edge).or_default();
        let rank = |way: &Illumination| (way.power, way.key, way.source.to_array(), way.depth);
        match ways.iter().position(|known| known.key == way.key) {
            Some(known) if rank(&ways[known]) >= rank(&way) => return,
            Some(known) => drop(ways.remove(known)),
            None => {}
        }
        ways.insert(ways.partition_point(|known| rank(known) > rank(&way)), way);
        let strongest = ways[0].power;
        ways.truncate(most.min(ways.partition_point(|known| known.power >= WEAKEST_WAY * strongest)));
    }

    /// Takes in what a launch has found.
    pub fn learn(&mut self, other: Self, most: usize, launch: &Launch) {
        self.merge(other, most);
        let mut ways = Vec::from_iter(
            self.edges.iter().flat_map(|(&edge, ways)| ways.iter().take(2).map(move |way| (edge, way))),
        );
        ways.sort_unstable_by_key(|(edge, way)| {
            (std::cmp::Reverse((way.strength.to_bits(), way.power.to_bits())), *edge, way.key)
        });
        ways.truncate(launch.count as usize / WALKS_PER_BRIGHT_WAY);
        ways.sort_by_key(|(edge, _)| *edge);
        self.brightest = ways.into_iter().map(|(edge, way)| (edge, way.clone())).collect();
    }

    pub fn merge(&mut self, other: Self, most: usize) {
        if self.edges.is_empty() {
            return self.edges = other.edges;
        }
        for (edge, ways) in other.edges {
            ways.into_iter().for_each(|way| self.add(edge, way, most));
        }
    }
}

impl Illuminations {
    /// Credits each edge of a path that leads away from the antenna, for the path's share of its link's power.
    pub fn credit(&mut self, steps: &[Step], share: f32) {
        for (place, step) in steps.iter().enumerate().filter(|(_, step)| !step.is_mirror()) {
            *self.merits.entry((step.first, key(&steps[..place]))).or_default() += share;
        }
    }

    /// Shares the launch's walks out among the ways, to go on from their edges: some by the power there, and the share
    /// `merited` by what the way has led to so far.
    pub fn onward(&self, world: &World, launch: Launch, merited: f64) -> Vec<(Launch, &[Step])> {
        let mut edges = Vec::from_iter(&self.edges);
        edges.sort_unstable_by_key(|(edge, _)| **edge);
        let ways = edges.into_iter().flat_map(|(&edge, ways)| {
            let span = world.geometry.wedges[edge as usize].span;
            ways.iter().filter(|way| way.depth < world.setup.max_depth).map(move |way| {
                let merit = self.merits.get(&(edge, way.key)).map_or(0.0, |merit| merit.powf(MERIT_FAVOUR));
                let room = (world.setup.max_depth - way.depth).min(4) as f32;
                (
                    edge,
                    way,
                    Vec2::new(((span.y - span.x) * way.power).powf(EDGE_FAVOUR), merit).as_dvec2()
                        * f64::from(room),
                )
            })
        });
        let ways = Vec::from_iter(ways);
        let totals = ways.iter().map(|way| way.2).sum::<DVec2>();
        let merited = if totals.y > 0.0 { merited } else { 0.0 };
        let scales =
            f64::from(launch.count) * DVec2::new(1.0 - merited, merited) / totals.max(DVec2::splat(1e-300));
        let mut passed = f64::from(uniform(hash(launch.scramble ^ launch.first).x));
        let share = |(edge, way, weight): (u32, _, DVec2)| {
            let (before, Illumination { steps, key, source, strength, depth, .. }): (_, &Illumination) =
                (passed as u32, way);
            passed += weight.dot(scales);
            let scramble = hash(launch.scramble ^ UVec4::new(edge, *key as u32, 0, 0));
            let (count, position, strength, depth) = (passed as u32 - before, *source, *strength, *depth);
            (count > 0).then_some((
                Launch { position, scramble, count, edge, strength, depth, ..launch },
                &steps[..],
            ))
        };
        ways.into_iter().filter_map(share).collect()
    }
}

/// An antenna, in a round.
pub(super) struct Walker<'a> {
    pub launch: Launch,
    pub known: &'a Illuminations,
    /// For each antenna of the other side, the least power for which a way over edges is worth proposing.
    pub least: Vec<f32>,
}

/// Some of an antenna's walks.
struct Piece<'a> {
    antenna: usize,
    launch: Launch,
    /// The steps that lead to the launch's edge.
    before: &'a [Step],
}

impl Harvest {
    fn note(
        &mut self,
        world: &World,
        (Walker { known, least, .. }, most): (&Walker, usize),
        piece: &Piece,
        steps: &[Step],
        sighting: &Sighting,
    ) {
        let Sighting { source, item, strength, power, .. } = *sighting;
        let steps: Sequence = piece.before.iter().chain(&steps[..sighting.steps as usize]).copied().collect();
        if item & SIGHTED_ANTENNA != 0 {
            let (antenna, is_reflection) =
                (item ^ SIGHTED_ANTENNA, steps.iter().all(|step| step.is_mirror()));
            if is_reflection || power >= least[antenna as usize] {
                self.proposals.entry((antenna, key(&steps))).or_insert(steps);
            }
            return;
        }
        let depth = piece.launch.depth + sighting.steps + sighting.walls;
        let (wedge, key) = (&world.geometry.wedges[item as usize], key(&steps));
        // The core reaches through walls. A way that is not there would crowd out those that are.
        let point = || wedge.cleared(world.setup.wavelength, wedge.at(sighting.along));
        if self.illuminations.admits(item, (key, power), most)
            && known.admits(item, (key, 0.5 * power), most)
            && Ray::joins(&world.geometry, point(), sighting.origin)
        {
            self.illuminations.add(
                item,
                Illumination::new(wedge, steps, source, [strength, power], depth),
                most,
            );
        }
    }

    fn merge(&mut self, other: Self, most: usize) {
        self.illuminations.merge(other.illuminations, most);
        self.proposals.extend(other.proposals);
    }
}

/// Runs each antenna's launch, partly from the edges that it has reached, and returns what is new beside what it
/// knows; and the number of legs.
pub(super) fn harvest(
    (world, kernels): (&World, &dyn Kernels),
    antennas: &[Walker],
    most: usize,
) -> Result<(Vec<Harvest>, u64)> {
    let (size, mut calls, mut room) = (kernels.batch() as u32, Vec::<Vec<Piece>>::new(), 0);
    for (antenna, &Walker { launch, known, .. }) in antennas.iter().enumerate() {
        let count = (ONWARD_SHARES[launch.side as usize] * launch.count as f32) as u32;
        let onward = known.onward(world, Launch { count, ..launch }, MERITED_SHARE);
        let own = Launch {
            count: launch.count.saturating_sub(onward.iter().map(|(launch, _)| launch.count).sum()),
            ..launch
        };
        for (mut launch, before) in [(own, &[][..])].into_iter().chain(onward) {
            while launch.count > 0 {
                if room == 0 {
                    calls.push(Vec::new());
                    room = size;
                }
                let count = launch.count.min(room);
                calls.last_mut().expect("one has been made").push(Piece {
                    antenna,
                    launch: Launch { count, ..launch },
                    before,
                });
                (launch.first, launch.count, room) =
                    (launch.first + count, launch.count - count, room - count);
            }
        }
    }
    let blank = || (Vec::from_iter(antennas.iter().map(|_| Harvest::default())), 0);
    let run = |(mut harvests, legs): (Vec<Harvest>, u64), pieces: &Vec<Piece>| {
        let launches = Vec::from_iter(pieces.iter().map(|piece| piece.launch));
        let more = kernels.walk(world, &launches, &mut |place, steps, sightings| {
            let (piece, known) = (&pieces[place], &antennas[pieces[place].antenna]);
            sightings.iter().for_each(|sighting| {
                harvests[piece.antenna].note(world, (known, most), piece, steps, sighting)
            });
        })?;
        Ok((harvests, legs + more))
    };
    let merge = |(mut harvests, legs): (Vec<Harvest>, u64), (others, more): (Vec<Harvest>, u64)| {
        harvests.iter_mut().zip(others).for_each(|(harvest, other)| harvest.merge(other, most));
        Ok((harvests, legs + more))
    };
    calls
        .par_iter()
        .with_min_len(calls.len().div_ceil(4 * rayon::current_num_threads()).max(1))
        .try_fold(blank, run)
        .try_reduce(blank, merge)
}
