//! Sends a path on from the end of a segment: over an edge, or off or through a surface.
//!
//! A sample is a tree. Each ray from an edge is followed to its end, depth first, and then the
//! beam that lit the edge goes on with all of its weight: ρ takes away what the edge removed.

use glam::Vec4Swizzles;

use crate::geometry::records::{DIFFRACTED, Segment};
use crate::geometry::wedge::flush;
use crate::math::NONE;
use crate::math::elementary::from_angle;
use crate::math::lockstep::{self, Rows};
use crate::math::random::unit;
use crate::radio::coverage::bounce::{Impact, bounce};
use crate::radio::coverage::fan::{Fan, Leaving};
use crate::radio::coverage::random::draw_bits;
use crate::radio::coverage::records::{Path, Stage};
use crate::radio::coverage::{Context, Slot};
use crate::radio::field::diffraction::{Wave, diffract};
use crate::radio::field::passage::{Passage, passage, run_is_free};

constants! {
    /// A target this many times as far off as the source is fixed by its direction alone.
    FAR_OFF: f32 = 1e4;
}

pub(crate) fn run(context: &Context, slots: &mut [&mut Slot]) {
    let (mut at_edges, mut waves) = (Vec::with_capacity(slots.len()), Vec::with_capacity(slots.len()));
    let (mut at_surfaces, mut impacts) = (Vec::with_capacity(slots.len()), Vec::with_capacity(slots.len()));
    for slot in slots.iter_mut().map(|slot| &mut **slot) {
        slot.stage = Stage::Source;
        loop {
            let path = &slot.path;
            if path.edge_sample.sent < path.edge_sample.rays {
                let Some((next, wave)) = take_edge(context, slot) else { continue };
                slot.go_on(context, next);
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
    at_edges
        .into_iter()
        .zip(diffract(&context.media(), &waves))
        .for_each(|(slot, field)| slot.path.field = field);

    let (params, materials) =
        (context.params, Vec::from_iter(at_surfaces.iter().map(|slot| slot.path.material)));
    lockstep::each(
        Rows::all(&impacts),
        Rows::at(&context.world.materials, &materials),
        #[inline(always)]
        move |impact, material| {
            let (bounce, leaves) = bounce(params, impact, &material.plain());
            (bounce, leaves & (material.compound == 0))
        },
        #[inline(always)]
        |place, bounce| {
            bounce.apply(context.world, &mut at_surfaces[place].path);
            at_surfaces[place].go_on(context, bounce.next);
        },
    );
    for (slot, impact) in at_surfaces.iter_mut().zip(&impacts) {
        let material = &context.world.materials[slot.path.material as usize];
        if material.compound != 0
            && let (bounce, true) = bounce(params, impact, material)
        {
            bounce.apply(context.world, &mut slot.path);
            slot.go_on(context, bounce.next);
        }
    }
    // What a surface has absorbed goes back to its last edge.
    at_surfaces.retain(|slot| slot.stage == Stage::Source && slot.path.diffractions > 0);
    if !at_surfaces.is_empty() {
        at_surfaces.iter_mut().for_each(|slot| slot.path.hit = NONE);
        run(context, &mut at_surfaces);
    }
}

impl Slot {
    #[inline]
    fn go_on(&mut self, context: &Context, next: Segment) {
        let Segment { origin, direction, length, .. } = *self.segment();
        self.path.weight *= context.params.air.kept(origin, direction, length);
        self.path.depth += 1;
        self.segments[self.path.depth as usize] = next;
        self.stage = Stage::Trace;
    }
}

/// The edge's next ray, and the wave whose field the path is to carry.
fn take_edge(context: &Context, slot: &mut Slot) -> Option<(Segment, Wave)> {
    let (params, path) = (context.params, &mut slot.path);
    let fork = &mut slot.forks[path.diffractions as usize];
    if path.edge_sample.sent == 0 {
        fork.known = 0;
    }
    let edge_sample = path.edge_sample;
    path.edge_sample.sent += 1;
    fork.path = *path;

    let segment = &mut slot.segments[path.depth as usize];
    segment.length = edge_sample.depth;
    let (wedge, front) =
        (&context.world.wedges[edge_sample.edge as usize], path.front.advanced(edge_sample.depth));
    let point = wedge.at(edge_sample.along);
    let arriving = front.ray_at(segment.direction, point - segment.at(edge_sample.depth));
    let (cos_beta, sin_beta) = (arriving.dot(wedge.direction), wedge.section(arriving).length());

    // √(2kL) for a target as far off as the source. |D|² halves 1.5 / root from a boundary.
    let root = (params.wavenumber * front.source_distance(wedge.direction, front.radius_v)).sqrt() * sin_beta;
    let incidence = wedge.open_azimuth(-arriving);
    let to_source = -front.radius_v * arriving;
    let range = wedge.fan_range(incidence, wedge.dark_side(to_source, flush(params.wavelength, point)));
    let guide_entry = context.guide_entry(edge_sample.edge);
    let fan = Fan::new(wedge, &context.guide[guide_entry as usize..], incidence, 1.5 / root);
    let Leaving { azimuth, place, density } =
        fan.sample((edge_sample.sent as f32 + path.fan_draw) / edge_sample.rays as f32);
    if azimuth < range.x || azimuth > range.y {
        return None;
    }
    let turn = sin_beta * from_angle(azimuth);
    let direction =
        (cos_beta * wedge.direction + turn.x * wedge.tangent(0) + turn.y * wedge.normal(0)).normalize();
    let passage = passage(
        &context.media(),
        edge_sample.edge,
        point,
        to_source,
        FAR_OFF * front.radius_v * direction,
        segment.direction,
    )?;
    let origin = context.world.wedges[passage.last as usize].lifted(params.wavelength, passage.exit);
    if passage.crossed > 0
        && !run_is_free(context.world, wedge.lifted(params.wavelength, point), origin, &passage)
    {
        return None;
    }

    // dP = w K |D|² sin β dφ. `propagate` puts in D, once it knows the field and how far the ray goes.
    path.weight *= edge_sample.density * sin_beta / density;
    let field = path.field.turned(segment.direction, arriving);
    path.gain = edge_sample.gain;
    path.front = front.diffracted(wedge.direction, direction, passage.length);
    let bits = draw_bits(path, 3 + edge_sample.sent);
    (path.key, path.fan_draw) = (bits.xy(), unit(bits).z);
    (path.guide_entry, path.fan_place) = (guide_entry, place);
    path.diffractions += 1;
    path.branches += 1;
    let next = Segment { origin, length: 0.0, direction, start: 4 * edge_sample.edge + DIFFRACTED };
    Some((next, Wave { field, passage: Passage { onward: passage.back, ..passage } }))
}
