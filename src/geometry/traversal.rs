//! Finds the items of a tree that may reach into a frustum.

use fearless_simd::{Level, dispatch, prelude::*};
use glam::Vec3;
use smallvec::SmallVec;

use super::lanes::{Floats, Indices, Lanes, Line, Mask, dot, inner, load};
use super::records::Cone;
use super::sweep::Probe;
use super::tree::{LEAF, Tree, WIDTH, WideNode};

/// A stretch of a cone, taken as circular.
pub(crate) struct Frustum {
    axis: Line,
    origin: Vec3,
    direction: Vec3,
    radius: f32,
    slope: f32,
    /// No radius counts beyond the larger of `x` and `y − z · depth`.
    limit: Vec3,
    near: f32,
    far: f32,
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

impl Frustum {
    #[inline]
    pub fn new(cone: &Cone, near: f32, far: f32) -> Self {
        let (axis, limit) = (Line::new(cone.origin, cone.direction), Vec3::new(1e14, 0.0, 0.0));
        Self {
            axis,
            origin: cone.origin,
            direction: cone.direction,
            radius: cone.radius,
            slope: cone.slope,
            limit,
            near,
            far,
            ends: None,
        }
    }

    pub fn within(self, limit: Vec3, ends: Ends) -> Self {
        Self { limit, ends: Some(ends), ..self }
    }

    /// Leaves it empty.
    pub fn stop(&mut self) {
        self.far = -1e30;
    }
}

impl Probe for Frustum {
    /// The axis must enter a box that has grown by the cone's widest radius beside it, and pass
    /// within that radius of an edge's line.
    #[inline(always)]
    fn overlaps<S: Simd>(&self, simd: S, tree: &Tree, node: &WideNode) -> Mask<S> {
        let (along, limit) = (self.direction, self.limit);
        let (center, [x, y, z]) = (load(simd, &node.center), load(simd, &node.half));
        let offsets = [center[0] - self.origin.x, center[1] - self.origin.y, center[2] - self.origin.z];
        let (half, slack) = ([x.abs(), y.abs(), z.abs()], tree.edge_slack.unwrap_or(0.0));
        let (middle, spread) = (dot(&offsets, along), dot(&half, along.abs()) + slack);
        let (first, last) = ((middle - spread).max(self.near), (middle + spread).min(self.far));
        let radius =
            last.mul_add(self.slope, self.radius).min(first.mul_add(-limit.z, limit.y).max(limit.x)) + slack;
        let grown = [half[0] + radius, half[1] + radius, half[2] + radius];
        let entered = self.axis.enters(&center, &grown, first, last).0;
        if tree.edge_slack.is_none() {
            return entered;
        }
        let across: [Floats<S>; 3] = [
            y.mul_sub(along.z, z * along.y),
            z.mul_sub(along.x, x * along.z),
            x.mul_sub(along.y, y * along.x),
        ];
        let (apart, scale) = (inner(&across, &offsets), inner(&across, &across));
        let edges = Indices::load_array_ref(simd, &node.children).simd_ge(LEAF);
        let near = entered & !((apart * apart).simd_gt(radius * radius * scale) & edges);
        match &self.ends {
            Some(ends) if (near & edges).any_true() => {
                near & !(ends.missed(&offsets, &[x, y, z], slack) & edges)
            }
            _ => near,
        }
    }
}

impl Ends {
    /// The edges whose Keller point lies well beyond it.
    #[inline(always)]
    fn missed<S: Simd>(&self, middle: &Lanes<S>, half: &Lanes<S>, slack: f32) -> Mask<S> {
        let length = inner(half, half).sqrt();
        let scale = length.recip();
        let direction = [half[0] * scale, half[1] * scale, half[2] * scale];
        let (target_along, target_apart, _) = seen_from(self.target, middle, &direction);
        let (mut below, mut above) = (Mask::splat(length.simd, true), Mask::splat(length.simd, true));
        for source in self.sources {
            let (along, apart, distance) = seen_from(source, middle, &direction);
            // Both are scaled by the sum of the distances apart, and by the source's.
            let point = along.mul_add(target_apart, target_along * apart) * apart;
            let reach = (length + slack).mul_add(apart, distance * self.margin) * (apart + target_apart);
            below &= point.simd_lt(-reach);
            above &= point.simd_gt(reach);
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
) -> (Floats<S>, Floats<S>, Floats<S>) {
    let offset = [-middle[0] + point.x, -middle[1] + point.y, -middle[2] + point.z];
    let (along, square) = (inner(&offset, direction), inner(&offset, &offset));
    (along, (square - along * along).max(0.0).sqrt(), square.sqrt())
}

/// Visits them for one cone, in the tree's order.
pub(crate) struct Traversal<'a> {
    tree: &'a Tree,
    frustum: Frustum,
    /// The node in hand, with a bit for each child still to visit; and the nodes above it.
    current: (u32, u32),
    above: SmallVec<[(u32, u32); 24]>,
    started: bool,
}

impl<'a> Traversal<'a> {
    pub fn new(tree: &'a Tree, cone: &Cone) -> Self {
        let frustum = Frustum::new(cone, 0.0, 0.0);
        Self { tree, frustum, current: (0, 0), above: SmallVec::new(), started: false }
    }

    /// The next candidate. The range of depths may shrink from call to call.
    pub fn next(&mut self, near: f32, far: f32) -> Option<u32> {
        (self.frustum.near, self.frustum.far) = (near, far);
        dispatch!(Level::new(), simd => self.advance(simd))
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S) -> Option<u32> {
        let (mut node, mut waiting) = self.current;
        let mut fresh = !std::mem::replace(&mut self.started, true);
        loop {
            if fresh {
                waiting = self.frustum.overlaps(simd, self.tree, &self.tree.wide[node as usize]).to_bitmask()
                    as u32;
            }
            if waiting == 0 {
                self.current.1 = 0;
                (node, waiting) = self.above.pop()?;
            }
            let child = self.tree.wide[node as usize].children[waiting.trailing_zeros() as usize % WIDTH];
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
}
