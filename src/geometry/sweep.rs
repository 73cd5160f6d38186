//! Takes many rays or cones through a tree together, level by level.
//!
//! One search waits at every node, for memory and for a branch that cannot be guessed. Here each
//! node's test only adds to two lists, so the processor overlaps the tests of different searches.

use std::cell::Cell;

use fearless_simd::{Level, dispatch, prelude::*};

use super::lanes::{Indices, Mask};
use super::tree::{LEAF, Tree, WIDTH, WideNode};
use crate::math::prefetch::prefetch;

/// Nodes that are tested in a row. The deepest come first, which keeps the lists short.
const STRETCH: usize = 128;

/// A node is fetched this many tests before its own. Every list has that much room past its end.
const AHEAD: usize = 5;

/// Leaves wait until there are this many.
const LEAST_LEAVES: usize = 48;

/// What looks for items in a tree.
pub(crate) trait Probe {
    /// The children that may hold what it looks for.
    fn overlaps<S: Simd>(&self, simd: S, tree: &Tree, node: &WideNode) -> Mask<S>;
}

/// Probes, by their places, each with an item that it has reached.
pub(crate) struct Pairs<'a> {
    pub probes: &'a [u32],
    pub items: &'a [u32],
}

impl Pairs<'_> {
    #[inline(always)]
    pub fn get(&self, place: usize) -> (usize, usize) {
        (self.probes[place] as usize, self.items[place] as usize)
    }
}

/// A list of pairs, with room for a whole vector past its end.
#[derive(Default)]
struct List {
    probes: Vec<u32>,
    items: Vec<u32>,
    count: usize,
}

#[derive(Default)]
struct Lists {
    nodes: List,
    children: List,
    leaves: List,
}

thread_local! {
    static SPARE: Cell<Lists> = Cell::default();
}

/// Gives `visit` all the items that the probes may reach, some at a time and in no useful order.
/// It may cut a probe short. `table` has the rows that it will read for them.
#[inline(always)]
pub(crate) fn sweep<P: Probe, T>(
    tree: &Tree,
    table: &[T],
    probes: &mut [P],
    mut visit: impl FnMut(&mut [P], &Pairs),
) {
    let mut lists = SPARE.take();
    let nodes = &mut lists.nodes;
    nodes.reserve(probes.len());
    nodes.count = probes.len();
    nodes.items[..probes.len()].fill(0);
    nodes.probes[..probes.len()].iter_mut().zip(0..).for_each(|(probe, place)| *probe = place);
    while lists.nodes.count > 0 {
        dispatch!(Level::new(), simd => lists.open(simd, tree, table, probes));
        let count = std::mem::take(&mut lists.leaves.count);
        visit(probes, &Pairs { probes: &lists.leaves.probes[..count], items: &lists.leaves.items[..count] });
    }
    SPARE.set(lists);
}

impl Lists {
    /// Replaces nodes with their children, until there are enough leaves or no nodes.
    #[inline(always)]
    fn open<S: Simd, P: Probe, T>(&mut self, simd: S, tree: &Tree, table: &[T], probes: &[P]) {
        let Self { nodes, children, leaves } = self;
        children.reserve(STRETCH * WIDTH);
        while nodes.count > 0 && leaves.count < LEAST_LEAVES {
            let stretch = nodes.count.saturating_sub(STRETCH)..nodes.count;
            nodes.count = stretch.start;
            let mut found = children.tail();
            let (owners, coming) = (&nodes.probes[stretch.clone()], &nodes.items[stretch.start + AHEAD..]);
            for ((&probe, &node), &later) in owners.iter().zip(&nodes.items[stretch]).zip(coming) {
                prefetch(&tree.wide, later as usize);
                let node = &tree.wide[node as usize];
                let met = probes[probe as usize].overlaps(simd, tree, node);
                let items = Indices::load_array_ref(simd, &node.children).compress(met);
                found.push(Indices::splat(simd, probe), items, met);
            }

            let count = found.count;
            nodes.reserve(count);
            leaves.reserve(count);
            let (mut inner, mut outer) = (nodes.tail(), leaves.tail());
            for first in (0..count).step_by(WIDTH) {
                let probes = Indices::from_slice(simd, &found.probes[first..][..WIDTH]);
                let items = Indices::from_slice(simd, &found.items[first..][..WIDTH]);
                let listed = Indices::from_fn(simd, |lane| lane as u32).simd_lt((count - first) as u32);
                let (is_node, is_leaf) = (listed & items.simd_lt(LEAF), listed & items.simd_ge(LEAF));
                inner.push(probes.compress(is_node), items.compress(is_node), is_node);
                outer.push(probes.compress(is_leaf), (items ^ LEAF).compress(is_leaf), is_leaf);
            }
            let (inner, outer) = (inner.count, outer.count);
            leaves.items[leaves.count..outer].iter().for_each(|&item| prefetch(table, item as usize));
            (nodes.count, leaves.count) = (inner, outer);
        }
    }
}

impl List {
    #[inline(always)]
    fn reserve(&mut self, more: usize) {
        let room = self.count + more + WIDTH;
        if room > self.items.len() {
            self.probes.resize(room, 0);
            self.items.resize(room, 0);
        }
    }

    #[inline(always)]
    fn tail(&mut self) -> Tail<'_> {
        Tail { probes: &mut self.probes[..self.items.len()], items: &mut self.items, count: self.count }
    }
}

/// A list that is being added to, in a form that stays in registers.
struct Tail<'a> {
    probes: &'a mut [u32],
    items: &'a mut [u32],
    count: usize,
}

impl Tail<'_> {
    /// Adds the first lanes, as many as `kept` has.
    #[inline(always)]
    fn push<S: Simd>(&mut self, probes: Indices<S>, items: Indices<S>, kept: Mask<S>) {
        probes.store_slice(&mut self.probes[self.count..][..WIDTH]);
        items.store_slice(&mut self.items[self.count..][..WIDTH]);
        self.count += kept.to_bitmask().count_ones() as usize;
    }
}
