//! Diffuse reflection, by Degli-Esposti's effective roughness with a Lambertian pattern.
//!
//! A surface with the coefficient S scatters S² of the power that it reflects. The scattered ray
//! is `EMITTED` from its triangle. It comes from a wide, incoherent source, whose shadows are soft
//! already, so from there on the path is a plain ray.

use glam::{UVec4, Vec3};

use super::field::Field;
use super::slab::Material;
use crate::math::elementary::from_turns;
use crate::math::random::uniform;
use crate::math::vector::sideways;

impl Material {
    /// The scattered field. Its parts along the world's θ̂ and φ̂ carry over, mixed by `crossing`.
    #[inline(always)]
    pub fn scatter(&self, field: &Field, mirrored: &Field, arriving: Vec3, leaving: Vec3) -> Field {
        let gain = self.scattering * mirrored.power() / field.power().max(1e-37);
        let (before, after) = (sideways(arriving), sideways(leaving));
        let (theta, phi) = (field.along(before.cross(arriving)), field.along(before));
        let (kept, crossed) = ((gain * (1.0 - self.crossing)).sqrt(), (gain * self.crossing).sqrt());
        Field::compose(
            after.cross(leaving),
            kept * theta - crossed * phi,
            after,
            crossed * theta + kept * phi,
        )
    }
}

/// A direction with a density of cos θ / π about `normal`. That is the pattern, so it has no weight.
#[inline(always)]
pub(crate) fn lambertian(bits: UVec4, normal: Vec3) -> Vec3 {
    let (u, spread) = (sideways(normal), uniform(bits.y));
    let level = from_turns(uniform(bits.x)) * spread.sqrt();
    (level.x * u + level.y * normal.cross(u) + (1.0 - spread).sqrt() * normal).normalize()
}
