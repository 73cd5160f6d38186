//! Elliptical cones against boxes, edges and triangles.

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

use super::ray::{encloses, height};
use super::records::{Cone, Face, Planes, Segment};
use crate::physics::front::Front;

impl Cone {
    /// The cone round `segment` of a beam that had `envelope` at the start of its leg.
    #[inline(always)]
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

    #[inline(always)]
    pub fn radius_at(&self, depth: f32) -> f32 {
        self.radius + self.slope * depth
    }

    #[inline(always)]
    pub fn depth(&self, point: Vec3) -> f32 {
        (point - self.origin).dot(self.direction)
    }

    /// The same cone, with its origin moved on to `depth`.
    #[inline(always)]
    pub fn moved_to(&self, depth: f32) -> Self {
        Self { origin: self.origin + depth * self.direction, radius: self.radius_at(depth), ..*self }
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
    #[inline(always)]
    pub fn local(&self, vector: Vec3) -> Vec3 {
        Vec3::new(vector.dot(self.x_axis), vector.dot(self.y_axis), vector.dot(self.direction))
    }

    #[inline(always)]
    pub fn contains(&self, point: Vec3) -> bool {
        let local = self.local(point - self.origin);
        local.xy().length() <= self.radius_at(local.z)
    }

    /// The part of the line `anchor + t direction`, for t in `span`, inside the frustum.
    #[inline(always)]
    pub fn chord(&self, anchor: Vec3, direction: Vec3, span: Vec2, near: f32, far: f32) -> Option<Vec2> {
        let (chord, exists) = self.clip(anchor, direction, span, near, far);
        exists.then_some(chord)
    }

    /// The same with no branch: the part, and whether there is one.
    #[inline(always)]
    pub fn clip(&self, anchor: Vec3, direction: Vec3, span: Vec2, near: f32, far: f32) -> (Vec2, bool) {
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
        (Vec2::new(low, high) + shift, (discriminant >= 0.0) & (low <= high))
    }

    /// Whether the triangle cuts the cone's ellipse at `depth`: `meets`, for a frustum of no length.
    #[inline(always)]
    pub fn cuts(&self, face: &Face, depth: f32) -> bool {
        let center = self.origin + depth * self.direction;
        let [a, b, c] =
            [self.local(face.a - center), self.local(face.b - center), self.local(face.c - center)];
        // The corner that is alone on its side of the ellipse's plane comes first.
        let (alone, first, second) = match ((a.z > 0.0) == (b.z > 0.0), (a.z > 0.0) == (c.z > 0.0)) {
            (true, true) => return false,
            (true, false) => (c, b, a),
            (false, true) => (b, a, c),
            (false, false) => (a, b, c),
        };
        let crossing = |other: Vec3| alone.xy().lerp(other.xy(), alone.z / (alone.z - other.z));
        let (start, step) = (crossing(first), crossing(second) - crossing(first));
        let nearest = start + (-start.dot(step) / step.length_squared().max(1e-30)).clamp(0.0, 1.0) * step;
        nearest.length_squared() <= self.radius_at(depth).powi(2)
    }

    /// Whether the triangle and the frustum share a point. `near` may equal `far`.
    pub fn meets(&self, face: &Face, planes: &Planes, near: f32, far: f32) -> bool {
        let normal = planes.surface.truncate();
        let (x, y) = (self.x_axis / self.x_axis.length_squared(), self.y_axis / self.y_axis.length_squared());
        let tilt = Vec2::new(normal.dot(x), normal.dot(y));
        let upward = (tilt.x * x + tilt.y * y) / tilt.length().max(1e-12);
        let extreme = |sign: f32| {
            let at = |z: f32| self.origin + z * self.direction + sign * self.radius_at(z) * upward;
            let (a, b) = (at(near), at(far));
            if sign * normal.dot(b - a) > 0.0 { b } else { a }
        };
        let (bottom, top) = (extreme(-1.0), extreme(1.0));
        let (below, above) = (height(planes.surface, bottom), height(planes.surface, top));
        if below > 0.0 || above < 0.0 {
            return false;
        }
        // With no side inside, the plane's cut through the frustum is all in or all out of the
        // triangle. One point decides: take it between the frustum's lowest and highest.
        let sides = [(face.a, face.b), (face.b, face.c), (face.c, face.a)];
        encloses(planes, bottom.lerp(top, below / (below - above).min(-1e-20)), 0.0)
            || sides.iter().any(|&(from, to)| self.chord(from, to - from, Vec2::Y, near, far).is_some())
    }
}
