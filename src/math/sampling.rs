//! The shapes that random numbers are warped to.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec4};

use super::vector::phasors;

#[inline]
pub(crate) fn disc(random: Vec2) -> Vec2 {
    let [cos, sin] = phasors(Vec4::splat(TAU * random.y));
    random.x.sqrt() * Vec2::new(cos.x, sin.x)
}

/// About z, with the density cos θ / π.
#[inline]
pub(crate) fn cosine(random: Vec2) -> Vec3 {
    disc(random).extend((1.0 - random.x).sqrt())
}

/// Uniform over the directions about z with 1 − cos θ below `cap`.
pub(crate) fn cone(cap: f32, random: Vec2) -> Vec3 {
    let drop = cap * random.x;
    ((drop * (2.0 - drop)).sqrt() * Vec2::from_angle(TAU * random.y)).extend(1.0 - drop)
}

/// With the density `cauchy_density`, of unit width.
pub(crate) fn cauchy(random: f32) -> f32 {
    let angle = Vec2::from_angle(PI * random);
    -angle.x / angle.y.max(1e-7)
}

pub(crate) fn cauchy_density(value: f32, width: f32) -> f32 {
    width / (PI * (width * width + value * value))
}

/// Draws one of a series of items by its weight, in one pass and with one random number.
pub(crate) struct Reservoir {
    random: f32,
    pub total: f32,
}

impl Reservoir {
    pub fn new(random: f32) -> Self {
        Self { random, total: 0.0 }
    }

    /// Whether the item replaces the one chosen so far.
    pub fn offer(&mut self, weight: f32) -> bool {
        self.total += weight;
        let chance = weight / self.total.max(1e-37);
        let taken = self.random < chance;
        self.random = if taken { self.random / chance } else { (self.random - chance) / (1.0 - chance) };
        self.random = self.random.min(0.999_999);
        taken
    }
}
