//! A bounding volume hierarchy in two forms: binary for the GPU, and eight wide for the CPU's SIMD.

use std::ops::Deref;

use glam::{Vec3, Vec4};

use crate::layout::{NONE, Node};

/// Children of a wide node, in groups of four lanes.
pub(crate) const GROUPS: usize = 2;
const WIDTH: usize = 4 * GROUPS;

/// Marks a child that is a triangle or an edge, not another node.
pub(crate) const LEAF: u32 = 1 << 31;

/// Both forms list their leaves in the same order. It dereferences to the binary one.
pub(crate) struct Tree {
    binary: Vec<Node>,
    pub wide: Vec<WideNode>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct WideNode {
    pub boxes: [Boxes; GROUPS],
    pub children: [u32; WIDTH],
}

/// Four boxes, one to a lane, by axis.
#[derive(Clone, Copy, Default)]
pub(crate) struct Boxes {
    pub center: [Vec4; 3],
    pub half: [Vec4; 3],
}

impl Deref for Tree {
    type Target = [Node];

    fn deref(&self) -> &[Node] {
        &self.binary
    }
}

impl Tree {
    pub(super) fn new(binary: Vec<Node>) -> Self {
        // The binary node behind each wide one.
        let mut roots = vec![0];
        let mut wide = Vec::new();
        while let Some(&root) = roots.get(wide.len()) {
            let mut node = WideNode::default();
            let children = widest_cut(&binary, root);
            for lane in 0..WIDTH {
                // No ray and no cone can enter a box that is inside out.
                let empty = Node { half: Vec3::splat(-1e15), item: 0, ..Default::default() };
                let child = children.get(lane).map_or(empty, |&index| binary[index]);
                for axis in 0..3 {
                    node.boxes[lane / 4].center[axis][lane % 4] = child.center[axis];
                    node.boxes[lane / 4].half[axis][lane % 4] = child.half[axis];
                }
                node.children[lane] = if child.item == NONE { roots.len() as u32 } else { child.item | LEAF };
                if child.item == NONE {
                    roots.push(children[lane]);
                }
            }
            wide.push(node);
        }
        Self { binary, wide }
    }
}

/// Up to `WIDTH` descendants that cover `root`, in order, from opening the largest boxes first.
fn widest_cut(binary: &[Node], root: usize) -> Vec<usize> {
    if binary.len() == 1 && binary[0].item == NONE {
        return Vec::new();
    }
    let area = |index: usize| binary[index].half.dot(glam::Vec3Swizzles::yzx(binary[index].half));
    let mut cut = vec![root];
    while cut.len() < WIDTH {
        let inner = (0..cut.len()).filter(|&place| binary[cut[place]].item == NONE);
        let Some(place) = inner.max_by(|&a, &b| area(cut[a]).total_cmp(&area(cut[b]))) else { break };
        cut[place] += 1;
        cut.insert(place + 1, binary[cut[place]].skip as usize);
    }
    cut
}
