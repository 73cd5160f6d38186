//! Makes sequences of a way from the transmitter to an edge and a way from the receiver to the same edge.
//!
//! All receivers share the transmitter's ways, so each needs few walks of its own to reach paths with several edges.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use super::sequence::{Sequence, Step, reversed};
use super::sightings::{Illumination, Illuminations};
use super::solve::keller;
use super::world::World;
use crate::geometry::records::Wedge;
use crate::geometry::wedge::{core_radius, flush};
use crate::math::NONE;
use crate::physics::utd::rough_power;
use crate::radio::field::passage::{GREATEST_TURN, MOST_FACES};

/// After an edge, a wave seems to come from elsewhere at each point. So its Keller point on the next edge is
/// known only to this share of the distance.
const ASTIGMATISM: f32 = 0.2;

/// Two ways that meet.
#[derive(Clone, Copy)]
pub(super) struct Joint<'a> {
    /// Roughly the path's, over that of free space at a metre.
    pub power: f32,
    sent: &'a Illumination,
    step: Step,
    received: &'a Illumination,
}

impl Joint<'_> {
    /// Orders joints by their power, and those of equal power in some way that is always the same.
    pub fn rank(&self) -> (u32, u32, u32, u64, u64) {
        (self.power.to_bits(), self.step.first, self.step.last, self.sent.key, self.received.key)
    }

    pub fn sequence(&self) -> Sequence {
        self.sent.steps.iter().copied().chain([self.step]).chain(reversed(&self.received.steps)).collect()
    }
}

/// Those of at least the power `least`, in no order.
pub(super) fn joints<'a>(
    world: &World,
    sent: &'a Illuminations,
    received: &'a Illuminations,
    least: f32,
) -> Vec<Joint<'a>> {
    let (ways_to, mut joints) = (|edge| sent.edges.get(&edge).into_iter().flatten(), Vec::new());
    for (&last, ways) in &received.edges {
        for received in ways {
            let note = |power, sent, step| joints.push(Joint { power, sent, step, received });
            join_at(world, ways_to, (last, received), least, note);
        }
    }
    joints
}

/// Gives `take` each of the transmitter's ways that makes such a joint with `b`, the receiver's way to the edge `last`.
pub(super) fn join_at<'a, I: Iterator<Item = &'a Illumination>>(
    world: &World,
    ways_to: impl Fn(u32) -> I,
    (last, b): (u32, &Illumination),
    least: f32,
    mut take: impl FnMut(f32, &'a Illumination, Step),
) {
    let (wedges, wedge) = (&world.geometry.wedges, &world.geometry.wedges[last as usize]);
    let mut offer = |step: Step, target: Vec2, coefficient: &dyn Fn(&Illumination) -> f32| {
        let entry = &wedges[step.first as usize];
        for a in ways_to(step.first).filter(|a| a.depth + b.depth < world.setup.max_depth) {
            if let Some(power) =
                estimate(world, entry, a, (b.strength, b.has_edges), target, least, coefficient)
            {
                take(power, a, step);
            }
        }
    };
    offer(Step::edge(last), b.place, &|a| {
        rough_power(world.setup.wavenumber, wedge.angle, a.azimuth, b.azimuth)
    });
    // The wave may also have run over the body behind the edge, from any edge on the way.
    for (first, facing) in run_backwards(world, wedge, b.source) {
        let entry = &wedges[first as usize];
        let (offset, tolerance) = (b.source - entry.anchor, flush(world.setup.wavelength, entry.anchor));
        let target = Vec2::new(offset.dot(entry.direction), entry.section(offset).length());
        offer(Step { first, last }, target, &|a| {
            let to_source = a.source - entry.anchor;
            let turn = entry.section(-to_source).angle_to(entry.section(b.source - wedge.anchor));
            f32::from(entry.dark_side(to_source, tolerance) == facing)
                / (TAU * world.setup.wavenumber * turn * turn).max(1e-12)
        });
    }
}

/// The edges that follow one another on the side of this one that `source` does not light, each with its side that
/// faces back.
fn run_backwards<'a>(
    world: &'a World,
    mut wedge: &'a Wedge,
    source: Vec3,
) -> impl Iterator<Item = (u32, u32)> {
    let (mut side, mut turned) =
        (wedge.dark_side(source - wedge.anchor, flush(world.setup.wavelength, wedge.anchor)), 0.0);
    let next = move || {
        let partner =
            if side == NONE || turned > GREATEST_TURN { NONE } else { wedge.partners[side as usize] };
        (partner != NONE).then(|| {
            turned += if turned == 0.0 { f32::MIN_POSITIVE } else { wedge.angle - PI };
            (wedge, side) = (&world.geometry.wedges[partner as usize / 2], 1 - partner % 2);
            (partner / 2, partner % 2)
        })
    };
    std::iter::from_fn(next).take(MOST_FACES as usize)
}

/// None if the path is too weak, or its Keller point is off the edge. The other way has this
/// strength and may have edges, and `coefficient` gives |D|².
#[inline]
fn estimate(
    world: &World,
    wedge: &Wedge,
    a: &Illumination,
    (strength, has_edges): (f32, bool),
    target: Vec2,
    least: f32,
    coefficient: &dyn Fn(&Illumination) -> f32,
) -> Option<f32> {
    let whole = Vec2::new(a.place.x - target.x, a.place.y + target.y).length_squared();
    let free = a.strength * strength / whole;
    if 0.25 * free < least {
        return None;
    }
    let (along, secant) = (keller(a.place, target), whole.sqrt() / (a.place.y + target.y));
    let reduced = secant * a.place.y * target.y / (a.place.y + target.y);
    let is_astigmatic = a.has_edges || has_edges;
    let margin = secant * core_radius(world.setup.wavelength, reduced)
        + f32::from(is_astigmatic) * ASTIGMATISM * reduced;
    if along < wedge.span.x - margin || along > wedge.span.y + margin {
        return None;
    }
    Some(free * (coefficient(a) * secant * secant / reduced).min(0.25))
        .filter(|&power| power >= least && power > 0.0)
}

/// The brightest edges, and from each straight on to a point. A small edge that is far from that is seldom
/// sighted from there, but a spire may be all that a courtyard sees.
pub(super) fn straight_on(world: &World, ways: &Illuminations, point: Vec3, least: f32) -> Vec<Sequence> {
    let promising = |(edge, a): &(u32, Illumination)| {
        let wedge = &world.geometry.wedges[*edge as usize];
        let offset = point - wedge.anchor;
        let target = Vec2::new(offset.dot(wedge.direction), wedge.section(offset).length());
        let coefficient = |a: &Illumination| {
            rough_power(world.setup.wavenumber, wedge.angle, a.azimuth, wedge.azimuth(offset))
        };
        estimate(world, wedge, a, (1.0, false), target, least, &coefficient)?;
        Some(a.steps.iter().copied().chain([Step::edge(*edge)]).collect())
    };
    ways.brightest.iter().filter_map(promising).collect()
}
