//! Collects the next batch of edges in a scan's cone, nearest first.
//!
//! A crowded cone takes as many batches as it needs, so no edge is left out.

use super::Context;
use super::lib::envelope::Traversal;
use super::lib::wedge::flush;
use crate::layout::{BATCH, Member, Stage, Walk};

fn precedes(a: Member, b: Member) -> bool {
    a.depth < b.depth || (a.depth == b.depth && a.edge < b.edge)
}

pub(super) fn run(context: &Context, walk: &mut Walk) -> Stage {
    let (world, params) = (context.world, context.params);
    let (scan, mut batch) = (&walk.scan, walk.batch);
    (batch.count, batch.next) = (0, 0);
    let (near, mut far) = (scan.near.max(batch.last.depth), scan.far);
    let tolerance = flush(params, scan.route.pivot);
    let mut traversal =
        Traversal::new(&world.edge_tree, &scan.cone).within(scan.limit).between(walk.ends(params));

    // The margins keep an edge at the very depth where a batch ends from rounding its way out.
    while let Some(edge) = traversal.next(near - tolerance, far + tolerance) {
        let wedge = &world.wedges[edge as usize];
        let Some(term) = (edge != scan.own_edge).then(|| walk.edge_term(context, edge)).flatten() else {
            continue;
        };
        if scan
            .cone
            .chord(wedge.anchor, wedge.direction, wedge.span, near - tolerance, far + tolerance)
            .is_none()
        {
            continue;
        }
        let member = Member { depth: term.depth, edge };
        if !precedes(batch.last, member) {
            continue;
        }
        let mut place = batch.count as usize;
        while place > 0 && precedes(member, batch.members[place - 1]) {
            if place < BATCH as usize {
                batch.members[place] = batch.members[place - 1];
            }
            place -= 1;
        }
        if place < BATCH as usize {
            batch.members[place] = member;
        }
        batch.count = (batch.count + 1).min(BATCH);
        if batch.count == BATCH {
            far = batch.members[BATCH as usize - 1].depth;
        }
    }
    walk.batch = batch;
    if batch.count == 0 && walk.region.open == 0 { Stage::Carry } else { Stage::Interfere }
}
