//! Surfaces that diffract by their statistics or their period. Directions are about the normal, z.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

use super::bsdf::{Bsdf, THIN};
use crate::math::vector::mean;

constants! {
    /// A grating's highest order. Each of the rest holds under 0.2% of the power, which order 0 keeps.
    ORDERS: i32 = 15;
}

/// The variance of the phase that a rough surface adds, for the sum of the two cosines.
fn phase_variance(bsdf: &Bsdf, cosines: f32, wavelengths: Vec4) -> Vec4 {
    let phase = TAU * bsdf.shape.x * cosines / wavelengths;
    (phase * phase).max(Vec4::splat(1e-12))
}

/// 1 − exp(−g), without cancellation.
fn scattered(variance: Vec4) -> Vec4 {
    Vec4::select(
        variance.cmplt(Vec4::splat(0.01)),
        variance * (1.0 - 0.5 * variance),
        1.0 - (-variance).exp(),
    )
}

/// The share of a rough surface's reflection that leaves the specular direction.
pub(crate) fn halo_share(bsdf: &Bsdf, from: Vec3, wavelengths: Vec4) -> Vec4 {
    scattered(phase_variance(bsdf, 2.0 * from.z.abs(), wavelengths))
}

/// The halo's mean square spread in direction cosines.
///
/// With Gaussian correlation, Harvey and Shack's transfer function is a Poisson sum of Gaussians.
/// One Gaussian of the same variance stands for them: it is exact for smooth and for very rough surfaces.
fn halo_spread(bsdf: &Bsdf, variance: Vec4, wavelengths: Vec4) -> Vec4 {
    let angle = wavelengths / (PI * bsdf.shape.y);
    angle * angle * variance / scattered(variance)
}

fn gaussian(from: Vec3, to: Vec3, spread: Vec4) -> Vec4 {
    (-(from.xy() + to.xy()).length_squared() / spread).exp() / (PI * spread)
}

/// The halo's BRDF, for a perfect reflector.
pub(crate) fn halo(bsdf: &Bsdf, from: Vec3, to: Vec3, wavelengths: Vec4) -> Vec4 {
    let variance = phase_variance(bsdf, (from.z + to.z).abs(), wavelengths);
    scattered(variance) * gaussian(from, to, halo_spread(bsdf, variance, wavelengths))
}

/// The widest that the halo is in any direction.
fn widest(bsdf: &Bsdf, from: Vec3, wavelengths: Vec4) -> Vec4 {
    halo_spread(bsdf, phase_variance(bsdf, from.z.abs() + 1.0, wavelengths), wavelengths)
}

/// Draws from the halo of the lane that `random.z` picks. An evanescent direction has z = 0.
pub(crate) fn draw_halo(bsdf: &Bsdf, from: Vec3, wavelengths: Vec4, random: Vec3) -> Vec3 {
    let spread = widest(bsdf, from, wavelengths)[((4.0 * random.z) as usize).min(3)];
    let length = (-spread * (1.0 - random.x).ln()).max(0.0).sqrt();
    let along = length * Vec2::from_angle(TAU * random.y) - from.xy();
    along.extend(from.z.signum() * (1.0 - along.length_squared()).max(0.0).sqrt())
}

pub(crate) fn halo_density(bsdf: &Bsdf, from: Vec3, to: Vec3, wavelengths: Vec4) -> f32 {
    mean(gaussian(from, to, widest(bsdf, from, wavelengths))) * to.z.abs()
}

/// Draws an order of a lamellar phase grating, whose grooves run along y, by its scalar efficiency.
pub(crate) fn draw_order(bsdf: &Bsdf, from: Vec3, wavelength: f32, random: f32) -> Vec3 {
    let (period, depth, duty) = (bsdf.shape.x, bsdf.shape.y, bsdf.shape.z);
    let transmits = bsdf.flags & THIN != 0;
    let side = if transmits { -from.z.signum() } else { from.z.signum() };
    let mut rest = random;
    for order in -ORDERS..=ORDERS {
        let along = Vec2::new(order as f32 * wavelength / period, 0.0) - from.xy();
        let cos2 = 1.0 - along.length_squared();
        if order == 0 || cos2 <= 0.0 {
            continue;
        }
        let delay = depth * if transmits { bsdf.eta.x - 1.0 } else { from.z.abs() + cos2.sqrt() };
        let turn = PI * order as f32;
        rest -= (2.0 / turn * (turn * duty).sin() * (PI * delay / wavelength).sin()).powi(2);
        if rest < 0.0 {
            return along.extend(side * cos2.sqrt());
        }
    }
    (-from.xy()).extend(side * from.z.abs())
}
