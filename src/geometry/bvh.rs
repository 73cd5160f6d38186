//! Builds a bounding volume hierarchy, flattened so that it can be walked with no stack.

use std::time::Duration;

use glam::{Vec3, Vec3A};
use obvhs::{BvhBuildParams, aabb::Aabb, bvh2::builder::build_bvh2};
use rayon::prelude::*;

use super::records::Node;
use crate::math::NONE;

/// Boxes grow by this share of their coordinates, to hold the slack that rays give triangles.
const PADDING: f32 = 4e-6;

/// The most items that `obvhs` is given at once. More are first split from the top, so that all
/// cores work, within their caches, and its clustering, which is quadratic at worst, has a bound.
const CLUSTER: usize = 1024;

/// The places along each axis at which such a split is tried.
const BINS: usize = 16;

/// From this depth on, splits halve the count. Uneven ones could otherwise go on for ever.
const DEEPEST_FREE_SPLIT: u32 = 48;

const NOTHING: Aabb = Aabb { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

/// The tree over `items`, each given by its points. It has one item to a leaf, and is never empty.
pub(crate) fn build<const N: usize>(items: impl IndexedParallelIterator<Item = [Vec3; N]>) -> Vec<Node> {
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

/// Writes the subtree over `leaves`, which takes all of `nodes`.
fn fill(leaves: &mut [Leaf], nodes: &mut [Node], depth: u32) {
    if let [only] = leaves {
        nodes[0] = node(&only.bounds(), only.item);
        return;
    }
    if leaves.len() <= CLUSTER {
        return cluster(leaves, nodes);
    }
    let chosen = if depth < DEEPEST_FREE_SPLIT { split(leaves) } else { None };
    let (count, [a, b]) = chosen.unwrap_or_else(|| {
        let (first, second) = leaves.split_at(leaves.len() / 2);
        (
            first.len(),
            [first, second].map(|side| side.iter().fold(NOTHING, |all, leaf| all.union(&leaf.bounds()))),
        )
    });
    let (first, second) = leaves.split_at_mut(count);
    let (first, second) = if remoteness(&a) <= remoteness(&b) { (first, second) } else { (second, first) };
    nodes[0] = node(&a.union(&b), NONE);
    let (before, after) = nodes[1..].split_at_mut(2 * first.len() - 1);
    rayon::join(|| fill(first, before, depth + 1), || fill(second, after, depth + 1));
}

/// Parts the leaves by the surface area heuristic, and returns how many come first and both parts' bounds.
///
/// Size counts as a fourth axis, so that a city's ground parts from its buildings at once.
fn split(leaves: &mut [Leaf]) -> Option<(usize, [Aabb; 2])> {
    let place = |leaf: &Leaf| leaf.bounds().center().extend(leaf.bounds().diagonal().max_element());
    let (low, high) =
        leaves.iter().map(place).map(|at| (at, at)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    let scale = BINS as f32 / (high - low).max(glam::Vec4::splat(1e-30));
    let bin =
        |leaf: &Leaf| ((place(leaf) - low) * scale).min(glam::Vec4::splat(BINS as f32 - 1.0)).as_uvec4();

    let empty = (NOTHING, 0);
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
        sides.iter().all(|side| side.1 > 0).then_some((cost, axis, bound, sides))
    };
    let choices = (0..4).flat_map(|axis| (1..BINS).map(move |bound| (axis, bound)));
    let (_, axis, bound, sides) = choices.filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut count = 0;
    for index in 0..leaves.len() {
        if bin(&leaves[index])[axis] < bound as u32 {
            leaves.swap(count, index);
            count += 1;
        }
    }
    Some((count, sides.map(|side| side.0)))
}

fn cluster(leaves: &[Leaf], nodes: &mut [Node]) {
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
            let in_order = remoteness(tree.nodes[first].aabb()) <= remoteness(tree.nodes[first + 1].aabb());
            pending.extend(if in_order { [first + 1, first] } else { [first, first + 1] });
        }
    }
}

/// Notes which of its box's diagonals an edge is: the lowest bit of each of the half sizes is set
/// where the edge runs down that axis. The padding makes that bit of no other account.
pub(crate) fn mark_diagonal(leaf: &mut Node, direction: Vec3) {
    let marked =
        |axis: usize| f32::from_bits(leaf.half[axis].to_bits() & !1 | u32::from(direction[axis] < 0.0));
    leaf.half = Vec3::new(marked(0), marked(1), marked(2));
}

/// Of two children, the less remote comes first. Rays start at the origin and mostly run away from
/// it, so a walk in this fixed order tends to find its hit early, and skips all beyond.
fn remoteness(bounds: &Aabb) -> f32 {
    let (center, half) = (bounds.center().abs(), 0.5 * bounds.diagonal());
    // The far corner decides between boxes that both hold the origin.
    (center - half).max(Vec3A::ZERO).length() + 0.01 * (center + half).length()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every item is in one leaf, and every box holds its children's.
    fn assert_sound(points: Vec<Vec3>) {
        let nodes = build(points.par_iter().map(|&point| [point]));
        let mut items: Vec<_> = nodes.iter().map(|node| node.item).filter(|&item| item != NONE).collect();
        items.sort_unstable();
        assert_eq!((items, nodes[0].skip), (Vec::from_iter(0..points.len() as u32), nodes.len() as u32));
        for (index, node) in nodes.iter().enumerate() {
            let reach = node.half + 1e-6 * (node.center.abs() + node.half);
            let holds = |center: Vec3, half: Vec3| ((center - node.center).abs() + half).cmple(reach).all();
            if node.item == NONE {
                let (first, second) = (nodes[index + 1], nodes[nodes[index + 1].skip as usize]);
                assert!(holds(first.center, first.half) && holds(second.center, second.half), "{index}");
                assert_eq!(second.skip, node.skip);
            } else {
                assert!(holds(points[node.item as usize], Vec3::ZERO), "{index}");
            }
        }
    }

    #[test]
    fn a_tree_of_many_clusters_is_sound_however_its_items_lie() {
        let indices = || (0..5 * CLUSTER).map(|index| index as f32);
        assert_sound(indices().map(|i| Vec3::new((i * 0.7).sin(), (i * 1.3).cos(), i * 1e-3)).collect());
        assert_sound(indices().map(|i| Vec3::X * 1.005_f32.powf(i)).collect());
        assert_sound(indices().map(|_| Vec3::ONE).collect());
    }
}
