//! Rays against triangles.
//!
//! No ray may slip into a closed body. So triangles are a little larger than drawn, and a ray that
//! starts too near one to tell which side it is on counts as stopped by it.

use glam::{Vec3, Vec3A, Vec4};

use crate::layout::{NONE, Node, Planes, Segment};
use crate::world::World;

/// Far children that the ordered traversal keeps. A deeper subtree is walked in storage order.
const STACK: usize = 48;

/// A bound on the rounding error of a plane's value at `point`: four units in the last place.
pub(crate) fn slack(point: Vec3) -> f32 {
    5e-7 * point.abs().max_element()
}

/// The signed distance of `point` from `plane`.
pub(crate) fn height(plane: Vec4, point: Vec3) -> f32 {
    plane.truncate().dot(point) + plane.w
}

pub(crate) fn plane_through(point: Vec3, normal: Vec3) -> Vec4 {
    normal.extend(-normal.dot(point))
}

pub(crate) fn encloses(planes: &Planes, point: Vec3, margin: f32) -> bool {
    planes.sides.iter().all(|&side| height(side, point) >= -margin)
}

impl Segment {
    /// How far from a surface that it hits at `reach` the next ray starts.
    pub fn clearance(&self, reach: f32) -> f32 {
        4.0 * (slack(self.origin) + slack(self.at(reach)))
    }

    /// The last depth at which the ray is clear of that surface.
    ///
    /// Backing off along the ray, unlike along the normal, cannot cross a neighbouring wall.
    pub fn last_free_depth(&self, reach: f32, normal: Vec3) -> f32 {
        (reach - self.clearance(reach) / normal.dot(self.direction).abs().max(1e-9)).max(0.0)
    }
}

pub(crate) struct Ray {
    origin: Vec3,
    direction: Vec3,
    inverse: Vec3A,
    slack: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hit {
    pub distance: f32,
    pub triangle: u32,
}

impl Ray {
    pub fn new(origin: Vec3, direction: Vec3) -> Self {
        let wide = Vec3A::from(direction);
        let inverse = Vec3A::select(wide.abs().cmplt(Vec3A::splat(1e-20)), Vec3A::splat(1e-20), wide).recip();
        Self { origin, direction, inverse, slack: slack(origin) }
    }

    /// Where the ray enters the box, if it does so within `limit`.
    fn enters(&self, node: &Node, limit: f32) -> Option<f32> {
        let middle = (Vec3A::from(node.center) - Vec3A::from(self.origin)) * self.inverse;
        let half = Vec3A::from(node.half) * self.inverse.abs();
        let near = (middle - half).max(Vec3A::ZERO).max_element();
        let far = (middle + half).min(Vec3A::splat(limit)).min_element();
        (near <= far * 1.000_002).then_some(near)
    }

    pub fn meets(&self, planes: &Planes, limit: f32) -> Option<f32> {
        let above = height(planes.surface, self.origin);
        let slope = planes.surface.truncate().dot(self.direction);
        // At a grazing angle, rounding slides the point along the plane.
        let (distance, steepness) =
            if above.abs() <= self.slack { (0.0, 1.0) } else { (-above / slope, slope.abs().max(0.05)) };
        if !(0.0..=limit).contains(&distance) {
            return None;
        }
        let point = self.origin + distance * self.direction;
        encloses(planes, point, (self.slack + slack(point)) / steepness).then_some(distance)
    }

    /// Of triangles at one distance the lowest index wins, so the order of visits cannot matter.
    fn improve(&self, world: &World, triangle: u32, best: &mut Hit) {
        if let Some(distance) = self.meets(&world.planes[triangle as usize], best.distance)
            && (distance < best.distance || triangle < best.triangle)
        {
            *best = Hit { distance, triangle };
        }
    }

    /// Walks the subtree at `index` in storage order, to its end or, with `any`, its first hit.
    fn walk(&self, world: &World, mut index: usize, any: bool, best: &mut Hit) {
        let end = world.triangle_tree[index].skip as usize;
        while index < end && !(any && best.triangle != NONE) {
            let node = &world.triangle_tree[index];
            if self.enters(node, best.distance).is_none() {
                index = node.skip as usize;
                continue;
            }
            if node.item != NONE {
                self.improve(world, node.item, best);
            }
            index += 1;
        }
    }

    /// The first triangle within `limit`, or `NONE` at `limit`.
    pub fn first_hit(&self, world: &World, limit: f32) -> Hit {
        let tree = &world.triangle_tree[..];
        let mut best = Hit { distance: limit, triangle: NONE };
        let mut stack = [(0, 0.0); STACK];
        let (mut index, mut held) = (0, 0);
        loop {
            if tree[index].item != NONE {
                self.improve(world, tree[index].item, &mut best);
            } else if held == STACK || tree.len() == 1 {
                self.walk(world, index, false, &mut best);
            } else {
                let (left, right) = (index + 1, tree[index + 1].skip as usize);
                match [left, right].map(|child| self.enters(&tree[child], best.distance)) {
                    [None, None] => {}
                    [Some(a), Some(b)] => {
                        (index, stack[held]) =
                            if a <= b { (left, (right as u32, b)) } else { (right, (left as u32, a)) };
                        held += 1;
                        continue;
                    }
                    [a, _] => {
                        index = if a.is_some() { left } else { right };
                        continue;
                    }
                }
            }
            let Some(top) = stack[..held].iter().rposition(|entry| entry.1 <= best.distance) else {
                return best;
            };
            (index, held) = (stack[top].0 as usize, top);
        }
    }

    pub fn blocked(&self, world: &World, limit: f32) -> bool {
        let mut best = Hit { distance: limit, triangle: NONE };
        self.walk(world, 0, true, &mut best);
        best.triangle != NONE
    }
}
