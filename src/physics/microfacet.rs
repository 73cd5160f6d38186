//! GGX and Beckmann distributions of normals about z, with Smith's shadowing.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::bsdf::{BECKMANN, Bsdf};
use crate::math::sampling::cone;

pub(crate) fn distribution(bsdf: &Bsdf, normal: Vec3) -> f32 {
    let (alpha2, sin2, cos2) = (bsdf.roughness.powi(2), normal.xy().length_squared(), normal.z * normal.z);
    if bsdf.flags & BECKMANN != 0 {
        let cos2 = cos2.max(1e-12);
        return (-sin2 / (alpha2 * cos2)).exp() / (PI * alpha2 * cos2 * cos2);
    }
    alpha2 / (PI * (sin2 + alpha2 * cos2).powi(2))
}

/// The share of facets with `normal` that are seen from `direction`.
pub(crate) fn unshadowed(bsdf: &Bsdf, direction: Vec3, normal: Vec3) -> f32 {
    if direction.dot(normal) * direction.z <= 0.0 {
        return 0.0;
    }
    let slope = bsdf.roughness * direction.xy().length() / direction.z.abs();
    if bsdf.flags & BECKMANN != 0 {
        // The fit of Walter et al., "Microfacet Models for Refraction through Rough Surfaces" (2007).
        let a = 1.0 / slope.max(0.625);
        return ((3.535 * a + 2.181 * a * a) / (1.0 + 2.276 * a + 2.577 * a * a)).min(1.0);
    }
    2.0 / (1.0 + (1.0 + slope * slope).sqrt())
}

/// Draws a normal. For GGX it is one that `from`, which may lie on either side, can see.
pub(crate) fn draw_normal(bsdf: &Bsdf, from: Vec3, random: Vec2) -> Vec3 {
    let alpha = bsdf.roughness;
    if bsdf.flags & BECKMANN != 0 {
        let slope = alpha * (-(1.0 - random.x).ln()).max(0.0).sqrt();
        return (slope * Vec2::from_angle(TAU * random.y)).extend(1.0).normalize();
    }
    // Dupuy and Benyoub, "Sampling Visible GGX Normals with Spherical Caps" (2023).
    let stretch = Vec3::new(alpha, alpha, 1.0);
    let view = (from * from.z.signum() * stretch).normalize();
    ((cone(1.0 + view.z, random) + view) * stretch + Vec3::new(0.0, 0.0, 1e-9)).normalize()
}

pub(crate) fn normal_density(bsdf: &Bsdf, from: Vec3, normal: Vec3) -> f32 {
    let seen = if bsdf.flags & BECKMANN != 0 {
        normal.z
    } else {
        unshadowed(bsdf, from, normal) * (from.dot(normal) / from.z).abs()
    };
    seen * distribution(bsdf, normal)
}
