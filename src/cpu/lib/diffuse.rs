//! Diffuse reflection, by Degli-Esposti's effective roughness with a Lambertian pattern.
//!
//! A surface with the coefficient S scatters S² of the power that it reflects. The scattered ray
//! is `EMITTED` from its triangle. It comes from a wide, incoherent source, whose shadows are soft
//! already, so from there on the path is a plain ray.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use super::front::sideways;
use super::random::draw;
use crate::layout::{Field, Material, NONE, Path};

impl Material {
    /// Chooses between the mirror and the scattered part of a reflection, by their amplitudes.
    pub fn scatters(&self, path: &mut Path) -> bool {
        if self.scattering == 0.0 {
            return false;
        }
        let amplitude = self.scattering.sqrt();
        let scatters = draw(path, 1).w * (1.0 + amplitude) < amplitude;
        path.weight *= (1.0 + amplitude) / if scatters { amplitude } else { 1.0 };
        if scatters {
            path.advice = NONE;
        }
        scatters
    }

    /// The scattered field. Its parts along the world's θ̂ and φ̂ carry over, mixed by `crossing`.
    pub fn scatter(&self, field: &Field, normal: Vec3, arriving: Vec3, leaving: Vec3) -> Field {
        let gain = self.scattering * self.reflect(field, normal, arriving).power() / field.power().max(1e-37);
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
pub(crate) fn lambertian(path: &Path, normal: Vec3) -> Vec3 {
    let draws = draw(path, NONE);
    let (u, level) = (sideways(normal), Vec2::from_angle(TAU * draws.x) * draws.y.sqrt());
    (level.x * u + level.y * normal.cross(u) + (1.0 - draws.y).sqrt() * normal).normalize()
}
