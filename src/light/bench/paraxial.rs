//! Gaussian optics round a chief ray, in f64. Slopes are reduced: they include the index.

use std::f64::consts::TAU;

use glam::{DMat2, DQuat, DVec2, DVec3};
use num_complex::Complex64;

/// A chief ray, and the plane across it at `origin`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub origin: DVec3,
    pub direction: DVec3,
    /// A mirror reflects these too, so they may be of either hand.
    pub frame: [DVec3; 2],
    pub index: f64,
}

impl Axis {
    pub fn across(&self, vector: DVec3) -> DVec2 {
        self.frame.map(|axis| axis.dot(vector)).into()
    }

    pub fn spanned(&self, place: DVec2) -> DVec3 {
        place.x * self.frame[0] + place.y * self.frame[1]
    }

    /// A point's place across the ray, and its depth along it.
    pub fn local(&self, point: DVec3) -> DVec3 {
        self.across(point - self.origin).extend(self.direction.dot(point - self.origin))
    }

    /// The inverse of `local`.
    pub fn point(&self, local: DVec3) -> DVec3 {
        self.at(local.z) + self.spanned(local.truncate())
    }

    pub fn at(&self, depth: f64) -> DVec3 {
        self.origin + depth * self.direction
    }

    /// The same, turned to `direction` by the shortest way.
    pub fn turned(&self, direction: DVec3) -> Self {
        let turn = DQuat::from_rotation_arc(self.direction, direction);
        let frame = self.frame.map(|axis| (turn * axis).reject_from_normalized(direction).normalize());
        Self { direction, frame, ..*self }
    }
}

/// A smooth wavefront, which a field's slow envelope multiplies. Where it is round it is exactly a sphere.
#[derive(Clone, Copy, Debug)]
pub(super) struct Front {
    pub axis: Axis,
    /// In 1/m, and positive where it diverges.
    pub curvature: DMat2,
}

/// Where a front's ray through some point crosses the front's plane.
pub(super) struct Foot {
    pub place: DVec2,
    /// The optical path to the point, less that to the axis' origin.
    pub length: f64,
    /// What the power through a unit of area across the axis is multiplied by on the way.
    pub gain: f64,
    /// The ray's direction, scaled to advance by 1 along the axis.
    pub ray: DVec3,
}

impl Front {
    /// The optical path to a place in its plane, less that to the origin.
    pub fn sag(&self, place: DVec2) -> f64 {
        self.axis.index * sag(place, self.curvature * place)
    }

    pub fn ray(&self, place: DVec2) -> (DVec3, DVec3) {
        let axis = &self.axis;
        (
            axis.origin + axis.spanned(place),
            (axis.direction + axis.spanned(self.curvature * place)).normalize(),
        )
    }

    /// None beyond a focus.
    pub fn foot(&self, point: DVec3) -> Option<Foot> {
        let local = self.axis.local(point);
        let stretch = DMat2::IDENTITY + local.z * self.curvature;
        if stretch.determinant() <= 0.0 || stretch.x_axis.x <= 0.0 {
            return None;
        }
        let place = stretch.inverse() * local.truncate();
        let slope = self.curvature * place;
        Some(Foot {
            place,
            length: self.axis.index * (local.z + sag(local.truncate(), slope)),
            gain: 1.0 / stretch.determinant(),
            ray: self.axis.direction + self.axis.spanned(slope),
        })
    }

    /// The same front, with the columns of `turn` for its frame.
    pub fn rotated(&self, turn: DMat2) -> Self {
        let frame = [turn.x_axis, turn.y_axis].map(|column| self.axis.spanned(column));
        Self { axis: Axis { frame, ..self.axis }, curvature: turn.transpose() * self.curvature * turn }
    }
}

fn sag(place: DVec2, slope: DVec2) -> f64 {
    place.dot(slope) / (1.0 + (1.0 + slope.length_squared()).sqrt())
}

/// A ray at x with the slope p goes to a x + b p, with the slope c x + d p.
#[derive(Clone, Copy, Debug)]
pub(super) struct Matrix {
    pub a: DMat2,
    pub b: DMat2,
    pub c: DMat2,
    pub d: DMat2,
}

impl Matrix {
    /// That of a surface, which stretches a beam and then bends it.
    pub fn surface(stretch: DMat2, power: DMat2) -> Self {
        Self { a: stretch, b: DMat2::ZERO, c: power * stretch, d: stretch.inverse().transpose() }
    }

    /// It, and then a distance over the index.
    pub fn advanced(&self, reduced: f64) -> Self {
        Self { a: self.a + reduced * self.c, b: self.b + reduced * self.d, ..*self }
    }

    pub fn then(&self, next: &Self) -> Self {
        Self {
            a: next.a * self.a + next.b * self.c,
            b: next.a * self.b + next.b * self.d,
            c: next.c * self.a + next.d * self.c,
            d: next.c * self.b + next.d * self.d,
        }
    }

    /// The reduced curvature that it gives the Gaussian exp(−k x·`narrowness` x / 2).
    pub fn curvature(&self, narrowness: DMat2) -> DMat2 {
        let (below, above) = ([self.a, -self.b * narrowness], [self.c, -self.d * narrowness]);
        let [re, im] =
            below.map(|m| DMat2::from_cols_array(&[m.y_axis.y, -m.x_axis.y, -m.y_axis.x, m.x_axis.x]));
        let scale = determinant(below).inv();
        symmetric(scale.re * (above[0] * re - above[1] * im) - scale.im * (above[0] * im + above[1] * re))
    }

    /// That Gaussian's amplitude is divided by the root of this.
    pub fn widening(&self, narrowness: DMat2) -> Complex64 {
        determinant([self.a, -self.b * narrowness])
    }
}

/// Of a complex matrix, from its real and imaginary parts.
pub(super) fn determinant([re, im]: [DMat2; 2]) -> Complex64 {
    let entry = |column: usize, row: usize| Complex64::new(re.col(column)[row], im.col(column)[row]);
    entry(0, 0) * entry(1, 1) - entry(0, 1) * entry(1, 0)
}

/// The angle of a product of two numbers that lie below the real axis: from −2π to 0.
pub(super) fn lagging_angle(product: Complex64) -> f64 {
    let angle = product.arg();
    if angle > 1e-12 { angle - TAU } else { angle }
}

pub(super) fn symmetric(matrix: DMat2) -> DMat2 {
    0.5 * (matrix + matrix.transpose())
}

/// Of a symmetric matrix.
pub(super) fn eigenvalues(matrix: DMat2) -> [f64; 2] {
    let (middle, gap) =
        (matrix.x_axis.x.midpoint(matrix.y_axis.y), 0.5 * (matrix.x_axis.x - matrix.y_axis.y));
    [-1.0, 1.0].map(|side| middle + side * gap.hypot(matrix.x_axis.y))
}

/// A rectangle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    pub low: DVec2,
    pub high: DVec2,
}

impl Window {
    pub const EMPTY: Self = Self { low: DVec2::INFINITY, high: DVec2::NEG_INFINITY };

    pub fn round(half: DVec2) -> Self {
        Self { low: -half, high: half }
    }

    pub fn holding(points: impl IntoIterator<Item = DVec2>) -> Self {
        points.into_iter().fold(Self::EMPTY, |window, point| window.with(&Self { low: point, high: point }))
    }

    pub fn with(&self, other: &Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn within(&self, other: &Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn grown(&self, margin: DVec2) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    pub fn mapped(&self, matrix: DMat2) -> Self {
        Self::holding(self.corners().map(|corner| matrix * corner))
    }

    pub fn size(&self) -> DVec2 {
        self.high - self.low
    }

    pub fn is_empty(&self) -> bool {
        !self.high.cmpgt(self.low).all()
    }

    pub fn corners(&self) -> [DVec2; 4] {
        [self.low, DVec2::new(self.high.x, self.low.y), self.high, DVec2::new(self.low.x, self.high.y)]
    }
}
