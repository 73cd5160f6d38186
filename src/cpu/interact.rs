//! Chooses how a path goes on from the end of a segment: over an edge, or off or through a surface.

use glam::{Vec2, Vec3, Vec4};

use super::lib::fan::Fan;
use super::lib::front::reflect;
use super::lib::random::draw;
use super::lib::ray::{Ray, slack};
use super::{Context, Slot};
use crate::layout::{DIFFRACTED, GOAL_EDGE, GOAL_SENSOR, NONE, REFLECTED, Segment, Stage, TRANSMITTED};

/// How often a beam that feeds an edge diffracts there, if it could also follow its central ray.
const DIFFRACT_CHANCE: f32 = 0.6;

/// How often a diffracted beam looks for another edge, rather than for the sensor.
const AGAIN_CHANCE: f32 = 0.3;

/// Russian roulette starts when surfaces have taken 40 dB. Maps are read far down, so not sooner.
const ROULETTE_POWER: f32 = 1e-4;

pub(super) fn run(context: &Context, slot: &mut Slot) -> Stage {
    let path = &mut slot.path;
    let draws = draw(path, 1);
    // A beam that looks for an edge must keep one interaction for it.
    let may_follow =
        path.hit != NONE && path.depth + u32::from(path.goal == GOAL_EDGE) < context.params.max_depth;
    let chance = match (path.feed.edge, may_follow) {
        (NONE, false) => return Stage::Source,
        (NONE, true) => 0.0,
        (_, true) => DIFFRACT_CHANCE,
        (_, false) => 1.0,
    };
    let next = if draws.x < chance {
        path.weight /= chance;
        take_edge(context, slot, draws)
    } else {
        path.weight /= 1.0 - chance;
        follow(context, slot, draws)
    };
    let Some(segment) = next else { return Stage::Source };
    slot.path.depth += 1;
    slot.segments[slot.path.depth as usize] = segment;
    Stage::Trace
}

/// How far from the surface at the segment's end the next ray starts.
fn clearance(segment: &Segment) -> f32 {
    4.0 * (slack(segment.origin) + slack(segment.at(segment.length)))
}

/// The last depth at which the ray is clear of the surface that it hits.
///
/// Backing off along the ray, unlike along the normal, cannot cross a neighbouring wall.
fn last_free_depth(segment: &Segment, normal: Vec3) -> f32 {
    (segment.length - clearance(segment) / normal.dot(segment.direction).abs().max(1e-9)).max(0.0)
}

fn follow(context: &Context, slot: &mut Slot, draws: Vec4) -> Option<Segment> {
    let (segment, path) = (*slot.segment(), &mut slot.path);
    let normal = context.world.planes[path.hit as usize].surface.truncate();
    let slope = normal.dot(segment.direction);
    let material = context.world.faces[path.hit as usize].material;
    let response = context.world.materials[material as usize].response(slope.abs());
    let reflected = response.reflection.power();
    let transmitted = response.transmission.power() * context.params.transmission as f32;
    if reflected + transmitted < 1e-30 {
        return None;
    }

    // By amplitude, not power: the weaker way may be the only one into a room.
    let reflect_chance = reflected.sqrt() / (reflected.sqrt() + transmitted.sqrt());
    let reflects = draws.y < reflect_chance;
    path.throughput *= if reflects { reflected } else { transmitted };
    let survival = (path.throughput / ROULETTE_POWER).clamp(0.25, 1.0);
    if draws.z >= survival {
        return None;
    }
    path.throughput /= survival;
    path.weight /= survival * if reflects { reflect_chance } else { 1.0 - reflect_chance };

    path.front = path.front.advanced(segment.length);
    let (origin, direction, kind) = if reflects {
        path.front = path.front.reflected(normal);
        (
            segment.at(last_free_depth(&segment, normal)),
            reflect(segment.direction, normal).normalize(),
            REFLECTED,
        )
    } else {
        (
            segment.at(segment.length) + clearance(&segment) * slope.signum() * normal,
            segment.direction,
            TRANSMITTED,
        )
    };
    Some(Segment { origin, length: 0.0, direction, start: 4 * path.hit + kind })
}

fn take_edge(context: &Context, slot: &mut Slot, draws: Vec4) -> Option<Segment> {
    let (world, params) = (context.world, context.params);
    let (segment, launch, path) = (*slot.segment(), slot.segments[0].direction, &mut slot.path);
    let (feed, front) = (path.feed, path.front.advanced(path.feed.depth));
    let wedge = &world.wedges[feed.edge as usize];
    let point = wedge.at(feed.along);
    let arriving = front.ray_at(segment.direction, point - segment.at(feed.depth));
    if path.diffractions == 0 {
        path.gain = params.antenna.gain_towards(front.unfolded(segment.direction, launch, arriving));
        path.weight *= path.gain;
    }

    // The core reaches through walls, so the edge must be in sight of the central ray.
    let free = match path.hit {
        NONE => feed.depth,
        hit => feed.depth.min(last_free_depth(&segment, world.planes[hit as usize].surface.truncate())),
    };
    let (from, origin) = (segment.at(free), wedge.lifted(params, point));
    let gap = from.distance(origin).max(1e-20);
    let (cos_beta, sin_beta) = (arriving.dot(wedge.direction), wedge.section(arriving).length());
    if path.gain == 0.0 || sin_beta < 1e-3 || Ray::new(from, (origin - from) / gap).blocked(world, gap) {
        return None;
    }

    let again = if path.depth + 1 < params.max_depth { AGAIN_CHANCE } else { 0.0 };
    path.goal = if draws.y < again { GOAL_EDGE } else { GOAL_SENSOR };
    let goal_chance = if draws.y < again { again } else { 1.0 - again };

    // |D|² halves about this far from a boundary.
    let width = 1.5
        / ((params.wavenumber * front.source_distance(wedge.direction, front.radius_v)).sqrt() * sin_beta);
    let fan = Fan::new(wedge, point, wedge.open_azimuth(-arriving), width, &params.sensor, path.goal);
    let azimuth = fan.sample(if path.diffractions == 0 { path.fan_draw } else { draws.z });
    let turn = sin_beta * Vec2::from_angle(azimuth);
    let direction =
        (cos_beta * wedge.direction + turn.x * wedge.tangent(0) + turn.y * wedge.normal(0)).normalize();

    // dP = w K |D|² sin β dφ. `carry` puts in D, once it knows how far the ray goes.
    path.weight *= feed.density * feed.total * sin_beta / (fan.density(azimuth) * goal_chance);
    path.front = front.diffracted(wedge.direction, direction);
    path.diffractions += 1;
    slot.segments[path.depth as usize].length = feed.depth;
    Some(Segment { origin, length: 0.0, direction, start: 4 * feed.edge + DIFFRACTED })
}
