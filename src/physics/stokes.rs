//! Stokes vectors and Mueller matrices.
//!
//! Time goes as exp(+jωt). With x along a wave's axis and y along direction × axis,
//! Q = |Ex|² − |Ey|² and U + jV = 2 Ex* Ey, so V > 0 turns clockwise to one who faces the source.

use glam::{Vec2, Vec3, Vec4};

use crate::math::complex::Complex;
use crate::math::vector::frame;

records! {
    /// Polarised light, or from the camera its importance, which behaves as light that runs backwards.
    struct Wave {
        /// I, Q, U and V, with x along `axis` and y along `direction × axis`.
        stokes: [Vec4; 4],
        direction: Vec3,
        /// 1 once only the first lane is left, which then stands for all four.
        single: u32,
        axis: Vec3,
        _pad: u32,
    }
}

/// A Mueller matrix in the frame of its own axis: [[a + diffuse, b, 0, 0], [b, a, 0, 0], [0, 0, c, −s], [0, 0, s, c]].
///
/// Every such matrix is its own reciprocal, so importance goes through it just as light does.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mueller {
    pub a: Vec4,
    pub b: Vec4,
    pub c: Vec4,
    pub s: Vec4,
    pub diffuse: Vec4,
}

impl Mueller {
    /// Leaves the polarisation as it is.
    pub fn neutral(share: Vec4) -> Self {
        Self { a: share, c: share, ..Default::default() }
    }

    #[inline]
    pub fn scaled(&self, by: Vec4) -> Self {
        Self { a: self.a * by, b: self.b * by, c: self.c * by, s: self.s * by, diffuse: self.diffuse * by }
    }
}

/// The unit vector nearest `axis` at right angles to `direction`, or any if the two are parallel.
#[inline]
pub(crate) fn across(axis: Vec3, direction: Vec3) -> Vec3 {
    let part = axis - axis.dot(direction) * direction;
    if part.length_squared() > 1e-10 { part.normalize() } else { frame(direction).x_axis }
}

impl Wave {
    /// `state` is the Stokes vector for unit `power`.
    #[inline]
    pub fn new(power: Vec4, state: Vec4, direction: Vec3, axis: Vec3) -> Self {
        let stokes = state.to_array().map(|part| part * power);
        Self { stokes, direction, axis: across(axis, direction), single: 0, _pad: 0 }
    }

    /// The Stokes vector with x along `axis`, a unit vector across the wave.
    #[inline]
    pub fn turned(&self, axis: Vec3) -> [Vec4; 4] {
        let (cos, sin) = (self.axis.dot(axis), self.direction.cross(self.axis).dot(axis));
        let (cos, sin) = (cos * cos - sin * sin, 2.0 * cos * sin);
        let [i, q, u, v] = self.stokes;
        [i, cos * q + sin * u, cos * u - sin * q, v]
    }

    /// The wave that leaves in `direction` from a matrix whose own axis is `axis`.
    #[inline]
    pub fn through(&self, matrix: &Mueller, axis: Vec3, direction: Vec3) -> Self {
        let axis = across(axis, self.direction);
        let [i, q, u, v] = self.turned(axis);
        let Mueller { a, b, c, s, diffuse } = *matrix;
        let stokes = [(a + diffuse) * i + b * q, b * i + a * q, c * u - s * v, s * u + c * v];
        Self { stokes, direction, axis: across(axis, direction), ..*self }
    }

    /// The same wave in a new direction.
    pub fn bent(&self, direction: Vec3) -> Self {
        Self { direction, axis: across(self.axis, direction), ..*self }
    }

    /// The first lane's Stokes vector over its I, in the axes of `frame(direction)`.
    pub fn state(&self) -> Vec4 {
        let state = Vec4::from_array(self.turned(frame(self.direction).x_axis).map(|part| part.x));
        if state.x > 0.0 { state / state.x } else { Vec4::X }
    }

    pub fn with_state(&self, state: Vec4) -> Self {
        let stokes = state.to_array().map(|part| part * self.stokes[0]);
        Self { stokes, axis: frame(self.direction).x_axis, ..*self }
    }

    /// What `state` is dotted with to give the first lane of `measured`.
    pub fn response(&self, importance: &Self) -> Vec4 {
        let parts = importance.turned(frame(self.direction).x_axis).map(|part| part.x);
        self.overlap(importance) * self.stokes[0].x * Vec4::from_array(parts) * Vec4::new(1.0, 1.0, -1.0, 1.0)
    }

    /// If both are single, both have been raised to stand for four lanes.
    fn overlap(&self, importance: &Self) -> f32 {
        if self.single & importance.single == 1 { 0.25 } else { 1.0 }
    }

    #[inline]
    pub fn scaled(&self, by: Vec4) -> Self {
        Self { stokes: self.stokes.map(|part| part * by), ..*self }
    }

    /// The same with one wavelength, for where each wavelength goes its own way.
    pub fn collapsed(&self) -> Self {
        Self { single: 1, ..self.scaled(collapse(self.single)) }
    }

    /// The response of `importance`, which runs the opposite way, to this light.
    #[inline]
    pub fn measured(&self, importance: &Self) -> Vec4 {
        let ([i, q, u, v], w) = (self.turned(importance.axis), importance.stokes);
        (self.overlap(importance) * (i * w[0] + q * w[1] - u * w[2] + v * w[3])).max(Vec4::ZERO)
    }
}

/// The factor that leaves the first lane to stand for all.
pub(crate) fn collapse(single: u32) -> Vec4 {
    Vec4::new(if single == 1 { 1.0 } else { 4.0 }, 0.0, 0.0, 0.0)
}

/// A Jones matrix. Each row has the factors of Ex and of Ey.
#[derive(Default)]
pub(crate) struct Jones([[Complex; 2]; 2]);

impl Jones {
    /// Adds a wave that takes the field along `from` to that along `to`.
    pub fn add(&mut self, factor: Complex, from: Vec2, to: Vec2) {
        for (row, share) in self.0.iter_mut().zip(to.to_array()) {
            *row = [row[0] + share * (from.x * factor), row[1] + share * (from.y * factor)];
        }
    }

    /// The Stokes vector that leaves.
    pub fn applied(&self, stokes: Vec4) -> Vec4 {
        let powers = 0.5 * Vec2::new(stokes.x + stokes.y, stokes.x - stokes.y);
        // The mean of Ex* Ey.
        let mixed = 0.5 * Complex::new(stokes.z, stokes.w);
        let product = |a: [Complex; 2], b: [Complex; 2]| {
            (powers.x * a[0] + a[1] * mixed) * b[0].conjugate()
                + (powers.y * a[1] + a[0] * mixed.conjugate()) * b[1].conjugate()
        };
        let [x, y] = self.0;
        let (xx, yy, xy) = (product(x, x).re, product(y, y).re, product(x, y));
        Vec4::new(xx + yy, xx - yy, 2.0 * xy.re, -2.0 * xy.im)
    }
}
