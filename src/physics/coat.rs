//! What a rough coat does to the diffuse light of the base below it.

use glam::{DMat3, DVec3, Vec2, Vec3, Vec4};

use super::bsdf::Bsdf;
use super::interface::reflectance;
use super::microfacet::{distribution, draw_normal, normal_density, unshadowed};

/// The angles of incidence, and the facets along each side of the grid that is summed for one.
const ANGLES: u32 = 96;
const FACETS: u32 = 16;

/// The functions of which a rough coat passes a sum more than a smooth one, which reflects `smooth`.
#[inline]
pub(crate) fn terms(smooth: f32, cosine: f32) -> Vec3 {
    Vec3::new(smooth, smooth * smooth, (1.0 - cosine).powi(2))
}

/// `Bsdf::shape` for plastic whose light meets one facet on each crossing, and is lost if it would meet another.
pub(crate) fn rough_coat(index: f32, roughness: f32, flags: u32) -> Vec4 {
    let mut facets = Bsdf::default();
    (facets.roughness, facets.flags) = (roughness, flags);
    // The normal equations of the fit, with a ridge for a coat that reflects nothing.
    let (mut gram, mut moments, mut returned) = (DMat3::IDENTITY * 1e-9, DVec3::ZERO, 0.0);
    for step in 0..ANGLES {
        let cosine = (step as f32 + 0.5) / ANGLES as f32;
        let smooth = reflectance(index, cosine);
        let own = terms(smooth, cosine).as_dvec3();
        let weighted = f64::from(cosine) * own;
        gram += DMat3::from_cols(weighted * own.x, weighted * own.y, weighted * own.z);
        moments += weighted * f64::from(shares(&facets, index, cosine).y - (1.0 - smooth));
        returned += 2.0 * cosine * shares(&facets, index.recip(), cosine).x / ANGLES as f32;
    }
    let excess = (gram.inverse() * moments).as_vec3();
    Vec4::from((1.0 - index * index * (1.0 - returned), excess))
}

/// Those of a beam that are reflected and passed.
fn shares(facets: &Bsdf, index: f32, cosine: f32) -> Vec2 {
    let from = Vec3::new((1.0 - cosine * cosine).sqrt(), 0.0, cosine);
    let share = |cell: u32| {
        let random = (Vec2::new((cell / FACETS) as f32, (cell % FACETS) as f32) + 0.5) / FACETS as f32;
        let normal = draw_normal(facets, from, random);
        let (before, density) = (from.dot(normal), normal_density(facets, from, normal));
        if before <= 0.0 || density <= 0.0 {
            return Vec3::ZERO;
        }
        let seen = unshadowed(facets, from, normal) * distribution(facets, normal) * before / density;
        let after = (1.0 - (1.0 - before * before) / (index * index)).max(0.0).sqrt();
        let [reflected, passed] =
            [2.0 * before * normal - from, (before / index - after) * normal - from / index]
                .map(|to| unshadowed(facets, to, normal));
        let mirrored = reflectance(index, before);
        seen * Vec3::new(mirrored * reflected, (1.0 - mirrored) * passed, 1.0)
    };
    let sums: Vec3 = (0..FACETS * FACETS).map(share).sum();
    sums.truncate() / sums.z
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::bsdf::BECKMANN;

    /// Smooth glass of index 1.5 reflects 9.18% of diffuse light from outside.
    #[test]
    fn a_coat_that_is_hardly_rough_is_smooth() {
        for flags in [0, BECKMANN] {
            let shape = rough_coat(1.5, 1e-3, flags);
            assert!(shape.abs_diff_eq(Vec4::new(0.0918, 0.0, 0.0, 0.0), 0.02), "{shape}");
            assert!(rough_coat(1.0, 0.5, flags).is_finite());
        }
    }
}
