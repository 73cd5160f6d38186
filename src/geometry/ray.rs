//! Rays against triangles.
//!
//! No ray may slip into a closed body. So triangles are a little larger than drawn, and a ray that
//! starts too near one to tell which side it is on counts as stopped by it.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Level, dispatch, prelude::*};
use glam::{Vec3, Vec4};

use super::Geometry;
use super::lanes::{Floats, Line, descend, load};
use super::records::{Planes, Segment};
use crate::math::NONE;

/// Four units in the last place.
pub(super) const ROUNDING: f32 = 5e-7;

/// A triangle grows no more for rays whose sine of grazing is less than this.
pub(super) const LEAST_STEEPNESS: f32 = 0.05;

/// A bound on the rounding error of a plane's value at `point`.
#[inline(always)]
pub(crate) fn slack(point: Vec3) -> f32 {
    ROUNDING * point.abs().max_element()
}

/// The signed distance of `point` from `plane`.
#[inline(always)]
pub(crate) fn height(plane: Vec4, point: Vec3) -> f32 {
    plane.truncate().dot(point) + plane.w
}

pub(crate) fn plane_through(point: Vec3, normal: Vec3) -> Vec4 {
    normal.extend(-normal.dot(point))
}

#[inline(always)]
pub(crate) fn encloses(planes: &Planes, point: Vec3, margin: f32) -> bool {
    let [a, b, c] = planes.sides;
    (height(a, point) >= -margin) & (height(b, point) >= -margin) & (height(c, point) >= -margin)
}

impl Segment {
    /// How far from a surface that it hits at `reach` the next ray starts.
    #[inline(always)]
    pub fn clearance(&self, reach: f32) -> f32 {
        4.0 * (slack(self.origin) + slack(self.at(reach)))
    }

    /// The last depth at which the ray is clear of that surface.
    ///
    /// Backing off along the ray, unlike along the normal, cannot cross a neighbouring wall.
    #[inline(always)]
    pub fn last_free_depth(&self, reach: f32, normal: Vec3) -> f32 {
        (reach - self.clearance(reach) / normal.dot(self.direction).abs().max(1e-9)).max(0.0)
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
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

    #[inline(always)]
    pub fn meets(&self, planes: &Planes, limit: f32) -> Option<f32> {
        let (distance, steepness) = self.approach(planes);
        ((0.0..=limit).contains(&distance) && self.lands(planes, distance, steepness)).then_some(distance)
    }

    /// The same with no branch: the distance, and whether it counts.
    #[inline(always)]
    pub fn test(&self, planes: &Planes, limit: f32) -> (f32, bool) {
        let (distance, steepness) = self.approach(planes);
        (distance, (distance >= 0.0) & (distance <= limit) & self.lands(planes, distance, steepness))
    }

    /// How far it runs to the triangle's plane, and how steeply it arrives.
    #[inline(always)]
    fn approach(&self, planes: &Planes) -> (f32, f32) {
        let above = height(planes.surface, self.origin);
        let slope = planes.surface.truncate().dot(self.direction);
        if above.abs() <= self.slack {
            (0.0, 1.0)
        } else {
            (-above / slope, slope.abs().max(LEAST_STEEPNESS))
        }
    }

    #[inline(always)]
    fn lands(&self, planes: &Planes, distance: f32, steepness: f32) -> bool {
        let point = self.origin + distance * self.direction;
        // At a grazing angle, rounding slides the point along the plane.
        encloses(planes, point, (self.slack + slack(point)) / steepness)
    }

    /// The first triangle within `limit`, or `NONE` at `limit`.
    ///
    /// Of triangles at one distance the lowest index wins, so the order of visits cannot matter.
    pub fn first_hit(&self, geometry: &Geometry, limit: f32) -> Hit {
        dispatch!(Level::new(), simd => self.search::<_, false>(simd, geometry, limit))
    }

    pub fn blocked(&self, geometry: &Geometry, limit: f32) -> bool {
        dispatch!(Level::new(), simd => self.search::<_, true>(simd, geometry, limit)).triangle != NONE
    }

    /// Whether nothing stands between two points.
    pub fn joins(geometry: &Geometry, from: Vec3, to: Vec3) -> bool {
        let gap = from.distance(to).max(1e-20);
        !Self::new(from, (to - from) / gap).blocked(geometry, gap)
    }

    #[inline(always)]
    fn search<S: Simd, const ANY: bool>(&self, simd: S, geometry: &Geometry, limit: f32) -> Hit {
        let line = Line::new(self.origin, self.direction);
        let mut best = Hit { distance: limit, triangle: NONE };
        descend(
            &geometry.triangle_tree,
            limit,
            #[inline(always)]
            |node, limit| {
                let (near, far) = (Floats::splat(simd, 0.0), Floats::splat(simd, limit));
                let (entered, depths) =
                    line.enters(&load(simd, &node.center), &load(simd, &node.half), near, far);
                (entered.to_bitmask() as u32, depths.to_array())
            },
            #[inline(always)]
            |triangle, limit| match self.meets(&geometry.planes[triangle as usize], limit) {
                Some(distance) if distance < limit || triangle < best.triangle => {
                    best = Hit { distance, triangle };
                    (!ANY).then_some(distance)
                }
                _ => Some(limit),
            },
        );
        best
    }
}
