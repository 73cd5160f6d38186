//! Flattens a bounding volume hierarchy so that it can be walked with no stack.

use std::time::Duration;

use glam::Vec3;
use obvhs::{BvhBuildParams, aabb::Aabb, bvh2::builder::build_bvh2};

use crate::layout::{NONE, Node};

/// Boxes grow by this share of their coordinates, to hold the slack that rays give triangles.
const PADDING: f32 = 4e-6;

/// The tree over `items`, each given by its points. It has one item to a leaf, and is never empty.
pub(super) fn build<const N: usize>(items: impl Iterator<Item = [Vec3; N]>) -> Vec<Node> {
    let boxes: Vec<Aabb> = items
        .map(|points| {
            let bounds = Aabb::from_points(&points.map(Into::into));
            let pad = PADDING * bounds.min.abs().max(bounds.max.abs()).max_element();
            Aabb::new(bounds.min - pad, bounds.max + pad)
        })
        .collect();
    let node = |bounds: &Aabb, item| Node {
        center: bounds.center().into(),
        skip: 1,
        half: (0.5 * bounds.diagonal()).into(),
        item,
    };
    match &boxes[..] {
        [] => return vec![node(&Aabb::from_point(Vec3::ZERO.into()), NONE)],
        [only] => return vec![node(only, 0)],
        _ => {}
    }

    // Pre-splitting stays off: a cone would collect a split item twice.
    let settings =
        BvhBuildParams { max_prims_per_leaf: 1, pre_split: false, ..BvhBuildParams::medium_build() };
    let tree = build_bvh2(&boxes, settings, &mut Duration::default());
    let mut nodes = Vec::with_capacity(tree.nodes.len());
    let mut pending = vec![0];
    while let Some(index) = pending.pop() {
        let source = &tree.nodes[index];
        let first = source.first_index as usize;
        if source.is_leaf() {
            nodes.push(node(source.aabb(), tree.primitive_indices[first]));
        } else {
            nodes.push(node(source.aabb(), NONE));
            pending.extend([first + 1, first]);
        }
    }
    for index in (0..nodes.len()).rev() {
        nodes[index].skip = match nodes[index].item {
            NONE => nodes[nodes[index + 1].skip as usize].skip,
            _ => index as u32 + 1,
        };
    }
    nodes
}
