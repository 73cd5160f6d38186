//! Complex field vectors.

use glam::{Vec2, Vec3};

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
    pub fn compose(first: Vec3, a: Vec2, second: Vec3, b: Vec2) -> Self {
        Self::new(a.x * first + b.x * second, a.y * first + b.y * second)
    }

    #[inline(always)]
    pub fn along(&self, axis: Vec3) -> Vec2 {
        Vec2::new(self.re.dot(axis), self.im.dot(axis))
    }

    #[inline(always)]
    pub fn power(&self) -> f32 {
        self.re.length_squared() + self.im.length_squared()
    }

    #[inline(always)]
    pub fn scaled(&self, c: Vec2) -> Self {
        Self::new(c.x * self.re - c.y * self.im, c.x * self.im + c.y * self.re)
    }

    /// The same wave on a neighbouring ray: turned by the rotation that takes `from` to `to`.
    #[inline(always)]
    pub fn turned(&self, from: Vec3, to: Vec3) -> Self {
        let axis = (from + to) / (1.0 + from.dot(to)).max(1e-6);
        Self::new(self.re - axis * self.re.dot(to), self.im - axis * self.im.dot(to))
    }
}
