//! Sends a path on from the end of a segment: over an edge, or off or through a surface.
//!
//! A sample is a tree. Each ray from an edge is followed to its end, depth first, and then the
//! beam that fed the edge goes on with all of its weight: ρ takes away what the edge removed.

use glam::{Vec3, Vec4Swizzles};

use super::lib::body::{Passage, passage};
use super::lib::bounce::{Impact, bounce};
use super::lib::fan::{Fan, Leaving};
use super::lib::lockstep::{self, Rows};
use super::lib::math::from_angle;
use super::lib::random::{draw_bits, unit};
use super::lib::ray::Ray;
use super::lib::utd::{Wave, diffract};
use super::lib::wedge::flush;
use super::{Context, Slot};
use crate::layout::{DIFFRACTED, NONE, Path, Segment, Stage};

/// A target this many times as far off as the source is fixed by its direction alone.
const FAR_OFF: f32 = 1e4;

pub(super) fn run(context: &Context, slots: &mut [&mut Slot]) {
    let (mut at_edges, mut waves) = (Vec::with_capacity(slots.len()), Vec::with_capacity(slots.len()));
    let (mut at_surfaces, mut impacts) = (Vec::with_capacity(slots.len()), Vec::with_capacity(slots.len()));
    for slot in slots.iter_mut().map(|slot| &mut **slot) {
        slot.stage = Stage::Source;
        loop {
            let path = &slot.path;
            if path.feed.sent < path.feed.rays {
                let Some((next, wave)) = take_edge(context, slot) else { continue };
                slot.go_on(next);
                waves.push(wave);
                break at_edges.push(slot);
            }
            if path.hit != NONE && path.depth < context.params.max_depth {
                slot.segments[path.depth as usize].length = path.reach;
                impacts.push(Impact::new(context, path, slot.segment()));
                break at_surfaces.push(slot);
            }
            let Some(fork) = path.diffractions.checked_sub(1) else { break };
            slot.path = Path { branches: path.branches, ..slot.forks[fork as usize].path };
        }
    }
    at_edges.into_iter().zip(diffract(context, &waves)).for_each(|(slot, field)| slot.path.field = field);

    let (params, materials) =
        (context.params, Vec::from_iter(at_surfaces.iter().map(|slot| slot.path.material)));
    lockstep::each(
        Rows::all(&impacts),
        Rows::at(&context.world.materials, &materials),
        #[inline(always)]
        move |impact, material| bounce(params, impact, material),
        #[inline(always)]
        |place, bounce| {
            bounce.apply(context.world, &mut at_surfaces[place].path);
            at_surfaces[place].go_on(bounce.next);
        },
    );
    // What a surface has absorbed goes back to its last edge.
    at_surfaces.retain(|slot| slot.stage == Stage::Source && slot.path.diffractions > 0);
    if !at_surfaces.is_empty() {
        at_surfaces.iter_mut().for_each(|slot| slot.path.hit = NONE);
        run(context, &mut at_surfaces);
    }
}

impl Slot {
    #[inline]
    fn go_on(&mut self, next: Segment) {
        self.path.depth += 1;
        self.segments[self.path.depth as usize] = next;
        self.stage = Stage::Trace;
    }
}

/// The edge's next ray, and the wave whose field the path is to carry.
fn take_edge(context: &Context, slot: &mut Slot) -> Option<(Segment, Wave)> {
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
    path.gain = feed.gain;
    path.front = front.diffracted(wedge.direction, direction, passage.length);
    let bits = draw_bits(path, 3 + feed.sent);
    (path.key, path.fan_draw) = (bits.xy(), unit(bits).z);
    (path.advice, path.fan_place) = (advice, place);
    path.diffractions += 1;
    path.branches += 1;
    let next = Segment { origin, length: 0.0, direction, start: 4 * feed.edge + DIFFRACTED };
    Some((next, Wave { field, passage: Passage { onward: passage.back, ..passage } }))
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
