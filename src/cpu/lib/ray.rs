//! Rays against triangles.
//!
//! No ray may slip into a closed body. So triangles are a little larger than drawn, and a ray that
//! starts too near one to tell which side it is on counts as stopped by it.

use glam::{Vec3, Vec4};
use smallvec::SmallVec;

use crate::layout::{NONE, Planes, Segment};
use crate::world::World;
use crate::world::tree::{Boxes, GROUPS, LEAF};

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

/// A line, with each coordinate in all four lanes, to test against four boxes at once.
pub(crate) struct Line {
    origin: [Vec4; 3],
    inverse: [Vec4; 3],
}

impl Line {
    pub fn new(origin: Vec3, direction: Vec3) -> Self {
        let inverse =
            Vec3::select(direction.abs().cmplt(Vec3::splat(1e-20)), Vec3::splat(1e-20), direction).recip();
        Self { origin: origin.to_array().map(Vec4::splat), inverse: inverse.to_array().map(Vec4::splat) }
    }

    pub fn offset(&self, boxes: &Boxes, axis: usize) -> Vec4 {
        boxes.center[axis] - self.origin[axis]
    }

    /// A bit for each box that, grown by `margin`, the line enters between `near` and `far`; and where.
    #[inline(always)]
    pub fn enters(&self, boxes: &Boxes, margin: Option<Vec4>, mut near: Vec4, mut far: Vec4) -> (u32, Vec4) {
        for axis in 0..3 {
            let middle = self.offset(boxes, axis) * self.inverse[axis];
            let half = margin.map_or(boxes.half[axis], |margin| boxes.half[axis] + margin)
                * self.inverse[axis].abs();
            (near, far) = (near.max(middle - half), far.min(middle + half));
        }
        (near.cmple(far * 1.000_002).bitmask(), near)
    }
}

pub(crate) struct Ray {
    origin: Vec3,
    direction: Vec3,
    slack: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hit {
    pub distance: f32,
    pub triangle: u32,
}

impl Ray {
    pub fn new(origin: Vec3, direction: Vec3) -> Self {
        Self { origin, direction, slack: slack(origin) }
    }

    #[inline]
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

    /// The first triangle within `limit`, or `NONE` at `limit`.
    ///
    /// Of triangles at one distance the lowest index wins, so the order of visits cannot matter.
    pub fn first_hit(&self, world: &World, limit: f32) -> Hit {
        self.search::<false>(world, limit)
    }

    pub fn blocked(&self, world: &World, limit: f32) -> bool {
        self.search::<true>(world, limit).triangle != NONE
    }

    /// Whether nothing stands between two points.
    pub fn joins(world: &World, from: Vec3, to: Vec3) -> bool {
        let gap = from.distance(to).max(1e-20);
        !Self::new(from, (to - from) / gap).blocked(world, gap)
    }

    fn search<const ANY: bool>(&self, world: &World, limit: f32) -> Hit {
        let line = Line::new(self.origin, self.direction);
        let mut best = Hit { distance: limit, triangle: NONE };
        let mut stack = SmallVec::<[(u32, f32); 64]>::new();
        let mut child = 0;
        loop {
            if child & LEAF == 0 {
                let node = &world.triangle_tree.wide[child as usize];
                let (mut entered, mut depths) = (0, [Vec4::ZERO; GROUPS]);
                for (group, boxes) in node.boxes.iter().enumerate() {
                    let (bits, near) = line.enters(boxes, None, Vec4::ZERO, Vec4::splat(best.distance));
                    (entered, depths[group]) = (entered | bits << (4 * group), near);
                }
                // The nearest child comes next, and the others wait.
                if entered != 0 {
                    let depths: &[f32] = bytemuck::cast_slice(&depths);
                    let entry = |bits: u32| {
                        (
                            node.children[bits.trailing_zeros() as usize],
                            depths[bits.trailing_zeros() as usize],
                        )
                    };
                    let mut nearest = entry(entered);
                    entered &= entered - 1;
                    while entered != 0 {
                        let other = entry(entered);
                        let (near, far) =
                            if other.1 < nearest.1 { (other, nearest) } else { (nearest, other) };
                        nearest = near;
                        stack.push(far);
                        entered &= entered - 1;
                    }
                    child = nearest.0;
                    continue;
                }
            } else if let Some(distance) = self.meets(&world.planes[(child ^ LEAF) as usize], best.distance)
                && (distance < best.distance || child ^ LEAF < best.triangle)
            {
                best = Hit { distance, triangle: child ^ LEAF };
                if ANY {
                    return best;
                }
            }
            child = loop {
                match stack.pop() {
                    Some((child, near)) if near <= best.distance => break child,
                    Some(_) => {}
                    None => return best,
                }
            };
        }
    }
}
