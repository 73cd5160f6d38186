//! Complex field vectors.

use glam::Vec3;

use crate::math::complex::Complex;

records! {
    /// A complex electric field vector; time goes as exp(+jωt).
    struct Field {
        re: Vec3,
        _pad: u32,
        im: Vec3,
        _tail: u32,
    }
}

impl Field {
    #[inline(always)]
    pub fn new(re: Vec3, im: Vec3) -> Self {
        Self { re, im, ..Default::default() }
    }

    /// The field with these complex components along two axes.
    #[inline(always)]
    pub fn compose(first: Vec3, a: Complex, second: Vec3, b: Complex) -> Self {
        Self::new(a.re * first + b.re * second, a.im * first + b.im * second)
    }

    #[inline(always)]
    pub fn along(&self, axis: Vec3) -> Complex {
        Complex::new(self.re.dot(axis), self.im.dot(axis))
    }

    #[inline(always)]
    pub fn power(&self) -> f32 {
        self.re.length_squared() + self.im.length_squared()
    }

    #[inline(always)]
    pub fn scaled(&self, c: Complex) -> Self {
        Self::new(c.re * self.re - c.im * self.im, c.re * self.im + c.im * self.re)
    }

    #[inline(always)]
    pub fn plus(&self, other: &Self) -> Self {
        Self::new(self.re + other.re, self.im + other.im)
    }

    /// The same wave on a neighbouring ray: turned by the rotation that takes `from` to `to`.
    #[inline(always)]
    pub fn turned(&self, from: Vec3, to: Vec3) -> Self {
        let axis = (from + to) / (1.0 + from.dot(to)).max(1e-6);
        Self::new(self.re - axis * self.re.dot(to), self.im - axis * self.im.dot(to))
    }
}
