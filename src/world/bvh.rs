//! Builds a bounding volume hierarchy, flattened so that it can be walked with no stack.

use std::time::Duration;

use glam::{Vec3, Vec3A};
use obvhs::{BvhBuildParams, aabb::Aabb, bvh2::builder::build_bvh2};
use rayon::prelude::*;

use crate::layout::{NONE, Node};

/// Boxes grow by this share of their coordinates, to hold the slack that rays give triangles.
const PADDING: f32 = 4e-6;

/// The most items that `obvhs` is given at once. More are first split from the top, so that all
/// cores work, within their caches, and its quadratic time on rows of oblique strips has a bound.
const CLUSTER: usize = 1024;

/// The places along each axis at which such a split is tried.
const BINS: usize = 16;

/// From this depth on, splits halve the count. Uneven ones could otherwise go on for ever.
const DEEPEST_FREE_SPLIT: u32 = 48;

/// The tree over `items`, each given by its points. It has one item to a leaf, and is never empty.
pub(super) fn build<const N: usize>(items: impl IndexedParallelIterator<Item = [Vec3; N]>) -> Vec<Node> {
    let leaf = |(index, points): (usize, [Vec3; N])| {
        let bounds = Aabb::from_points(&points.map(Into::into));
        let pad = PADDING * bounds.min.abs().max(bounds.max.abs()).max_element();
        Leaf { min: (bounds.min - pad).into(), max: (bounds.max + pad).into(), item: index as u32 }
    };
    let mut leaves: Vec<_> = items.enumerate().map(leaf).collect();
    let mut nodes = vec![Node { skip: 1, item: NONE, ..Default::default() }; (2 * leaves.len()).max(2) - 1];
    if !leaves.is_empty() {
        fill(&mut leaves, &mut nodes, 0);
        for index in (0..nodes.len()).rev() {
            nodes[index].skip = match nodes[index].item {
                NONE => nodes[nodes[index + 1].skip as usize].skip,
                _ => index as u32 + 1,
            };
        }
    }
    nodes
}

struct Leaf {
    min: Vec3,
    max: Vec3,
    item: u32,
}

impl Leaf {
    fn bounds(&self) -> Aabb {
        Aabb::new(self.min.into(), self.max.into())
    }
}

fn node(bounds: &Aabb, item: u32) -> Node {
    Node { center: bounds.center().into(), skip: 0, half: (0.5 * bounds.diagonal()).into(), item }
}

/// Writes the subtree over `leaves`, which takes all of `nodes`. Returns its bounds.
fn fill(leaves: &mut [Leaf], nodes: &mut [Node], depth: u32) -> Aabb {
    if let [only] = leaves {
        nodes[0] = node(&only.bounds(), only.item);
        return only.bounds();
    }
    if leaves.len() <= *CL {
        return cluster(leaves, nodes);
    }
    let count = if depth < DEEPEST_FREE_SPLIT { split(leaves) } else { None }.unwrap_or(leaves.len() / 2);
    let (first, second) = leaves.split_at_mut(count);
    let (before, after) = nodes[1..].split_at_mut(2 * count - 1);
    let (a, b) = rayon::join(|| fill(first, before, depth + 1), || fill(second, after, depth + 1));
    nodes[0] = node(&a.union(&b), NONE);
    a.union(&b)
}

/// Parts the leaves by the surface area heuristic, and returns how many come first.
///
/// Size counts as a fourth axis, so that a city's ground parts from its buildings at once.
fn split(leaves: &mut [Leaf]) -> Option<usize> {
    let place = |leaf: &Leaf| leaf.bounds().center().extend(leaf.bounds().diagonal().max_element());
    let (low, high) =
        leaves.iter().map(place).map(|at| (at, at)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    let scale = BINS as f32 / (high - low).max(glam::Vec4::splat(1e-30));
    let bin =
        |leaf: &Leaf| ((place(leaf) - low) * scale).min(glam::Vec4::splat(BINS as f32 - 1.0)).as_uvec4();

    let empty = (Aabb::new(Vec3A::INFINITY, Vec3A::NEG_INFINITY), 0);
    let join = |a: (Aabb, usize), b: &(Aabb, usize)| (a.0.union(&b.0), a.1 + b.1);
    let mut bins = [[empty; BINS]; 4];
    for leaf in leaves.iter() {
        for (row, index) in bins.iter_mut().zip(bin(leaf).to_array()) {
            row[index as usize] = join(row[index as usize], &(leaf.bounds(), 1));
        }
    }
    let cost = |(axis, bound): (usize, usize)| {
        let sides = [&bins[axis][..bound], &bins[axis][bound..]].map(|side| side.iter().fold(empty, join));
        let cost: f32 = sides.iter().map(|(bounds, count)| bounds.half_area() * *count as f32).sum();
        sides.iter().all(|side| side.1 > 0).then_some((cost, axis, bound))
    };
    let choices = (0..4).flat_map(|axis| (1..BINS).map(move |bound| (axis, bound)));
    let (_, axis, bound) = choices.filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut count = 0;
    for index in 0..leaves.len() {
        if bin(&leaves[index])[axis] < bound as u32 {
            leaves.swap(count, index);
            count += 1;
        }
    }
    Some(count)
}

fn cluster(leaves: &[Leaf], nodes: &mut [Node]) -> Aabb {
    // Pre-splitting stays off: a cone would collect a split item twice.
    let settings =
        BvhBuildParams { max_prims_per_leaf: 1, pre_split: false, ..BvhBuildParams::medium_build() };
    let tree =
        build_bvh2(&Vec::from_iter(leaves.iter().map(Leaf::bounds)), settings, &mut Duration::default());
    let (mut pending, mut places) = (vec![0], nodes.iter_mut());
    while let Some((index, place)) = pending.pop().zip(places.next()) {
        let source = &tree.nodes[index];
        let first = source.first_index as usize;
        if source.is_leaf() {
            *place = node(source.aabb(), leaves[tree.primitive_indices[first] as usize].item);
        } else {
            *place = node(source.aabb(), NONE);
            pending.extend([first + 1, first]);
        }
    }
    *tree.nodes[0].aabb()
}

static CL: std::sync::LazyLock<usize> =
    std::sync::LazyLock::new(|| std::env::var("CL").map_or(CLUSTER, |v| v.parse().unwrap()));

/// Puts first, of each node's children, the one that is nearer the origin.
pub(super) fn outwards(nodes: Vec<Node>) -> Vec<Node> {
    let mode: u32 = std::env::var("ORD").map_or(0, |v| v.parse().unwrap());
    if mode == 0 || nodes.len() == 1 {
        return nodes;
    }
    let key = |i: usize| {
        let n = &nodes[i];
        match mode {
            1 => n.center.length(),
            2 => (n.center.abs() - n.half).max(Vec3::ZERO).length(),
            _ => {
                (n.center.abs() - n.half).max(Vec3::ZERO).length() + 0.01 * (n.center.abs() + n.half).length()
            }
        }
    };
    let mut out = Vec::with_capacity(nodes.len());
    let mut pending = vec![0];
    while let Some(i) = pending.pop() {
        out.push(Node { skip: out.len() as u32 + nodes[i].skip - i as u32, ..nodes[i] });
        if nodes[i].item == NONE {
            let (a, b) = (i + 1, nodes[i + 1].skip as usize);
            pending.extend(if key(a) <= key(b) { [b, a] } else { [a, b] });
        }
    }
    out
}
