//! Path gain, averaged over a ball or a rectangle round the receiver.

use std::f32::consts::TAU;

use glam::{DVec4, Vec4};

use super::{Paths, Vertex};
use crate::math::complex::Complex;

/// Paths that are weighed against another at once, so that the compiler can use vectors.
const LANES: usize = 8;

/// Lanes that are left over have no field.
#[derive(Clone, Default)]
struct Block {
    /// What tells waves apart: the phases that they gain from the centre to the rim, and so on.
    places: [[f32; LANES]; 4],
    /// Real and imaginary, for each polarisation.
    fields: [[f32; LANES]; 4],
}

impl Paths {
    /// With the arrays' weights, and summed over the receiver's polarisations. Each path is a plane
    /// wave across the ball. Scattered ones have no steady phase, and add as powers.
    pub(crate) fn local_mean(&self, link: usize) -> f64 {
        let reach = TAU * self.links[link].radius / self.radio().wavelength() as f32;
        let (mut waves, mut scattered) = (Vec::new(), 0.0);
        for (row, phasors) in self.rows_of(link).iter().zip(self.phasors(link)) {
            let field = Vec4::from_array(bytemuck::cast(phasors));
            if self.vertices_of(row).iter().any(|vertex| vertex.interaction == Vertex::SCATTERING) {
                scattered += field.as_dvec4().length_squared();
            } else {
                waves.push(((reach * row.arrival).extend(0.0), field));
            }
        }
        scattered + mean_power(&waves, lost_over_ball)
    }
}

/// The power at the centre, less the share of each cross term that is `lost`. In this form waves
/// from almost one direction cancel to any depth, as they do far away over a ground.
pub(crate) fn mean_power(waves: &[(Vec4, Vec4)], lost: impl Fn([f32; 4]) -> f32 + Copy) -> f64 {
    // Products of weak fields would vanish in f32.
    let scale = waves.iter().map(|(_, field)| field.abs().max_element()).fold(f32::MIN_POSITIVE, f32::max);
    let mut blocks = vec![Block::default(); waves.len().div_ceil(LANES)];
    let (mut centre, mut crossed) = (DVec4::ZERO, 0.0);
    for (index, &(place, field)) in waves.iter().enumerate() {
        let field = field / scale;
        centre += field.as_dvec4();
        crossed += f64::from(lost_with(&blocks[..index.div_ceil(LANES)], place, field, lost));
        let Block { places, fields } = &mut blocks[index / LANES];
        places.iter_mut().zip(place.to_array()).for_each(|(lanes, part)| lanes[index % LANES] = part);
        fields.iter_mut().zip(field.to_array()).for_each(|(lanes, part)| lanes[index % LANES] = part);
    }
    (centre.length_squared() - 2.0 * crossed).max(0.0) * f64::from(scale).powi(2)
}

fn lost_with(blocks: &[Block], place: Vec4, field: Vec4, lost: impl Fn([f32; 4]) -> f32) -> f32 {
    let mut sums = [0.0; LANES];
    for Block { places: [x, y, z, w], fields: [a, b, c, d] } in blocks {
        for (lane, sum) in sums.iter_mut().enumerate() {
            let apart = [x[lane] - place.x, y[lane] - place.y, z[lane] - place.z, w[lane] - place.w];
            let cross = a[lane] * field.x + b[lane] * field.y + c[lane] * field.z + d[lane] * field.w;
            *sum += cross * lost(apart);
        }
    }
    sums.iter().sum()
}

/// 1 − sinc x sinc y. Waves that are not of one kin also fade apart while their lag goes from ½ to 1.
#[inline(always)]
pub(crate) fn lost_over_rectangle([x, y, lag, kin]: [f32; 4]) -> f32 {
    let along = |phase: f32| {
        let (square, x) = (phase * phase, phase.abs().max(1.0));
        let series = square * (1.0 / 6.0 - square * (1.0 / 120.0 - square / 5040.0));
        if square < 1.0 { series } else { 1.0 - Complex::delay(-x).im / x }
    };
    let (first, second) = (along(x), along(y));
    let (lost, faded) =
        (first + second - first * second, f32::from(kin != 0.0) * (2.0 * lag.abs() - 1.0).clamp(0.0, 1.0));
    lost + faded - lost * faded
}

/// 1 − 3 (sin x − x cos x) / x³.
#[inline(always)]
fn lost_over_ball([x, y, z, _]: [f32; 4]) -> f32 {
    let square = x * x + y * y + z * z;
    let series = square * (0.1 - square * (1.0 / 280.0 - square * (1.0 / 15_120.0 - square / 1_330_560.0)));
    let x = square.max(1.0).sqrt();
    let turn = Complex::delay(-x);
    let closed = 1.0 - 3.0 * (turn.im - x * turn.re) / (x * x * x);
    if square < 1.0 { series } else { closed }
}

#[cfg(test)]
mod tests {
    use glam::{DVec3, Vec3};

    use super::*;

    #[test]
    fn the_mean_is_that_of_a_grid_of_points_in_the_ball() {
        let wave = |index: u8| {
            let t = f32::from(index);
            let direction = Vec3::new((0.1 * t * t).cos(), (0.1 * t * t).sin(), 0.1 * t).normalize();
            (4.0 * direction.extend(0.0), 1e-25 * Vec4::new((2.0 * t).cos(), t.sin(), 0.3, 1.0 / (1.0 + t)))
        };
        let waves = Vec::from_iter((0..11).map(wave));
        let grid = (0..40 * 40 * 40).map(|at| [at % 40, at / 40 % 40, at / 1600].map(f64::from));
        let points = grid.map(|at| (DVec3::from(at) - 19.5) / 20.0).filter(|point| point.length() < 1.0);
        let powers = Vec::from_iter(points.map(|point| {
            let shifted = waves.iter().map(|(place, field)| {
                let (sine, cosine) = place.truncate().as_dvec3().dot(point).sin_cos();
                let field = field.as_dvec4();
                cosine * field + sine * DVec4::new(-field.y, field.x, -field.w, field.z)
            });
            shifted.sum::<DVec4>().length_squared()
        }));
        let ratio = mean_power(&waves, lost_over_ball) * powers.len() as f64 / powers.iter().sum::<f64>();
        assert!((ratio - 1.0).abs() < 3e-3, "{ratio}");
    }

    #[test]
    fn opposed_waves_from_almost_one_direction_leave_only_their_slope() {
        let waves = [(Vec4::new(70.0, 0.0, 0.0, 0.0), Vec4::X), (Vec4::new(70.0, 0.0, 1e-4, 0.0), -Vec4::X)];
        assert!((mean_power(&waves, lost_over_ball) / (1e-8 / 5.0) - 1.0).abs() < 1e-4);
        assert_eq!(mean_power(&[], lost_over_ball), 0.0);
    }
}
