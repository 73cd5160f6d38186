//! The search at one point of a map.
//!
//! A facet is a far larger mark than an edge. So rays from the point look for facets, straight on and in mirrors,
//! and each edge round such a facet is joined to the transmitter's ways to it.

use std::f32::consts::TAU;

use glam::{UVec4, Vec3};
use rustc_hash::FxHashSet;

use super::list::Entry;
use super::source::{Listener, Source};
use crate::geometry::ray::{Ray, height};
use crate::geometry::records::Segment;
use crate::math::NONE;
use crate::math::elementary::from_angle;
use crate::math::quasirandom::point;
use crate::math::random::{hash, uniform, unit};
use crate::math::vector::reflect;
use crate::radio::field::vertex::Vertex;
use crate::radio::paths::domes::is_in_sight;
use crate::radio::paths::evaluate::{Candidate, evaluate, route, sequence_of};
use crate::radio::paths::hull::over_the_top;
use crate::radio::paths::join::join_at;
use crate::radio::paths::link::WEAKEST_PATH;
use crate::radio::paths::ports::power;
use crate::radio::paths::sequence::{Sequence, Step, key, reversed};
use crate::radio::paths::sightings::Illumination;
use crate::radio::paths::variants::variants;
use crate::radio::paths::world::End;

/// It looks round with so many rays, which rise by at least about this, and solves up to so many joints.
const RAYS: u32 = 16;
const LOWEST_RISE: f32 = -0.3;
const MOST_JOINTS: u32 = 256;
/// A listed path of this share is sure to be varied. A new one is if it has this many times what it had to promise.
const SURE_VARIED: f32 = 0.5;
const VARIED_PROMISE: f32 = 15.0;
/// A ray joins at most this many of a facet's edges.
const MOST_EDGES: usize = 16;
/// In a scene with no more edges than this, all are joined whether a ray meets their facets or not.
const FEW_EDGES: usize = 256;

/// A path at the probe.
pub(super) struct Finding {
    pub entry: Entry,
    pub vertices: Vec<Vertex>,
    /// Whether it came from no list.
    pub is_new: bool,
}

pub(super) struct Probe<'a> {
    source: Source<'a>,
    listener: &'a Listener,
    end: End,
    /// A sequence is tried if it promises this share of the power.
    promising: f32,
    /// By key: those that it has tried, or that it is to leave out.
    pub tried: FxHashSet<u64>,
    pub found: Vec<Finding>,
    pub power: f32,
    /// How many sequences it has solved, and how many rays it has traced.
    pub solved: u32,
    pub rays: u32,
    scratch: Vec<Vertex>,
}

impl<'a> Probe<'a> {
    pub fn new(source: Source<'a>, listener: &'a Listener, end: End, promising: f32) -> Self {
        let (tried, found, scratch) = (FxHashSet::default(), Vec::new(), Vec::new());
        Self { source, listener, end, promising, tried, found, power: 0.0, solved: 0, rays: 0, scratch }
    }

    fn ends(&self) -> [Vec3; 2] {
        [self.source.end().position, self.end.position]
    }

    /// The least power that is worth a try.
    pub fn least(&self) -> f32 {
        self.promising * self.power
    }

    /// Does nothing if it has been tried.
    pub fn offer(&mut self, steps: &[Step], is_new: bool) {
        let key = key(steps);
        if self.tried.insert(key) {
            self.solve(steps, key, is_new);
        }
    }

    pub fn solve(&mut self, steps: &[Step], key: u64, is_new: bool) -> Option<()> {
        let (Source { world, radio, .. }, ends) = (self.source, self.ends());
        self.solved += 1;
        let vertices = evaluate(world, &Candidate { ends, steps: steps.into() }, &mut self.scratch)?;
        let (ports, departure, arriving) =
            (self.source.ports(self.listener), vertices[0].arriving, vertices.last()?.arriving);
        let field = route(world, ends, &vertices)?.carry(ports.send(departure));
        let length: f32 = vertices.iter().map(Vertex::span).sum();
        let kept = self.source.arrays(self.listener, departure, arriving).power()
            * world.left_by_foliage(radio, ends[0], &vertices).powi(2);
        let power = kept * power(ports.receive(&field, arriving)) / (length * length);
        (power.is_finite() && power > WEAKEST_PATH * self.power).then(|| {
            self.power += power;
            let entry = Entry { steps: sequence_of(world, &vertices), key, power, share: 0.0 };
            self.found.push(Finding { entry, vertices, is_new });
        })
    }

    /// The direct path, and the ground under each end.
    pub fn try_plainest(&mut self) {
        self.tried.reserve(1024);
        self.offer(&[], false);
        for ground in [self.end.ground, self.source.end().ground].into_iter().filter(|&ground| ground != NONE)
        {
            self.offer(&[Step::mirror(ground)], false);
        }
    }

    /// Whether it is in a closed room that no wave can enter: rays bounce round it, and none comes out from under the roof.
    pub fn is_shut_in(&mut self) -> bool {
        let (world, mut is_shut) = (self.source.world, true);
        if world.setup.transmission == 1 || self.source.ways.is_roofed {
            return false;
        }
        for index in 0..4 {
            let draws = unit(point(index, self.end.scramble));
            let (mut origin, mut direction) =
                (self.end.position, from_angle(TAU * draws.x).extend(0.2 * draws.y).normalize());
            for bounce in 0..3 {
                self.rays += u32::from(bounce == 0);
                let hit = Ray::new(origin, direction).first_hit(&world.geometry, world.setup.reach);
                if hit.triangle == NONE {
                    return false;
                }
                let leg = Segment { origin, length: hit.distance, direction, start: 0 };
                let normal = world.geometry.planes[hit.triangle as usize].surface.truncate();
                is_shut &= Ray::new(leg.at(0.7 * leg.length), Vec3::Z).blocked(&world.geometry, f32::MAX);
                (origin, direction) =
                    (leg.at(leg.last_free_depth(leg.length, normal)), reflect(direction, normal));
            }
        }
        is_shut
    }

    /// Those that the transmitter sees too.
    pub fn domes_in_sight(&self) -> Vec<u32> {
        let (world, domes) = (self.source.world, self.source.ways.domes.iter().copied());
        domes.filter(|&dome| is_in_sight(world, &world.domes[dome as usize], self.end.position)).collect()
    }

    /// Looks for sequences of its own.
    pub fn search(&mut self) {
        let (world, known) = (self.source.world, self.found.len());
        if world.setup.diffraction == 1 {
            self.offer(&over_the_top(world, self.ends()), true);
        }
        let (gain, mut joints) = (self.source.ports(self.listener).peak_gain(), Vec::new());
        self.look_round(self.least() / gain, &mut joints);
        joints.sort_by(|a, b| b.0.total_cmp(&a.0));
        let most = self.solved + MOST_JOINTS;
        for (power, steps) in joints {
            if power * gain < self.least() || self.solved > most {
                break;
            }
            self.offer(&steps, true);
        }
        self.vary(known);
    }

    /// Tries the variants of strong paths. The first `known` have mostly been varied at other probes.
    fn vary(&mut self, known: usize) {
        let grounds = [self.source.end().ground, self.end.ground];
        let mut place = 0;
        while let Some(Finding { entry, vertices, .. }) = self.found.get(place) {
            let lot = uniform(hash(self.end.scramble ^ UVec4::splat(place as u32)).x);
            let least = if place < known { lot * SURE_VARIED } else { VARIED_PROMISE * self.promising };
            if entry.power >= least * self.power {
                self.rays += 2 * vertices.len() as u32;
                for steps in variants(self.source.world, self.ends()[0], grounds, &entry.steps, vertices) {
                    self.offer(&steps, true);
                }
            }
            place += 1;
        }
    }

    /// Tries the mirrors that its rays meet, and lists what the edges round those promise.
    fn look_round(&mut self, least: f32, joints: &mut Vec<(f32, Sequence)>) {
        let (Source { world, outlines, ways, .. }, from) = (self.source, self.ends()[0]);
        let (geometry, mut seen) = (&world.geometry, FxHashSet::default());
        let mut join = |edge: u32, mirrors: &Sequence, image: Vec3, strength: f32, depth: u32| {
            let back = Illumination::new(
                &geometry.wedges[edge as usize],
                Sequence::new(),
                image,
                [strength, 0.0],
                depth,
            );
            join_at(
                world,
                |edge| ways.to(world, from, edge),
                (edge, &back),
                least,
                |power, way, step| {
                    joints.push((
                        power,
                        way.steps.iter().copied().chain([step]).chain(reversed(mirrors)).collect(),
                    ));
                },
            );
        };
        if geometry.wedges.len() <= FEW_EDGES {
            (0..geometry.wedges.len() as u32)
                .for_each(|edge| join(edge, &Sequence::new(), self.end.position, 1.0, 0));
        }
        for index in 0..RAYS {
            let draws = unit(point(index, self.end.scramble));
            // Most run nearly level, where most facets are.
            let rise = LOWEST_RISE + (1.0 - LOWEST_RISE) * draws.y;
            let rise = 0.5 * rise * (1.0 + rise.abs());
            let mut direction =
                (from_angle(TAU * draws.x) * (1.0 - rise * rise).max(0.0).sqrt()).extend(rise);
            let (mut origin, mut image, mut strength, mut mirrors) =
                (self.end.position, self.end.position, 1.0, Sequence::new());
            for depth in 0..world.setup.max_depth {
                self.rays += 1;
                let hit = Ray::new(origin, direction).first_hit(geometry, world.setup.reach);
                if hit.triangle == NONE || hit.distance == 0.0 {
                    break;
                }
                let (triangle, leg) =
                    (hit.triangle as usize, Segment { origin, length: hit.distance, direction, start: 0 });
                let (facet, bits) = (
                    geometry.faces[triangle].facet,
                    hash(self.end.scramble ^ UVec4::new(index, depth, 0, 0)),
                );
                let (edges, chain) = (outlines.of(facet), key(&mirrors));
                for &edge in edges
                    .iter()
                    .cycle()
                    .skip(bits.y as usize % edges.len().max(1))
                    .take(edges.len().min(MOST_EDGES))
                {
                    if seen.insert((chain, edge)) {
                        join(edge, &mirrors, image, strength, depth);
                    }
                }
                let plane = world.mirrors[facet as usize].plane;
                let (normal, slope) = (plane.truncate(), plane.truncate().dot(direction));
                let response = world.material_of(triangle).response(-slope);
                let reflected = response.reflection.power();
                let transmitted = response.transmission.power() * world.setup.transmission as f32;
                mirrors.push(Step::mirror(facet));
                self.offer(&Sequence::from_iter(reversed(&mirrors)), true);
                // By amplitude, not power: the weaker way may be the only one out of a room.
                if uniform(bits.x) * (reflected.sqrt() + transmitted.sqrt()) <= reflected.sqrt() {
                    (origin, direction) =
                        (leg.at(leg.last_free_depth(leg.length, normal)), reflect(direction, normal));
                    (image, strength) = (image - 2.0 * height(plane, image) * normal, strength * reflected);
                } else {
                    origin = leg.at(leg.length) + leg.clearance(leg.length).copysign(slope) * normal;
                    strength *= transmitted;
                    mirrors.pop();
                }
                // An edge's wave has at most a quarter of the power of free space.
                if strength * 0.25 < least * self.ends()[0].distance_squared(self.ends()[1])
                    || strength == 0.0
                {
                    break;
                }
            }
        }
    }
}
