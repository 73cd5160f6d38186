//! Simple shapes, from −1 to 1 on each axis. Flat ones lie in z = 0 and face +z.

use std::f64::consts::{PI, TAU};

use anyhow::{Result, anyhow};
use glam::{DVec2, DVec3, Vec2};

use super::{Model, Shading};

/// Faces that meet at less than this are shaded as one curved surface.
const CREASE: f64 = 35_f64.to_radians();

/// The sides of a round shape. Its outline is then within 0.12% of a circle's.
pub(crate) const ROUND: u32 = 64;

fn add_quad(model: &mut Model, corners: [DVec3; 4], uvs: [Vec2; 4]) {
    for part in [[0, 1, 2], [0, 2, 3]] {
        let [a, b, c] = part.map(|index| corners[index]);
        if a != b && b != c && c != a {
            model.push([a, b, c], Shading { uvs: part.map(|index| uvs[index]), ..Default::default() });
        }
    }
}

fn add_square(model: &mut Model, u: DVec3, v: DVec3, offset: f64) {
    let corners = [-u - v, u - v, u + v, v - u].map(|corner| corner + offset * u.cross(v));
    add_quad(model, corners, [Vec2::Y, Vec2::ONE, Vec2::X, Vec2::ZERO]);
}

pub(crate) fn rectangle() -> Model {
    let mut model = Model::default();
    add_square(&mut model, DVec3::X, DVec3::Y, 0.0);
    model
}

pub(crate) fn cube() -> Model {
    let mut model = Model::default();
    for axis in 0..3 {
        let (u, v) = (DVec3::AXES[axis], DVec3::AXES[(axis + 1) % 3]);
        add_square(&mut model, u, v, 1.0);
        add_square(&mut model, v, u, 1.0);
    }
    model
}

/// Turns a profile of radii and heights about z. One that runs upwards faces outwards.
pub(crate) fn lathe(profile: &[DVec2], sides: u32) -> Model {
    let mut model = Model::default();
    let corner = |(side, ring): (u32, usize)| {
        let around = DVec2::from_angle(TAU * f64::from(side % sides) / f64::from(sides));
        (profile[ring].x * around).extend(profile[ring].y)
    };
    let uv =
        |(side, ring)| Vec2::new(side as f32 / sides as f32, 1.0 - ring as f32 / (profile.len() - 1) as f32);
    for ring in 0..profile.len() - 1 {
        for side in 0..sides {
            let places = [(side, ring), (side + 1, ring), (side + 1, ring + 1), (side, ring + 1)];
            add_quad(&mut model, places.map(corner), places.map(uv));
        }
    }
    model.smooth(CREASE);
    model
}

pub(crate) fn sphere(sides: u32) -> Model {
    let rings = sides.div_ceil(2);
    let point = |ring: u32| {
        let angle = PI * f64::from(ring) / f64::from(rings);
        DVec2::new(if ring == rings { 0.0 } else { angle.sin() }, -angle.cos())
    };
    lathe(&Vec::from_iter((0..=rings).map(point)), sides)
}

pub(crate) fn disc(sides: u32) -> Model {
    lathe(&[DVec2::X, DVec2::ZERO], sides)
}

pub(crate) fn cylinder(sides: u32) -> Model {
    lathe(&[DVec2::NEG_Y, DVec2::new(1.0, -1.0), DVec2::ONE, DVec2::Y], sides)
}

/// A rectangle with polygons cut out of it. They must lie inside it and apart, or its area gives them away.
pub(crate) fn screen(holes: &[Vec<DVec2>]) -> Result<Model> {
    let mut points = vec![DVec2::NEG_ONE, DVec2::new(1.0, -1.0), DVec2::ONE, DVec2::new(-1.0, 1.0)];
    let (mut starts, mut open) = (Vec::new(), 0.0);
    for hole in holes {
        starts.push(points.len());
        points.extend(hole);
        let sides = hole.iter().zip(hole.iter().cycle().skip(1));
        open += 0.5 * sides.map(|(a, b)| (a - hole[0]).perp_dot(b - a)).sum::<f64>().abs();
    }
    let flat: Vec<f64> = points.iter().flat_map(DVec2::to_array).collect();
    let indices = earcutr::earcut(&flat, &starts, 2).unwrap_or_default();
    let (mut model, mut covered) = (Model::default(), 0.0);
    for &part in indices.as_chunks::<3>().0 {
        let [a, b, c] = part.map(|index| points[index]);
        let twice = (b - a).perp_dot(c - a);
        let corners = if twice > 0.0 { [a, b, c] } else { [a, c, b] };
        covered += 0.5 * twice.abs();
        let uvs = corners.map(|corner| 0.5 + corner.as_vec2() * Vec2::new(0.5, -0.5));
        model.push(corners.map(|corner| corner.extend(0.0)), Shading { uvs, ..Default::default() });
    }
    let sound = (4.0 - covered - open).abs() <= 1e-6 * open + 1e-14;
    sound
        .then_some(model)
        .ok_or_else(|| anyhow!("must lie inside the rectangle, and cross neither themselves nor each other"))
}
