//! Sends a path on from the end of a segment: over an edge, or off or through a surface.
//!
//! A sample is a tree. Each ray from an edge is followed to its end, depth first, and then the
//! beam that fed the edge goes on with all of its weight: ρ takes away what the edge removed.

use glam::{Vec3, Vec4Swizzles};

use super::lib::body::{Passage, passage};
use super::lib::diffuse::lambertian;
use super::lib::fan::{Fan, Leaving};
use super::lib::front::reflect;
use super::lib::math::{from_angle, unit_again};
use super::lib::random::{draw, draw_bits, unit};
use super::lib::ray::Ray;
use super::lib::utd::diffract;
use super::lib::wedge::flush;
use super::{Context, Slot};
use crate::layout::{DIFFRACTED, EMITTED, NONE, Path, REFLECTED, Segment, Stage, TRANSMITTED};

/// A target this many times as far off as the source is fixed by its direction alone.
const FAR_OFF: f32 = 1e4;

/// Russian roulette starts when surfaces have taken 60 dB. Maps are read far down, so not sooner.
const ROULETTE_POWER: f32 = 1e-6;

pub(super) fn run(context: &Context, slot: &mut Slot) -> Stage {
    let next = loop {
        let path = &mut slot.path;
        if path.feed.sent < path.feed.rays {
            if let Some(next) = take_edge(context, slot) {
                break next;
            }
            continue;
        }
        if path.hit != NONE
            && path.depth < context.params.max_depth
            && let Some(next) = follow(context, slot)
        {
            break next;
        }
        let Some(fork) = slot.path.diffractions.checked_sub(1) else { return Stage::Source };
        slot.path = Path { branches: slot.path.branches, ..slot.forks[fork as usize].path };
    };
    slot.path.depth += 1;
    slot.segments[slot.path.depth as usize] = next;
    Stage::Trace
}

fn follow(context: &Context, slot: &mut Slot) -> Option<Segment> {
    let path = &mut slot.path;
    let segment = &mut slot.segments[path.depth as usize];
    segment.length = path.reach;
    let normal = context.world.planes[path.hit as usize].surface.truncate();
    let slope = normal.dot(segment.direction);
    let material = &context.world.materials[path.material as usize];
    let response = material.response(slope.abs());
    let reflected = response.reflection.power() * (1.0 + material.scattering);
    let transmitted = response.transmission.power() * context.params.transmission as f32;
    if reflected + transmitted < 1e-30 {
        return None;
    }

    // By amplitude, not power: the weaker way may be the only one into a room.
    let mut reflects = true;
    if transmitted > 0.0 {
        let chance = reflected.sqrt() / (reflected.sqrt() + transmitted.sqrt());
        reflects = draw(path, 1).y < chance;
        path.weight /= if reflects { chance } else { 1.0 - chance };
    }
    path.throughput *= if reflects { reflected } else { transmitted };
    if path.throughput < ROULETTE_POWER {
        let survival = (path.throughput / ROULETTE_POWER).max(0.25);
        if draw(path, 1).z >= survival {
            return None;
        }
        path.throughput /= survival;
        path.weight /= survival;
    }

    path.front = path.front.advanced(segment.length);
    let arriving = segment.direction;
    if !reflects {
        path.field = response.transmission.apply(&path.field, normal, arriving, arriving);
        let origin = segment.at(path.reach) + segment.clearance(path.reach) * slope.signum() * normal;
        return Some(Segment { origin, length: 0.0, direction: arriving, start: 4 * path.hit + TRANSMITTED });
    }
    let origin = segment.at(segment.last_free_depth(path.reach, normal));
    let (direction, kind) = if material.scatters(path) {
        let direction = lambertian(path, -slope.signum() * normal);
        path.field = material.scatter(&path.field, normal, arriving, direction);
        (direction, EMITTED)
    } else {
        let direction = unit_again(reflect(arriving, normal));
        path.field = response.reflection.apply(&path.field, normal, arriving, direction);
        if context.params.diffraction == 1 {
            path.front = path.front.reflected(normal);
        }
        (direction, REFLECTED)
    };
    Some(Segment { origin, length: 0.0, direction, start: 4 * path.hit + kind })
}

fn take_edge(context: &Context, slot: &mut Slot) -> Option<Segment> {
    let (params, path) = (context.params, &mut slot.path);
    let fork = &mut slot.forks[path.diffractions as usize];
    if path.feed.sent == 0 {
        fork.known = 0;
    }
    let feed = path.feed;
    path.feed.sent += 1;
    fork.path = *path;

    let segment = &mut slot.segments[path.depth as usize];
    segment.length = feed.depth;
    let (wedge, front) = (&context.world.wedges[feed.edge as usize], path.front.advanced(feed.depth));
    let point = wedge.at(feed.along);
    let arriving = front.ray_at(segment.direction, point - segment.at(feed.depth));
    let (cos_beta, sin_beta) = (arriving.dot(wedge.direction), wedge.section(arriving).length());

    // √(2kL) for a target as far off as the source. |D|² halves 1.5 / root from a boundary.
    let root = (params.wavenumber * front.source_distance(wedge.direction, front.radius_v)).sqrt() * sin_beta;
    let incidence = wedge.open_azimuth(-arriving);
    let to_source = -front.radius_v * arriving;
    let range = wedge.fan_range(incidence, wedge.dark_side(to_source, flush(params, point)));
    let advice = context.advice(feed.edge);
    let fan = Fan::new(wedge, &context.guide[advice as usize..], incidence, 1.5 / root);
    let Leaving { azimuth, place, density } =
        fan.sample((feed.sent as f32 + path.fan_draw) / feed.rays as f32);
    if azimuth < range.x || azimuth > range.y {
        return None;
    }
    let turn = sin_beta * from_angle(azimuth);
    let direction =
        (cos_beta * wedge.direction + turn.x * wedge.tangent(0) + turn.y * wedge.normal(0)).normalize();
    let passage = passage(
        context,
        feed.edge,
        point,
        to_source,
        FAR_OFF * front.radius_v * direction,
        segment.direction,
    )?;
    let origin = context.world.wedges[passage.last as usize].lifted(params, passage.exit);
    if passage.crossed > 0 && !run_is_free(context, wedge.lifted(params, point), origin, &passage) {
        return None;
    }

    // dP = w K |D|² sin β dφ. `carry` puts in D, once it knows the field and how far the ray goes.
    path.weight *= feed.density * sin_beta / density;
    let field = path.field.turned(segment.direction, arriving);
    path.field = diffract(context, &field, &Passage { onward: passage.back, ..passage });
    path.gain = feed.gain;
    path.front = front.diffracted(wedge.direction, direction, passage.length);
    let bits = draw_bits(path, 3 + feed.sent);
    (path.key, path.fan_draw) = (bits.xy(), unit(bits).z);
    (path.advice, path.fan_place) = (advice, place);
    path.diffractions += 1;
    path.branches += 1;
    Some(Segment { origin, length: 0.0, direction, start: 4 * feed.edge + DIFFRACTED })
}

/// Whether nothing stands on the body between the two ends of a run.
///
/// Over several faces, the way by the point where the arriving and leaving rays meet clears them all.
fn run_is_free(context: &Context, entry: Vec3, exit: Vec3, passage: &Passage) -> bool {
    let across = passage.arriving.cross(passage.leaving);
    let ahead = (exit - entry).cross(passage.leaving).dot(across) / across.length_squared().max(1e-12);
    let apex =
        entry + if passage.crossed > 1 { ahead.max(0.0) * passage.arriving } else { 0.5 * (exit - entry) };
    [entry, exit].into_iter().all(|end| Ray::joins(context.world, end, apex))
}
