//! A bounding volume hierarchy in two forms: binary for the GPU, and sixteen wide for the CPU's SIMD.

use std::ops::Deref;

use glam::Vec3;

use super::records::{Node, Wedge};
use crate::math::NONE;

/// Children of a wide node.
pub(crate) const WIDTH: usize = 16;

/// Marks a child that is a triangle or an edge, not another node.
pub(crate) const LEAF: u32 = 1 << 31;

/// Both forms list their leaves in the same order. It dereferences to the binary one.
pub(crate) struct Tree {
    binary: Vec<Node>,
    pub wide: Vec<WideNode>,
    /// For a tree of edges: how far rounding may have moved one.
    pub edge_slack: Option<f32>,
}

/// Sixteen boxes, one to a lane, by axis.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct WideNode {
    pub center: [[f32; WIDTH]; 3],
    /// For an edge, the signs are those that lead from its middle to one of its ends.
    pub half: [[f32; WIDTH]; 3],
    pub children: [u32; WIDTH],
}

impl Deref for Tree {
    type Target = [Node];

    fn deref(&self) -> &[Node] {
        &self.binary
    }
}

impl Tree {
    pub fn new(binary: Vec<Node>) -> Self {
        Self { wide: widen(&binary, |leaf| leaf.half), binary, edge_slack: None }
    }

    pub(super) fn of_edges(binary: Vec<Node>, wedges: &[Wedge]) -> Self {
        let half = |leaf: &Node| {
            let wedge = &wedges[leaf.item as usize];
            0.5 * (wedge.span.y - wedge.span.x) * wedge.direction
        };
        let slack = 8e-6 * (binary[0].center.abs() + binary[0].half).max_element();
        Self { wide: widen(&binary, half), binary, edge_slack: Some(slack) }
    }
}

fn widen(binary: &[Node], leaf_half: impl Fn(&Node) -> Vec3) -> Vec<WideNode> {
    // No ray and no cone reaches an empty lane.
    let empty = WideNode { center: [[1e15; WIDTH]; 3], children: [LEAF; WIDTH], ..Default::default() };
    let mut wide = vec![empty];
    let mut pending = vec![(0, 0)];
    while let Some((place, root)) = pending.pop() {
        for (lane, index) in widest_cut(binary, root).into_iter().enumerate() {
            let child = &binary[index];
            let (half, link) = if child.item == NONE {
                pending.push((wide.len(), index));
                wide.push(empty);
                (child.half, wide.len() as u32 - 1)
            } else {
                (leaf_half(child), child.item | LEAF)
            };
            let node = &mut wide[place];
            node.children[lane] = link;
            for axis in 0..3 {
                (node.center[axis][lane], node.half[axis][lane]) = (child.center[axis], half[axis]);
            }
        }
    }
    wide
}

/// Up to `WIDTH` descendants that cover `root`, in order. Opening a box saves visits in proportion
/// to its area, but one that would fill a node of its own is opened only if all of it fits.
fn widest_cut(binary: &[Node], root: usize) -> Vec<usize> {
    if binary.len() == 1 && binary[0].item == NONE {
        return Vec::new();
    }
    let leaves = |index: usize| (binary[index].skip as usize - index).div_ceil(2);
    let area = |index: usize| binary[index].half.dot(glam::Vec3Swizzles::yzx(binary[index].half));
    let mut cut = vec![root];
    loop {
        let room = WIDTH - cut.len();
        let opens = |&place: &usize| match leaves(cut[place]) {
            1 => false,
            count @ ..=WIDTH => count - 1 <= room,
            _ => room > 0,
        };
        let largest = (0..cut.len()).filter(opens).max_by(|&a, &b| area(cut[a]).total_cmp(&area(cut[b])));
        let Some(place) = largest else { return cut };
        cut[place] += 1;
        cut.insert(place + 1, binary[cut[place]].skip as usize);
    }
}
