//! Adds a batch of edges to their regions.
//!
//! The nearest edge that is in sight opens a region, δ = 2a deep. Fields add within a region, and
//! the ρ of one region after another multiply.

use std::f32::consts::SQRT_2;

use glam::Vec2;

use crate::geometry::records::Wedge;
use crate::geometry::stream::trace_stream;
use crate::radio::coverage::records::{BATCH, OWN_DIFFRACTED, OWN_PASSING, Region, Stage, Walk};
use crate::radio::coverage::region::footprint;
use crate::radio::coverage::term::EdgeTerm;
use crate::radio::coverage::{Context, Slot};
use crate::radio::field::diffraction::{Wave, diffract};
use crate::radio::records::Params;

pub(crate) fn run(context: &Context, slots: &mut [&mut Slot]) {
    work_out_fields(context, slots);
    slots.iter_mut().for_each(|slot| slot.stage = sum(context, slot));
}

/// Finds which terms of each new batch are in sight, and what they send to the target.
fn work_out_fields(context: &Context, slots: &mut [&mut Slot]) {
    let (world, params) = (context.world, context.params);
    let (mut terms, mut queries) = (Vec::with_capacity(3 * slots.len()), Vec::with_capacity(6 * slots.len()));
    for (index, slot) in slots.iter_mut().enumerate().filter(|(_, slot)| slot.walk.batch.next == 0) {
        let batch = &slot.terms[..slot.walk.batch.count as usize];
        slot.fields.clear();
        slot.fields.resize(batch.len(), None);
        for (place, (member, term)) in batch.iter().enumerate() {
            let entry = world.wedges[member.edge as usize].lifted(params.wavelength, term.detour.point);
            let exit = world.wedges[term.passage.last as usize].lifted(params.wavelength, term.passage.exit);
            queries.extend(slot.walk.sight_lines(params, &term.route, [entry, exit], &term.detour));
            terms.push((index, place));
        }
    }
    trace_stream(world, &mut queries);
    let (mut sights, mut waves) = (queries.as_chunks::<2>().0.iter(), Vec::with_capacity(terms.len()));
    terms.retain(|&(index, place)| {
        let (slot, term) = (&slots[index], &slots[index].terms[place].1);
        if !sights.next().is_some_and(|[before, after]| before.is_free() && after.is_free()) {
            return false;
        }
        let field = slot.walk.incident(params, &slot.path, &term.detour);
        waves.extend((field.power() > 0.0).then_some(Wave { field, passage: term.passage }));
        field.power() > 0.0
    });
    for ((index, place), field) in terms.into_iter().zip(diffract(&context.media(), &waves)) {
        let slot = &mut slots[index];
        let term = &slot.terms[place].1;
        let spreading = slot.walk.taper(params, term) * term.passage.spreading();
        slot.fields[place] = Some(field.scaled(term.route.factor(params, &term.detour, spreading)));
    }
}

fn sum(context: &Context, slot: &mut Slot) -> Stage {
    let (world, params, walk) = (context.world, context.params, &mut slot.walk);
    while let Some((member, term)) = slot.terms[..walk.batch.count as usize].get(walk.batch.next as usize) {
        if walk.region.open == 1 && member.depth >= walk.region.far && !try_close(walk) {
            return Stage::Faces;
        }
        let (wedge, field) = (&world.wedges[member.edge as usize], slot.fields[walk.batch.next as usize]);
        walk.batch.next += 1;
        walk.batch.last = *member;
        let Some(field) = field else { continue };
        if walk.region.open == 0 {
            open(params, walk, wedge, term);
        }
        walk.region.add(&field);
        walk.name_facets(params, wedge, term.detour.point);
        if walk.scan.own == OWN_DIFFRACTED {
            // The ellipse through the corners of a box holds all of it.
            let outgoing = term.route.outgoing;
            let u = world.wedges[walk.scan.own_edge as usize]
                .direction
                .reject_from_normalized(outgoing)
                .normalize();
            let offset = term.detour.point - term.route.pivot;
            walk.region.extent = walk
                .region
                .extent
                .max(SQRT_2 * Vec2::new(offset.dot(u), offset.dot(outgoing.cross(u))).abs());
        }
    }
    if walk.batch.count == BATCH {
        Stage::Cone
    } else if walk.region.open == 1 && !try_close(walk) {
        Stage::Faces
    } else {
        Stage::Propagate
    }
}

fn open(params: &Params, walk: &mut Walk, wedge: &Wedge, term: &EdgeTerm) {
    let scan = &walk.scan;
    walk.region = if scan.own == OWN_PASSING {
        let radius = walk.region_radius(params, &scan.cone, &term.route);
        let reach = footprint(&scan.cone, radius, wedge);
        let depth = reach.y.max(2.0 * radius);
        Region::opened(
            &walk.beam.field,
            &term.route,
            Vec2::new((term.depth - reach.x).max(0.0), term.depth + depth),
        )
    } else {
        Region { route: term.route, open: 1, ..walk.region }
    };
}

/// Closes the region, unless `faces` has more to add to it.
fn try_close(walk: &mut Walk) -> bool {
    let complete = walk.scan.own == OWN_PASSING && walk.region.facet_count == 0 && walk.measured == 0;
    if complete {
        walk.close_region();
    }
    complete
}
