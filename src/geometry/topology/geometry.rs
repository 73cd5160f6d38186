//! Measures of points, lines and triangles.

use glam::DVec3;

use super::tolerance::MAX_SLOPE;

/// An axis-aligned box.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::with)
    }

    pub fn with(self, point: DVec3) -> Self {
        Self { min: self.min.min(point), max: self.max.max(point) }
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn centre(self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    /// The longest side, or zero if empty.
    pub fn extent(self) -> f64 {
        (self.max - self.min).max_element().max(0.0)
    }
}

/// A line segment of non-zero length. Positions along it are distances from `start`.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub start: DVec3,
    pub end: DVec3,
    pub direction: DVec3,
    pub length: f64,
}

impl Line {
    pub fn new(start: DVec3, end: DVec3) -> Self {
        let length = start.distance(end);
        Self { start, end, direction: (end - start) / length, length }
    }

    /// Exact at both ends, so that edges end on the mesh's own vertices.
    pub fn at(&self, position: f64) -> DVec3 {
        if position == self.length { self.end } else { self.start + position * self.direction }
    }

    /// The perpendicular from the unbounded line to `point`.
    pub fn offset(&self, point: DVec3) -> DVec3 {
        (point - self.start).reject_from_normalized(self.direction)
    }

    /// The stretch of this line that the segment from `a` to `b` runs along, within `distance`.
    pub fn shared_with(&self, a: DVec3, b: DVec3, distance: f64) -> Option<Span> {
        let (at_a, at_b) = ((a - self.start).dot(self.direction), (b - self.start).dot(self.direction));
        let span = Span { from: at_a.min(at_b).max(0.0), to: at_a.max(at_b).min(self.length) };
        // Most segments are plainly too steep, which shows with no division.
        let steep = (b - a).length_squared() > (1.0 + 2.0 * MAX_SLOPE * MAX_SLOPE) * (at_b - at_a).powi(2);
        if steep || span.is_empty() {
            return None;
        }
        let offset = self.offset(a);
        let slope = (self.offset(b) - offset) / (at_b - at_a);
        let near = |position: f64| (offset + slope * (position - at_a)).length() <= distance;
        (slope.length() <= MAX_SLOPE && near(span.from) && near(span.to)).then_some(span)
    }
}

/// A range of positions along a line.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub from: f64,
    pub to: f64,
}

impl Span {
    pub fn whole(line: &Line) -> Self {
        Self { from: 0.0, to: line.length }
    }

    pub fn is_empty(self) -> bool {
        self.from >= self.to
    }

    /// The part where `value + rate * position` is not negative.
    pub fn clip(mut self, value: f64, rate: f64) -> Self {
        if rate > 0.0 {
            self.from = self.from.max(-value / rate);
        } else if rate < 0.0 {
            self.to = self.to.min(-value / rate);
        } else if value < 0.0 {
            self.to = f64::NEG_INFINITY;
        }
        self
    }
}

/// The unit normal that the winding gives, and the triangle's smallest height.
pub(super) fn normal_and_height(corners: [DVec3; 3]) -> (DVec3, f64) {
    let [a, b, c] = corners;
    let (normal, twice_area) = (b - a).cross(c - a).normalize_and_length();
    (normal, twice_area / longest_side(corners).length())
}

pub(super) fn longest_side([a, b, c]: [DVec3; 3]) -> DVec3 {
    let longer = |u: DVec3, v: DVec3| {
        if v.length_squared() > u.length_squared() { v } else { u }
    };
    longer(longer(b - a, c - b), a - c)
}
