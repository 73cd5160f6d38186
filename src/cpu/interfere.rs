//! Adds a batch of edges to their regions.
//!
//! The nearest edge that is in sight opens a region, δ = 2a deep. Fields add within a region, and
//! the ρ of one region after another multiply.

use std::f32::consts::SQRT_2;

use glam::Vec2;

use super::lib::region::{EdgeTerm, footprint};
use super::lib::utd::diffract;
use super::{Context, Slot};
use crate::layout::{BATCH, OWN_DIFFRACTED, OWN_PASSING, Params, Region, Stage, Walk, Wedge};

pub(super) fn run(context: &Context, slot: &mut Slot) -> Stage {
    let (world, params, walk) = (context.world, context.params, &mut slot.walk);
    while walk.batch.next < walk.batch.count {
        let member = walk.batch.members[walk.batch.next as usize];
        if walk.region.open == 1 && member.depth >= walk.region.far && !try_close(walk) {
            return Stage::Faces;
        }
        walk.batch.next += 1;
        walk.batch.last = member;
        let wedge = &world.wedges[member.edge as usize];
        let Some(term) = walk.edge_term(context, member.edge) else { continue };
        let incident = walk.incident(params, &slot.path, &term.detour);
        let exit = world.wedges[term.passage.last as usize].lifted(params, term.passage.exit);
        let points = [wedge.lifted(params, term.detour.point), exit];
        if incident.power() == 0.0 || !walk.unblocked(context, &term.route, points, &term.detour) {
            continue;
        }
        if walk.region.open == 0 {
            open(params, walk, wedge, &term);
        }
        let field = diffract(context, &incident, &term.passage);
        walk.region.add(&field.scaled(term.route.factor(
            params,
            &term.detour,
            walk.taper(params, &term) * term.passage.spreading(),
        )));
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
        Stage::Carry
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
