//! Collects the next batch of edges in a scan's cone, nearest first.
//!
//! A crowded cone takes as many batches as it needs, so no edge is left out.

use super::lib::lockstep::{self, Rows};
use super::lib::sweep::sweep;
use super::lib::term::EdgeTerm;
use super::lib::traversal::Frustum;
use super::lib::wedge::flush;
use super::{Context, Slot};
use crate::layout::{BATCH, Member, Stage};

fn precedes(a: Member, b: Member) -> bool {
    a.depth < b.depth || (a.depth == b.depth && a.edge < b.edge)
}

pub(super) fn run(context: &Context, slots: &mut [&mut Slot]) {
    let (world, params) = (context.world, context.params);
    let (mut views, mut frusta) = (Vec::with_capacity(slots.len()), Vec::with_capacity(slots.len()));
    for slot in slots.iter_mut() {
        let (scan, view) = (&slot.walk.scan, slot.walk.view());
        // Every batch searches the whole scan: a Keller point past an edge's end may lie at any depth.
        let margin = flush(params, scan.route.pivot);
        let frustum = Frustum::new(&scan.cone, scan.near - margin, scan.far + margin);
        frusta.push(frustum.within(scan.limit, view.ends(params)));
        views.push(view);
        slot.terms.clear();
    }
    sweep(&world.edge_tree, &world.wedges, &mut frusta, |_, pairs| {
        lockstep::each(
            Rows::at(&views, pairs.probes),
            Rows::at(&world.wedges, pairs.items),
            #[inline(always)]
            move |view, wedge| view.edge_term(params, wedge),
            |place, term| {
                let (index, edge) = pairs.get(place);
                admit(context, slots[index], edge as u32, term);
            },
        );
    });
    for slot in slots {
        let walk = &mut slot.walk;
        (walk.batch.count, walk.batch.next) = (slot.terms.len() as u32, 0);
        walk.batch.members.iter_mut().zip(&slot.terms).for_each(|(member, term)| *member = term.0);
        slot.stage =
            if slot.terms.is_empty() && walk.region.open == 0 { Stage::Carry } else { Stage::Interfere };
    }
}

/// Puts the edge in its place in the batch, if it has one.
fn admit(context: &Context, slot: &mut Slot, edge: u32, term: EdgeTerm) {
    let member = Member { depth: term.depth, edge };
    let place = slot.terms.iter().take_while(|(other, _)| precedes(*other, member)).count();
    if edge != slot.walk.scan.own_edge
        && precedes(slot.walk.batch.last, member)
        && place < BATCH as usize
        && let Some(term) = term.completed(context, edge)
    {
        slot.terms.truncate(BATCH as usize - 1);
        slot.terms.insert(place, (member, term));
    }
}
