//! Visits, in the tree's order, the items that may reach into a frustum.

use fearless_simd::{Level, dispatch, f32x8, prelude::*, u32x8};
use glam::Vec3;
use smallvec::SmallVec;

use super::lanes::{Line, dot, load};
use crate::layout::Cone;
use crate::world::tree::{LEAF, Tree};

pub(crate) struct Traversal<'a> {
    tree: &'a Tree,
    cone: &'a Cone,
    axis: Line,
    /// No radius counts beyond the larger of `x` and `y − z · depth`.
    limit: Vec3,
    /// The node in hand, with a bit for each child still to visit; and the nodes above it.
    current: (u32, u32),
    above: SmallVec<[(u32, u32); 24]>,
    started: bool,
}

impl<'a> Traversal<'a> {
    pub fn new(tree: &'a Tree, cone: &'a Cone) -> Self {
        let (axis, limit) = (Line::new(cone.origin, cone.direction), Vec3::new(1e14, 0.0, 0.0));
        Self { tree, cone, axis, limit, current: (0, 0), above: SmallVec::new(), started: false }
    }

    pub fn within(mut self, limit: Vec3) -> Self {
        self.limit = limit;
        self
    }

    /// The next candidate. The range of depths may shrink from call to call.
    pub fn next(&mut self, near: f32, far: f32) -> Option<u32> {
        dispatch!(Level::new(), simd => self.advance(simd, near, far))
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, near: f32, far: f32) -> Option<u32> {
        let (mut node, mut waiting) = self.current;
        let mut fresh = !std::mem::replace(&mut self.started, true);
        loop {
            if fresh {
                waiting = self.overlaps(simd, node, near, far);
            }
            if waiting == 0 {
                self.current.1 = 0;
                (node, waiting) = self.above.pop()?;
            }
            let child = self.tree.wide[node as usize].children[waiting.trailing_zeros() as usize % 8];
            waiting &= waiting - 1;
            if child & LEAF != 0 {
                self.current = (node, waiting);
                return Some(child ^ LEAF);
            }
            if waiting != 0 {
                self.above.push((node, waiting));
            }
            (node, fresh) = (child, true);
        }
    }

    /// The axis must enter a box that has grown by the cone's widest radius beside it, and pass
    /// within that radius of an edge's line.
    #[inline(always)]
    fn overlaps<S: Simd>(&self, simd: S, node: u32, near: f32, far: f32) -> u32 {
        let (cone, limit, node) = (self.cone, self.limit, &self.tree.wide[node as usize]);
        let (offsets, [x, y, z]) = (self.axis.offsets(simd, node), load(simd, &node.half));
        let (half, slack) = ([x.abs(), y.abs(), z.abs()], self.tree.edge_slack.unwrap_or(0.0));
        let (middle, spread) = (dot(&offsets, cone.direction), dot(&half, cone.direction.abs()) + slack);
        let (first, last) = ((middle - spread).max(near), (middle + spread).min(far));
        let radius =
            last.mul_add(cone.slope, cone.radius).min(first.mul_add(-limit.z, limit.y).max(limit.x)) + slack;
        let grown = [half[0] + radius, half[1] + radius, half[2] + radius];
        let entered = self.axis.enters(&offsets, &grown, first, last).0;
        if self.tree.edge_slack.is_none() {
            return entered;
        }
        let along = cone.direction;
        let across: [f32x8<S>; 3] = [
            y.mul_sub(along.z, z * along.y),
            z.mul_sub(along.x, x * along.z),
            x.mul_sub(along.y, y * along.x),
        ];
        let apart = across[0].mul_add(offsets[0], across[1].mul_add(offsets[1], across[2] * offsets[2]));
        let scale = across[0].mul_add(across[0], across[1].mul_add(across[1], across[2] * across[2]));
        let edges = u32x8::load_array_ref(simd, &node.children).simd_ge(LEAF);
        entered & !((apart * apart).simd_gt(radius * radius * scale) & edges).to_bitmask() as u32
    }
}
