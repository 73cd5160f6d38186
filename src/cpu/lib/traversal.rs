//! Visits, in the tree's order, the items that may reach into a frustum.

use fearless_simd::{Level, dispatch, f32x8, prelude::*, u32x8};
use glam::Vec3;
use smallvec::SmallVec;

use super::lanes::{Lanes, Line, dot, inner, load};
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
    ends: Option<Ends>,
}

/// A source and a target, from the cone's origin. An edge counts only if it can have a Keller point for them.
#[derive(Clone, Copy)]
pub(crate) struct Ends {
    /// The source lies between these two.
    pub sources: [Vec3; 2],
    pub target: Vec3,
    /// How far past its end the point may lie, for an edge at right angles to the ray.
    pub margin: f32,
}

impl<'a> Traversal<'a> {
    pub fn new(tree: &'a Tree, cone: &'a Cone) -> Self {
        let (axis, limit) = (Line::new(cone.origin, cone.direction), Vec3::new(1e14, 0.0, 0.0));
        Self { tree, cone, axis, limit, current: (0, 0), above: SmallVec::new(), started: false, ends: None }
    }

    pub fn within(mut self, limit: Vec3) -> Self {
        self.limit = limit;
        self
    }

    pub fn between(mut self, ends: Ends) -> Self {
        self.ends = Some(ends);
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
        let apart = inner(&across, &offsets);
        let scale = inner(&across, &across);
        let edges = u32x8::load_array_ref(simd, &node.children).simd_ge(LEAF).to_bitmask() as u32;
        let near = entered & !((apart * apart).simd_gt(radius * radius * scale).to_bitmask() as u32 & edges);
        match &self.ends {
            Some(ends) if near & edges != 0 => near & !(ends.missed(&offsets, &[x, y, z], slack) & edges),
            _ => near,
        }
    }
}

impl Ends {
    /// A bit for each edge whose Keller point lies well beyond it.
    #[inline(always)]
    fn missed<S: Simd>(&self, middle: &Lanes<S>, half: &Lanes<S>, slack: f32) -> u32 {
        let length = inner(half, half).sqrt();
        let scale = length.recip();
        let direction = [half[0] * scale, half[1] * scale, half[2] * scale];
        let (target_along, target_apart, _) = seen_from(self.target, middle, &direction);
        let (mut below, mut above) = (u32::MAX, u32::MAX);
        for source in self.sources {
            let (along, apart, distance) = seen_from(source, middle, &direction);
            // Both are scaled by the sum of the distances apart, and by the source's.
            let point = along.mul_add(target_apart, target_along * apart) * apart;
            let reach = (length + slack).mul_add(apart, distance * self.margin) * (apart + target_apart);
            below &= point.simd_lt(-reach).to_bitmask() as u32;
            above &= point.simd_gt(reach).to_bitmask() as u32;
        }
        below | above
    }
}

/// How far a point lies along each line from its middle, from the line, and from the middle.
#[inline(always)]
fn seen_from<S: Simd>(
    point: Vec3,
    middle: &Lanes<S>,
    direction: &Lanes<S>,
) -> (f32x8<S>, f32x8<S>, f32x8<S>) {
    let offset = [-middle[0] + point.x, -middle[1] + point.y, -middle[2] + point.z];
    let (along, square) = (inner(&offset, direction), inner(&offset, &offset));
    (along, (square - along * along).max(0.0).sqrt(), square.sqrt())
}
