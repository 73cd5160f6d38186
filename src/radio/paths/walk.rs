//! Finds sequences: follows one cone from an antenna, and notes the edges and the other side's antennas in it.
//!
//! A walk only proposes. Its powers are rough and rank what it has met, and no result depends on its chances.

use std::f32::consts::{PI, TAU};

use glam::{UVec4, Vec2, Vec3, Vec4};

use super::records::{Launch, SIGHTED_ANTENNA, Setup, Sighting, State};
use super::sequence::Step;
use super::world::World;
use crate::geometry::ray::Ray;
use crate::geometry::records::{Cone, Segment, Wedge};
use crate::geometry::traversal::Traversal;
use crate::geometry::wedge::{NEAR_FIELD, core_radius, flush};
use crate::math::NONE;
use crate::math::elementary::{from_angle, from_turns};
use crate::math::quasirandom::point;
use crate::math::random::{hash, uniform, unit};
use crate::math::vector::{reflect, sideways};
use crate::physics::front::Front;
use crate::physics::utd::rough_power;
use crate::radio::field::passage::{passage, run_is_free};

constants! {
    /// A ray that strikes a surface still sights edges this many core radii farther on.
    SIGHT_OVERRUN = 4;
    /// An antenna this many of the geometry's radii from its middle aims all its walks at it.
    DISTANT_RADII = 2;
    /// The chance of turning at an edge, where a surface could be taken instead.
    EDGE_CHANCE: f32 = 0.5;
    /// The share of turns that go just into the shadow, where most of the power does.
    FORWARD_SHARE: f32 = 0.6;
    /// A walk ends once its way has taken this much: 130 dB.
    LEAST_STRENGTH: f32 = 1e-13;
}

/// A direction from an antenna, for two random numbers; where its ray starts; and the solid angle that all span.
pub(super) fn aim(setup: &Setup, position: Vec3, random: Vec2) -> (Vec3, Vec3, f32) {
    let (axis, distance) = (setup.center - position).normalize_and_length();
    let round = from_turns(random.x);
    if distance <= DISTANT_RADII as f32 * setup.radius {
        let rise = 2.0 * random.y - 1.0;
        return ((round * (1.0 - rise * rise).max(0.0).sqrt()).extend(rise), position, 2.0 * TAU);
    }
    // Through a disc before the geometry, where f32 is still fine enough to tell rays apart.
    let (across, offset) = (sideways(axis), setup.radius * random.y.sqrt() * round);
    let origin =
        setup.center - 1.01 * setup.radius * axis + offset.x * across + offset.y * axis.cross(across);
    let (direction, length) = (origin - position).normalize_and_length();
    (direction, origin, PI * (setup.radius / length).powi(2) * direction.dot(axis))
}

/// Adds the walk's steps and sightings to the two lists, and returns how many legs it had.
pub(super) fn walk(
    world: &World,
    launch: &Launch,
    index: u32,
    steps: &mut Vec<Step>,
    sightings: &mut Vec<Sighting>,
) -> u32 {
    let (setup, draws) = (&world.setup, unit(point(index, launch.scramble)));
    let Some(mut state) = start(world, launch, draws, steps) else { return 0 };
    let first = launch.depth + steps.len() as u32;
    for depth in first.. {
        let random = hash(UVec4::new(index, depth, launch.scramble.z, launch.scramble.w));
        let hit = Ray::new(state.origin, state.direction).first_hit(&world.geometry, setup.reach);
        let leg = Segment {
            origin: state.origin,
            length: hit.distance,
            direction: state.direction,
            start: hit.triangle,
        };
        let sighting = Sighting {
            steps: steps.len() as u32,
            walls: state.walls,
            origin: leg.origin,
            ..Default::default()
        };
        if hit.distance > 0.0 && !steps.is_empty() {
            sight_antennas(world, launch, &state, &leg, sighting, sightings);
        }
        if hit.distance == 0.0 || depth == setup.max_depth {
            return depth + 1 - first;
        }
        let chosen =
            (setup.diffraction == 1).then(|| sight_edges(world, &state, &leg, random.w, sighting, sightings));
        let draws = unit(random);
        let turned = (hit.triangle == NONE || draws.x < EDGE_CHANCE)
            && chosen.flatten().is_some_and(|edge| turn(world, &mut state, &leg, edge, draws, steps));
        let goes_on = turned || (hit.triangle != NONE && bounce(world, &mut state, &leg, draws.y, steps));
        if !goes_on || state.strength < LEAST_STRENGTH {
            return depth + 1 - first;
        }
    }
    0
}

pub(super) fn start(world: &World, launch: &Launch, draws: Vec4, steps: &mut Vec<Step>) -> Option<State> {
    let state = |origin: Vec3, direction| {
        let (travelled, strength) = (origin.distance(launch.position), launch.strength);
        State { origin, direction, travelled, since_edge: travelled, strength, ..Default::default() }
    };
    if launch.edge == NONE {
        let (direction, origin, _) = aim(&world.setup, launch.position, Vec2::new(draws.x, draws.y));
        return Some(state(origin, direction));
    }
    // As if a leg had just come to a point of the edge.
    let wedge = &world.geometry.wedges[launch.edge as usize];
    let point = wedge.at(wedge.span.x + draws.x * (wedge.span.y - wedge.span.x));
    let (direction, distance) = (point - launch.position).normalize_and_length();
    let mut state = State { local: distance.min(world.setup.radius), ..state(point, direction) };
    let leg = Segment { origin: point, length: 0.0, direction, start: NONE };
    turn(world, &mut state, &leg, launch.edge, Vec4::new(0.0, draws.z, draws.y, 0.0), steps).then_some(state)
}

impl State {
    /// What the way has left at `depth` along the leg. An edge's wave is at most half of the ray that it replaces.
    pub(super) fn strength_at(&self, depth: f32) -> f32 {
        if self.turn.x == 0.0 {
            return self.strength;
        }
        self.strength * (self.turn.x * (1.0 / self.turn.y + 1.0 / (self.since_edge + depth))).min(0.25)
    }

    /// The direction in which the wave arrives at a point beside the leg, and the length of its way there.
    fn arrival(&self, point: Vec3) -> (Vec3, f32) {
        let (arriving, length) =
            (point - self.origin + self.since_edge * self.direction).normalize_and_length();
        (arriving, length + (self.travelled - self.since_edge))
    }

    fn cone(&self, leg: &Segment, radius: f32, slope: f32) -> Cone {
        Cone::around(leg, &Front::emitted(self.direction), Vec4::new(radius, slope, 1.0, 1.0))
    }
}

fn sight_antennas(
    world: &World,
    launch: &Launch,
    state: &State,
    leg: &Segment,
    blank: Sighting,
    sightings: &mut Vec<Sighting>,
) {
    let slope = if state.turn.x == 0.0 { launch.spread } else { launch.edge_spread };
    let (side, cone) = (1 - launch.side as usize, state.cone(leg, slope * state.since_edge, slope));
    let (mut traversal, far) =
        (Traversal::new(&world.end_trees[side], &cone), leg.length + cone.radius_at(leg.length));
    while let Some(antenna) = traversal.next(-cone.radius, far) {
        let position = world.ends[side][antenna as usize].position;
        if cone.contains(position) && (-cone.radius..=far).contains(&cone.depth(position)) {
            let strength = state.strength_at(cone.depth(position).max(world.setup.wavelength));
            let power = strength / state.arrival(position).1.powi(2);
            sightings.push(Sighting { item: antenna | SIGHTED_ANTENNA, strength, power, ..blank });
        }
    }
}

/// Notes the edges that the leg's core lights, and draws one.
fn sight_edges(
    world: &World,
    state: &State,
    leg: &Segment,
    random: u32,
    blank: Sighting,
    sightings: &mut Vec<Sighting>,
) -> Option<u32> {
    let (wavelength, bounds) = (world.setup.wavelength, &world.geometry.edge_tree[0]);
    let exit = (bounds.center - leg.origin).dot(leg.direction) + bounds.half.dot(leg.direction.abs());
    let far = exit.min(leg.length + SIGHT_OVERRUN as f32 * core_radius(wavelength, state.local + leg.length));
    // The core is a paraboloid. The cone that touches it a third of the way along holds it.
    let touching = state.local + far.max(wavelength) / 3.0;
    let half = 0.5 * core_radius(wavelength, touching);
    let cone = state.cone(leg, half + half * state.local / touching, half / touching);
    let (mut traversal, mut chosen) = (Traversal::new(&world.geometry.edge_tree, &cone), None);
    while let Some(edge) = traversal.next(0.0, far) {
        let wedge = &world.geometry.wedges[edge as usize];
        let Some((point, depth)) = lit_point(wedge, wavelength, state, leg, far) else { continue };
        let (arriving, length) = state.arrival(point);
        let (to_source, tolerance) = (-(state.since_edge + depth) * arriving, flush(wavelength, point));
        if wedge.incidence(to_source, leg.direction, tolerance).share == 0.0 {
            continue;
        }
        let (source, strength) = (point - length * arriving, state.strength_at(depth));
        sightings.push(Sighting {
            source,
            item: edge,
            along: (point - wedge.anchor).dot(wedge.direction),
            strength,
            power: strength / (length * length),
            ..blank
        });
        // The lowest lot wins, so the order of visits cannot matter.
        let weight = wedge.strength(wedge.dark_side(to_source, tolerance));
        let lot = (uniform(hash(UVec4::new(random, edge, 0, 0)).x) / weight, edge);
        if chosen.is_none_or(|lowest| lot < lowest) {
            chosen = Some(lot);
        }
    }
    chosen.map(|(_, edge)| edge)
}

/// The point of the edge that is nearest the leg, and its depth along that, if it is in the core.
fn lit_point(wedge: &Wedge, wavelength: f32, state: &State, leg: &Segment, far: f32) -> Option<(Vec3, f32)> {
    let point = wedge.at(wedge.approach(leg.origin, leg.direction).y.clamp(wedge.span.x, wedge.span.y));
    let depth = (point - leg.origin).dot(leg.direction);
    let radius = core_radius(wavelength, state.local + depth.max(0.0));
    let apart = wedge.section(point - leg.origin + state.since_edge * leg.direction).length();
    (depth > 0.0
        && depth <= far
        && point.distance(leg.at(depth)) <= radius
        && apart >= NEAR_FIELD * wavelength)
        .then_some((point, depth))
}

/// Sends the walk on from the edge, if a way leaves it as drawn.
fn turn(
    world: &World,
    state: &mut State,
    leg: &Segment,
    edge: u32,
    draws: Vec4,
    steps: &mut Vec<Step>,
) -> bool {
    let (wedge, wavelength) = (&world.geometry.wedges[edge as usize], world.setup.wavelength);
    let point = wedge.at(wedge.approach(leg.origin, leg.direction).y.clamp(wedge.span.x, wedge.span.y));
    let (depth, (arriving, length)) = ((point - leg.origin).dot(leg.direction), state.arrival(point));
    let (back, sin_beta) = (state.since_edge + depth, wedge.section(arriving).length());
    let from = wedge.open_azimuth(-arriving);
    let range = wedge.fan_range(from, wedge.dark_side(-back * arriving, flush(wavelength, point)));
    let fresnel_angle = (wavelength / (state.local + depth)).sqrt();
    let (boundary, inward) = if from < PI { (from + PI, 1.0) } else { (from - PI, -1.0) };
    let to = if draws.y < FORWARD_SHARE {
        // Evenly in the logarithm of the angle, up to a radian.
        boundary + inward * 0.25 * fresnel_angle * ((1.0 + 4.0 / fresnel_angle).powf(draws.z) - 1.0)
    } else {
        range.x + draws.z * (range.y - range.x)
    };
    // Just short of the boundary, the path would be the one that passes the edge over again.
    if to < range.x || to > range.y || (-2.0 * fresnel_angle..0.0).contains(&(inward * (to - boundary))) {
        return false;
    }
    let round = sin_beta * from_angle(to);
    let direction = (arriving.dot(wedge.direction) * wedge.direction
        + round.x * wedge.tangent(0)
        + round.y * wedge.normal(0))
    .normalize();
    let far_off = world.setup.reach * direction;
    let Some(passage) = passage(&world.media(), edge, point, -back * arriving, far_off, leg.direction) else {
        return false;
    };
    // The core reaches through walls, so the edge must be in sight of the leg's start.
    let entry = wedge.lifted(wavelength, point);
    let origin = world.geometry.wedges[passage.last as usize].lifted(wavelength, passage.exit);
    if (leg.length > 0.0 && !Ray::joins(&world.geometry, entry, leg.origin))
        || (passage.crossed > 0 && !run_is_free(&world.geometry, entry, origin, &passage))
    {
        return false;
    }
    let power =
        rough_power(world.setup.wavenumber, passage.angle, passage.incidence.azimuth, passage.azimuth);
    steps.push(Step { first: edge, last: passage.last });
    *state = State {
        origin,
        direction,
        travelled: length + passage.length,
        since_edge: 0.0,
        local: 0.0,
        strength: state.strength_at(depth),
        turn: Vec2::new((power * passage.factor.power()).max(1e-30), back),
        ..*state
    };
    true
}

/// Mirrors the walk in the triangle that the leg has struck, or takes it through.
pub(super) fn bounce(
    world: &World,
    state: &mut State,
    leg: &Segment,
    draw: f32,
    steps: &mut Vec<Step>,
) -> bool {
    let triangle = leg.start as usize;
    let normal = world.geometry.planes[triangle].surface.truncate();
    let slope = normal.dot(leg.direction);
    let response = world.material_of(triangle).response(-slope);
    let reflected = response.reflection.power();
    let transmitted = response.transmission.power() * world.setup.transmission as f32;
    // By amplitude, not power: the weaker way may be the only one into a room.
    if draw * (reflected.sqrt() + transmitted.sqrt()) < reflected.sqrt() {
        state.origin = leg.at(leg.last_free_depth(leg.length, normal));
        state.direction = reflect(leg.direction, normal).normalize();
        state.strength *= reflected;
        steps.push(Step::mirror(world.geometry.faces[triangle].facet));
    } else {
        state.origin = leg.at(leg.length) + leg.clearance(leg.length).copysign(slope) * normal;
        state.strength *= transmitted;
        state.walls += 1;
    }
    state.travelled += leg.length;
    state.since_edge += leg.length;
    state.local += leg.length;
    reflected + transmitted > 0.0
}
