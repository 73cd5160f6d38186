//! Builds and transforms triangle soups.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3, dvec3};

use crate::model::Triangle;

pub type Soup = Vec<Triangle>;

/// The edges of `ground`.
pub const GROUND_RIMS: super::Kind = (4, 100.0, 360.0);

pub fn triangle(a: DVec3, b: DVec3, c: DVec3) -> Triangle {
    Triangle { corners: [a, b, c], material: 0 }
}

/// A parallelogram, whose two triangles are wound in opposite senses.
pub fn sheet(origin: impl Into<DVec3>, u: DVec3, v: DVec3) -> Soup {
    let origin = origin.into();
    let far = origin + u + v;
    vec![triangle(origin, origin + u, far), triangle(origin, origin + v, far)]
}

/// A parallelogram cut at the given multiples of `u` and `v`.
pub fn grid(origin: DVec3, (u, us): (DVec3, &[f64]), (v, vs): (DVec3, &[f64])) -> Soup {
    let mut soup = Vec::new();
    for s in us.windows(2) {
        for t in vs.windows(2) {
            soup.extend(sheet(origin + s[0] * u + t[0] * v, (s[1] - s[0]) * u, (t[1] - t[0]) * v));
        }
    }
    soup
}

pub fn ground() -> Soup {
    sheet([-50.0, -50.0, 0.0], 100.0 * DVec3::X, 100.0 * DVec3::Y)
}

/// The first two triangles are the floor.
pub fn cuboid(min: [f64; 3], size: [f64; 3]) -> Soup {
    let min = DVec3::from(min);
    let [x, y, z] = [0, 1, 2].map(|axis| DVec3::AXES[axis] * size[axis]);
    [(x, y, z), (y, z, x), (z, x, y)]
        .into_iter()
        .flat_map(|(u, v, w)| [sheet(min, u, v), sheet(min + w, u, v)].concat())
        .collect()
}

pub fn on_circle(radius: f64, step: usize, steps: usize) -> DVec3 {
    let (sin, cos) = (TAU * step as f64 / steps as f64).sin_cos();
    radius * dvec3(cos, sin, 0.0)
}

/// Closed by a fan at each end.
pub fn cylinder(radius: f64, height: f64, facets: usize) -> Soup {
    let up = height * DVec3::Z;
    (0..facets)
        .flat_map(|i| {
            let [a, b] = [i, i + 1].map(|step| on_circle(radius, step, facets));
            let caps = vec![triangle(DVec3::ZERO, a, b), triangle(up, a + up, b + up)];
            [sheet(a, b - a, up), caps].concat()
        })
        .collect()
}

pub fn made_of(material: u32, soup: Soup) -> Soup {
    soup.into_iter().map(|triangle| Triangle { material, ..triangle }).collect()
}

pub fn mapped(soup: &[Triangle], mut map: impl FnMut(DVec3) -> DVec3) -> Soup {
    (soup.iter()).map(|triangle| Triangle { corners: triangle.corners.map(&mut map), ..*triangle }).collect()
}

/// Each `turn` picks another arbitrary rotation.
pub fn turned(soup: &[Triangle], turn: u32) -> Soup {
    let turn = f64::from(turn);
    let rotation = DQuat::from_rotation_z(0.4 + turn) * DQuat::from_rotation_x(0.7 * turn);
    mapped(soup, |point| rotation * point)
}

pub fn at_utm(soup: &[Triangle]) -> Soup {
    mapped(soup, |point| point + dvec3(691_234.5, 5_334_567.8, 519.3))
}

/// As an f32 file holds it, at the edge of a city.
pub fn exported(soup: &[Triangle]) -> Soup {
    mapped(soup, |point| (point + dvec3(900.0, -800.0, 30.0)).as_vec3().as_dvec3())
}
