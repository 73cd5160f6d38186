//! One chi-square harness, and every sampler put through it.

mod diffraction;
mod lamps;
mod surfaces;

use std::f32::consts::{PI, TAU};

use glam::{UVec4, Vec2, Vec3, Vec4};

use crate::math::random::{hash, unit};

const SAMPLES: u32 = 200_000;

/// Cells on each side of the unit square, and the points on each side of a cell that integrate a density.
const CELLS: usize = 16;
const POINTS: usize = 24;

/// In standard deviations of the statistic. A sound sampler exceeds it once in 30,000 trials.
const LIMIT: f64 = 4.0;

/// Pearson's test, as standard deviations by the approximation of Wilson and Hilferty.
///
/// `draw` gives a point of the unit square, or None for a draw that the density does not cover.
fn misfit(mut draw: impl FnMut(UVec4) -> Option<Vec2>, density: impl Fn(Vec2) -> f32) -> f64 {
    let mut seen = vec![0.0; CELLS * CELLS + 1];
    for index in 0..SAMPLES {
        let cell = |point: Vec2| (point * CELLS as f32).as_usizevec2().min(glam::USizeVec2::splat(CELLS - 1));
        seen[draw(hash(UVec4::new(index, 1, 2, 3)))
            .map(cell)
            .map_or(CELLS * CELLS, |cell| cell.y * CELLS + cell.x)] += 1.0;
    }
    let side = CELLS * POINTS;
    let mut expected = vec![0.0; CELLS * CELLS];
    for (x, y) in (0..side * side).map(|index| (index % side, index / side)) {
        let value = density((Vec2::new(x as f32, y as f32) + 0.5) / side as f32);
        expected[y / POINTS * CELLS + x / POINTS] +=
            f64::from(value) * f64::from(SAMPLES) / (side * side) as f64;
    }
    let rest = f64::from(SAMPLES) - expected.iter().sum::<f64>();
    assert!(rest > -0.002 * f64::from(SAMPLES), "the density integrates to more than 1");
    expected.push(rest);

    // Thin cells join the last, as the test needs some counts in each. That one also holds the quadrature's error.
    let (full, thin): (Vec<_>, Vec<_>) = seen.into_iter().zip(expected).partition(|cell| cell.1 >= 10.0);
    let pooled = thin.iter().map(|(seen, expected)| seen - expected).sum::<f64>();
    let statistic = full.iter().map(|(seen, expected)| (seen - expected).powi(2) / expected).sum::<f64>()
        + pooled * pooled / (thin.iter().map(|cell| cell.1.abs()).sum::<f64>() + 10.0);
    let variance = 2.0 / (9.0 * full.len() as f64);
    ((statistic / full.len() as f64).cbrt() - 1.0 + variance) / variance.sqrt()
}

/// The same for directions, with a density per steradian.
fn misfit_of_directions(mut draw: impl FnMut(Vec4) -> Option<Vec3>, density: impl Fn(Vec3) -> f32) -> f64 {
    let to_square = |way: Vec3| {
        Vec2::new((way.y.atan2(way.x) / TAU).rem_euclid(1.0), way.truncate().length().atan2(way.z) / PI)
    };
    misfit(
        |bits| draw(unit(bits)).map(to_square),
        |point| {
            let down = Vec2::from_angle(PI * point.y);
            density((down.y * Vec2::from_angle(TAU * point.x)).extend(down.x)) * down.y * PI * TAU
        },
    )
}

#[test]
fn the_harness_tells_a_density_that_is_3_percent_off() {
    let draw = |random: Vec4| Some(crate::math::sampling::cosine(random.truncate().truncate()));
    assert!(misfit_of_directions(draw, |way| way.z.max(0.0) / PI) < LIMIT);
    assert!(misfit_of_directions(draw, |way| way.z.max(0.0) / PI * (1.0 + 0.06 * way.x)) > LIMIT);
}
