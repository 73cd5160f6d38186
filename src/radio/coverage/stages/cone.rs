//! Collects the next batch of edges in a scan's cone, nearest first.
//!
//! A crowded cone takes as many batches as it needs, so no edge is left out.

use crate::geometry::sweep::sweep;
use crate::geometry::traversal::Frustum;
use crate::geometry::wedge::flush;
use crate::math::lockstep::{self, Rows};
use crate::radio::coverage::records::{BATCH, Member, Stage};
use crate::radio::coverage::term::EdgeTerm;
use crate::radio::coverage::{Context, Slot};

/// A search keeps the terms of this many batches, so that a crowded cone needs few searches.
const KEPT: usize = 20 * BATCH as usize;

fn precedes(a: Member, b: Member) -> bool {
    a.depth < b.depth || (a.depth == b.depth && a.edge < b.edge)
}

pub(crate) fn run(context: &Context, slots: &mut [&mut Slot]) {
    for Slot { walk, terms, .. } in slots.iter_mut().map(|slot| &mut **slot) {
        terms.retain(|(member, _)| precedes(walk.batch.last, *member));
    }
    search(
        context,
        &mut Vec::from_iter(slots.iter_mut().map(|slot| &mut **slot).filter(|slot| slot.terms.is_empty())),
    );
    for slot in slots {
        let walk = &mut slot.walk;
        (walk.batch.count, walk.batch.next) = (BATCH.min(slot.terms.len() as u32), 0);
        walk.batch.members.iter_mut().zip(&slot.terms).for_each(|(member, term)| *member = term.0);
        slot.stage =
            if slot.terms.is_empty() && walk.region.open == 0 { Stage::Propagate } else { Stage::Interfere };
    }
}

/// Finds the nearest terms that come after each walk's last.
fn search(context: &Context, slots: &mut [&mut Slot]) {
    let (world, params) = (context.world, context.params);
    let (mut views, mut frusta) = (Vec::with_capacity(slots.len()), Vec::with_capacity(slots.len()));
    for slot in slots.iter() {
        let (scan, view) = (&slot.walk.scan, slot.walk.view());
        // Each search takes in the whole scan: a Keller point past an edge's end may lie at any depth.
        let margin = flush(params.wavelength, scan.route.pivot);
        let frustum = Frustum::new(&scan.cone, scan.near - margin, scan.far + margin);
        frusta.push(frustum.within(scan.limit, view.ends(params)));
        views.push(view);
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
    slots.iter_mut().for_each(|slot| keep_nearest(&mut slot.terms));
}

fn admit(context: &Context, slot: &mut Slot, edge: u32, term: EdgeTerm) {
    let member = Member { depth: term.depth, edge };
    if edge != slot.walk.scan.own_edge
        && precedes(slot.walk.batch.last, member)
        && let Some(term) = term.completed(context, edge)
    {
        slot.terms.push((member, term));
        if slot.terms.len() == 2 * KEPT {
            keep_nearest(&mut slot.terms);
        }
    }
}

fn keep_nearest(terms: &mut Vec<(Member, EdgeTerm)>) {
    // No depth is negative, so their bits are in their order.
    terms.sort_unstable_by_key(|(member, _)| (member.depth.abs().to_bits(), member.edge));
    terms.truncate(KEPT);
}
