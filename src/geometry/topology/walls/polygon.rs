//! Cuts a triangle along the outlines of others, as they are seen along its normal.

use glam::DVec3;
use smallvec::SmallVec;

use super::span;

/// Convex and flat.
#[derive(Clone)]
pub(super) struct Polygon(SmallVec<[DVec3; 6]>);

impl Polygon {
    pub fn new(corners: [DVec3; 3]) -> Self {
        Self(SmallVec::from_slice(&corners))
    }

    /// They are wound as it is.
    pub fn triangles(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.0.windows(2).skip(1).map(|pair| [self.0[0], pair[0], pair[1]])
    }

    pub fn area(&self) -> f64 {
        self.triangles().map(|corners| 0.5 * span(corners).length()).sum()
    }

    /// Well inside, and on no line of symmetry, where another face's edge might pass.
    pub fn inner_point(&self) -> DVec3 {
        let weights = (0..self.0.len()).map(|corner| (2.0 + corner as f64).sqrt());
        let offsets =
            self.0.iter().zip(weights.clone()).map(|(corner, weight)| weight * (corner - self.0[0]));
        self.0[0] + offsets.sum::<DVec3>() / weights.sum::<f64>()
    }

    fn sides(&self) -> impl Iterator<Item = (DVec3, DVec3)> {
        self.0.iter().copied().zip(self.0.iter().copied().cycle().skip(1))
    }

    /// That of a strip with its area and perimeter.
    fn width(&self) -> f64 {
        2.0 * self.area() / self.sides().map(|(from, to)| from.distance(to)).sum::<f64>()
    }

    /// The part where `height` is positive, if there is one.
    fn above(&self, height: impl Fn(DVec3) -> f64) -> Option<Self> {
        self.0.iter().any(|&corner| height(corner) > 0.0).then_some(())?;
        let mut corners = SmallVec::new();
        for (from, to) in self.sides() {
            let (start, end) = (height(from), height(to));
            corners.extend((start >= 0.0).then_some(from));
            corners.extend((start * end < 0.0).then(|| from.lerp(to, start / (start - end))));
        }
        Some(Self(corners))
    }
}

/// Looks along a unit normal, and overlooks what is narrower than `flush`.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub normal: DVec3,
    pub flush: f64,
}

/// A part of a triangle, and whether an outline covers it.
pub(super) type Piece = (Polygon, bool);

impl View {
    /// How far a point lies inside each side of an outline.
    fn heights(self, [a, b, c]: [DVec3; 3]) -> [impl Fn(DVec3) -> f64; 3] {
        let normal = self.normal * self.normal.dot(span([a, b, c])).signum();
        [(a, b), (b, c), (c, a)].map(|(from, to)| {
            let inward = normal.cross(to - from).normalize_or_zero();
            // A corner that rounding has moved off the side stays on it, and leaves no needle.
            move |point: DVec3| {
                let height = inward.dot(point - from);
                if height.abs() < 0.01 * self.flush { 0.0 } else { height }
            }
        })
    }

    /// What the outline covers of the polygon.
    pub fn overlap(self, polygon: &Polygon, outline: [DVec3; 3]) -> Option<Polygon> {
        let [first, second, third] = self.heights(outline);
        polygon.above(first)?.above(second)?.above(third).filter(|inside| inside.width() > self.flush)
    }

    /// Pieces that no outline covers in part. With `through`, one that is covered is cut by the others too.
    pub fn cut(self, corners: [DVec3; 3], outlines: &[[DVec3; 3]], through: bool) -> Vec<Piece> {
        let (mut pieces, mut waiting) =
            (Vec::new(), vec![(Polygon::new(corners), false, Vec::from_iter(outlines))]);
        while let Some((polygon, is_covered, mut outlines)) = waiting.pop() {
            outlines.retain(|&&outline| self.overlap(&polygon, outline).is_some());
            if outlines.is_empty() {
                pieces.push((polygon, is_covered));
                continue;
            }
            // Models list their windows in rows, so the middle one halves the rest.
            let mut inside = Some(polygon);
            for height in self.heights(*outlines.remove(outlines.len() / 2)) {
                let Some(rest) = inside else { break };
                let outside = rest.above(|point| -height(point));
                waiting.extend(outside.map(|outside| (outside, is_covered, outlines.clone())));
                inside = rest.above(height);
            }
            waiting.extend(inside.map(|inside| (inside, true, if through { outlines } else { Vec::new() })));
        }
        pieces
    }
}
