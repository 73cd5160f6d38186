//! Elliptical cones against boxes, edges and triangles, and the fit of a scattered beam's cone.

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use smallvec::SmallVec;

use super::ray::{Line, encloses, height};
use crate::layout::{Cone, Face, Front, Params, Planes, Segment};
use crate::world::tree::{LEAF, Tree};

/// The narrowest physical beam's envelope, in the form of `Walk::envelope`.
pub(crate) fn narrowest(params: &Params) -> Vec4 {
    Vec4::new(params.beam_radius, params.beam_slope, 1.0, 1.0)
}

/// The envelope with at least these semi-axes that spreads into the source beam's solid angle.
///
/// Its eccentricity stays constant, so tan α_a / tan α_b = a / b. The minor axis then widens until
/// b tan α_b is no less than the narrowest physical beam's.
pub(crate) fn fit(params: &Params, semi_axes: Vec2) -> Vec4 {
    let major = semi_axes.max_element().max(params.beam_radius);
    let least = params.beam_radius * (major / params.beam_radius).cbrt();
    let stretch = major / semi_axes.max(Vec2::splat(least));
    Vec4::new(major, params.beam_slope * (stretch.x * stretch.y).sqrt(), stretch.x, stretch.y)
}

impl Cone {
    /// The cone round `segment` of a beam that had `envelope` at the start of its leg.
    pub fn around(segment: &Segment, front: &Front, envelope: Vec4) -> Self {
        Self {
            origin: segment.origin,
            radius: envelope.x + envelope.y * front.radius_v,
            direction: segment.direction,
            slope: envelope.y,
            x_axis: front.u * envelope.z,
            y_axis: front.v * envelope.w,
            ..Default::default()
        }
    }

    pub fn radius_at(&self, depth: f32) -> f32 {
        self.radius + self.slope * depth
    }

    pub fn depth(&self, point: Vec3) -> f32 {
        (point - self.origin).dot(self.direction)
    }

    /// The part of this cone that is no wider than `radius` at `depth`.
    pub fn narrowed(&self, depth: f32, radius: f32) -> Self {
        let scale = (radius / self.radius_at(depth)).min(1.0);
        let rounder = |axis: Vec3| axis * scale.max(axis.length_recip());
        let (x_axis, y_axis) = (rounder(self.x_axis), rounder(self.y_axis));
        Self { radius: self.radius * scale, slope: self.slope * scale, x_axis, y_axis, ..*self }
    }

    pub fn area_at(&self, depth: f32) -> f32 {
        std::f32::consts::PI * self.radius_at(depth).powi(2) / (self.x_axis.length() * self.y_axis.length())
    }

    /// A vector in the coordinates in which the cone is circular, with depth as `z`.
    pub fn local(&self, vector: Vec3) -> Vec3 {
        Vec3::new(vector.dot(self.x_axis), vector.dot(self.y_axis), vector.dot(self.direction))
    }

    pub fn contains(&self, point: Vec3) -> bool {
        let local = self.local(point - self.origin);
        local.xy().length() <= self.radius_at(local.z)
    }

    /// The part of the line `anchor + t direction`, for t in `span`, inside the frustum.
    pub fn chord(&self, anchor: Vec3, direction: Vec3, span: Vec2, near: f32, far: f32) -> Option<Vec2> {
        let step = self.local(direction);
        let mut point = self.local(anchor - self.origin);
        // Measure from the span's point nearest the axis, where the quadratic cancels least.
        let across = step.xy().length_squared();
        let shift = (-point.xy().dot(step.xy()) / across.max(1e-12)).max(span.x).min(span.y);
        point += shift * step;
        let (mut low, mut high) = (span.x - shift, span.y - shift);

        let climb = if step.z.abs() < 1e-12 { 1e-12 } else { step.z };
        let (to_near, to_far) = ((near - point.z) / climb, (far - point.z) / climb);
        (low, high) = (low.max(to_near.min(to_far)), high.min(to_near.max(to_far)));

        // Inside the double cone, a t² + 2 b t + c ≤ 0.
        let (radius, growth) = (self.radius_at(point.z), self.slope * step.z);
        let a = across - growth * growth;
        let b = point.xy().dot(step.xy()) - radius * growth;
        let c = point.xy().length_squared() - radius * radius;
        let skew = point.xy().perp_dot(step.xy());
        let discriminant = (radius * step.xy() - growth * point.xy()).length_squared() - skew * skew;
        if discriminant < 0.0 {
            return None;
        }
        let q = -(b + discriminant.sqrt().copysign(b));
        let nonzero = |value: f32| if value.abs() < 1e-20 { 1e-20 } else { value };
        let (one, other) = (q / nonzero(a), c / nonzero(q));
        let (first, second) = (one.min(other), one.max(other));
        if a > -1e-20 {
            (low, high) = (low.max(first), high.min(second));
        } else if growth > 0.0 {
            low = low.max(second);
        } else {
            high = high.min(first);
        }
        (low <= high).then(|| Vec2::new(low, high) + shift)
    }

    /// Whether the triangle and the frustum share a point. `near` may equal `far`.
    pub fn meets(&self, face: &Face, planes: &Planes, near: f32, far: f32) -> bool {
        let sides = [(face.a, face.b), (face.b, face.c), (face.c, face.a)];
        if sides.iter().any(|&(from, to)| self.chord(from, to - from, Vec2::Y, near, far).is_some()) {
            return true;
        }
        // With no side inside, the plane's cut through the frustum is all in or all out of the
        // triangle. One point decides: take it between the frustum's lowest and highest.
        let normal = planes.surface.truncate();
        let (x, y) = (self.x_axis / self.x_axis.length_squared(), self.y_axis / self.y_axis.length_squared());
        let tilt = Vec2::new(normal.dot(x), normal.dot(y));
        let upward = (tilt.x * x + tilt.y * y) / tilt.length().max(1e-12);
        let extreme = |sign: f32| {
            let [a, b] =
                [near, far].map(|z| self.origin + z * self.direction + sign * self.radius_at(z) * upward);
            if sign * normal.dot(b - a) > 0.0 { b } else { a }
        };
        let (bottom, top) = (extreme(-1.0), extreme(1.0));
        let (below, above) = (height(planes.surface, bottom), height(planes.surface, top));
        below <= 0.0
            && above >= 0.0
            && encloses(planes, bottom.lerp(top, below / (below - above).min(-1e-20)), 0.0)
    }
}

/// Visits, in the tree's order, the items whose boxes may reach into a frustum.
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
        let (axis, limit) = (Line::new(cone.origin, cone.direction), Vec3::new(1e30, 0.0, 0.0));
        Self { tree, cone, axis, limit, current: (0, 0), above: SmallVec::new(), started: false }
    }

    pub fn within(mut self, limit: Vec3) -> Self {
        self.limit = limit;
        self
    }

    /// The next candidate. The range of depths may shrink from call to call.
    pub fn next(&mut self, near: f32, far: f32) -> Option<u32> {
        if !std::mem::replace(&mut self.started, true) {
            self.current = (0, self.overlaps(0, near, far));
        }
        let (mut node, mut waiting) = self.current;
        loop {
            if waiting == 0 {
                self.current.1 = 0;
                (node, waiting) = self.above.pop()?;
            }
            let child = self.tree.wide[node as usize].children[waiting.trailing_zeros() as usize];
            waiting &= waiting - 1;
            if child & LEAF != 0 {
                self.current = (node, waiting);
                return Some(child ^ LEAF);
            }
            if waiting != 0 {
                self.above.push((node, waiting));
            }
            (node, waiting) = (child, self.overlaps(child, near, far));
        }
    }

    /// The axis must enter a box that has grown by the cone's widest radius beside it.
    #[inline(always)]
    fn overlaps(&self, node: u32, near: f32, far: f32) -> u32 {
        let (cone, limit) = (self.cone, self.limit);
        let mut bits = 0;
        for (group, boxes) in self.tree.wide[node as usize].boxes.iter().enumerate() {
            let (mut middle, mut spread) = (Vec4::ZERO, Vec4::ZERO);
            for axis in 0..3 {
                middle += self.axis.offset(boxes, axis) * cone.direction[axis];
                spread += boxes.half[axis] * cone.direction[axis].abs();
            }
            let (first, last) =
                ((middle - spread).max(Vec4::splat(near)), (middle + spread).min(Vec4::splat(far)));
            let radius =
                (cone.radius + cone.slope * last).min((limit.y - limit.z * first).max(Vec4::splat(limit.x)));
            bits |= self.axis.enters(boxes, Some(radius), first, last).0 << (4 * group);
        }
        bits
    }
}
