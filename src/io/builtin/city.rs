//! The built-in town: a scene file, and a plan whose outlines are raised into closed buildings.

use anyhow::Result;
use glam::{DVec2, DVec3};
use serde::Deserialize;

use crate::model::{Mesh, Surface};

pub(super) const NAME: &str = "city";

/// Floors lie below the ground, so that no two faces coincide and no crack opens at a wall's foot.
const FOUNDATION: f64 = -0.5;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Plan {
    ground: Vec<[f64; 2]>,
    blocks: Vec<Block>,
    houses: Vec<House>,
}

/// The plan's own comments describe the fields of this and of `House`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Block {
    walls: String,
    roof: String,
    height: f64,
    #[serde(default)]
    rise: f64,
    wing: Option<f64>,
    outline: Vec<[f64; 2]>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct House {
    walls: String,
    roof: String,
    height: f64,
    rise: f64,
    at: [f64; 2],
    size: [f64; 2],
    turn: f64,
    #[serde(default)]
    spire: bool,
}

pub(super) fn mesh() -> Result<Mesh> {
    let plan: Plan = toml::from_str(include_str!("../../../assets/city-plan.toml"))?;
    let mut mesh = Mesh::default();
    let concrete = mesh.add_surface(Surface::named("concrete"));
    mesh.add_polygon(&ring(&plan.ground, 0.0, 0.0), concrete)?;
    for block in &plan.blocks {
        block.build(&mut mesh)?;
    }
    for house in &plan.houses {
        house.build(&mut mesh)?;
    }
    Ok(mesh)
}

/// An anticlockwise outline at height `z`, with each side moved inwards by `inset`.
fn ring(outline: &[[f64; 2]], inset: f64, z: f64) -> Vec<DVec3> {
    let count = outline.len();
    let point = |index: usize| DVec2::from(outline[index % count]);
    let inward = |side: usize| (point(side + 1) - point(side)).normalize().perp();
    let corner = |index: usize| {
        let (before, after) = (inward(index + count - 1), inward(index));
        (point(index) + inset * (before + after) / (1.0 + before.dot(after))).extend(z)
    };
    (0..count).map(corner).collect()
}

/// Joins two rings with a band of quads.
fn join(mesh: &mut Mesh, from: &[DVec3], to: &[DVec3], surface: u32) -> Result<()> {
    (0..from.len()).try_for_each(|i| {
        let next = (i + 1) % from.len();
        mesh.add_polygon(&[from[i], from[next], to[next], to[i]], surface)
    })
}

fn add_floor(mesh: &mut Mesh, base: &[DVec3], surface: u32) -> Result<()> {
    let facing_down: Vec<_> = base.iter().rev().copied().collect();
    mesh.add_polygon(&facing_down, surface)
}

impl Block {
    fn build(&self, mesh: &mut Mesh) -> Result<()> {
        let [walls, roof] = [&self.walls, &self.roof].map(|name| mesh.add_surface(Surface::named(name)));
        let ring = |inset, z| ring(&self.outline, inset, z);
        let (base, eaves) = (ring(0.0, FOUNDATION), ring(0.0, self.height));
        join(mesh, &base, &eaves, walls)?;
        let mut top = eaves;
        if self.rise > 0.0 {
            let ridge = ring(self.wing.map_or(self.rise, |wing| wing / 2.0), self.height + self.rise);
            join(mesh, &top, &ridge, roof)?;
            top = ridge;
        }
        let Some(wing) = self.wing else {
            mesh.add_polygon(&top, roof)?;
            return add_floor(mesh, &base, walls);
        };
        let (inner_eaves, inner_base) = (ring(wing, self.height), ring(wing, FOUNDATION));
        join(mesh, &top, &inner_eaves, roof)?;
        join(mesh, &inner_eaves, &inner_base, walls)?;
        join(mesh, &inner_base, &base, walls)
    }
}

impl House {
    fn build(&self, mesh: &mut Mesh) -> Result<()> {
        let [walls, roof] = [&self.walls, &self.roof].map(|name| mesh.add_surface(Surface::named(name)));
        let (center, half) = (DVec2::from(self.at), DVec2::from(self.size) / 2.0);
        let turn = DVec2::from_angle(self.turn.to_radians());
        let point = |x, y, z| (center + turn.rotate(DVec2::new(x, y) * half)).extend(z);
        let ring = |z| [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, y)| point(x, y, z));
        let (base, eaves) = (ring(FOUNDATION), ring(self.height));
        add_floor(mesh, &base, walls)?;
        join(mesh, &base, &eaves, walls)?;
        let peak = self.height + self.rise;
        if self.spire {
            let apex = center.extend(peak);
            return (0..4).try_for_each(|i| mesh.add_polygon(&[eaves[i], eaves[(i + 1) % 4], apex], roof));
        }
        let ([a, b, c, d], start, end) = (eaves, point(-1.0, 0.0, peak), point(1.0, 0.0, peak));
        mesh.add_polygon(&[a, b, end, start], roof)?;
        mesh.add_polygon(&[c, d, start, end], roof)?;
        mesh.add_polygon(&[b, c, end], walls)?;
        mesh.add_polygon(&[d, a, start], walls)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use crate::Overrides;
    use crate::io::load::load;

    #[test]
    fn the_city_is_closed_buildings_on_a_ground() {
        let (scene, warnings) = load(super::NAME.as_ref(), &Overrides::default()).unwrap();
        assert_eq!(warnings, [""; 0]);
        assert_eq!((scene.as_radio().unwrap().frequency, scene.sensor.resolution), (3.5e9, [300, 300]));
        assert!(scene.as_radio().unwrap().materials.len() >= 5);

        // In a closed, consistently wound solid, each edge is used once in each direction.
        let mut edges = HashSet::new();
        for triangle in &scene.triangles[2..] {
            let [a, b, c] = triangle.corners.map(|corner| corner.to_array().map(|x| (x + 0.0).to_bits()));
            assert!([(a, b), (b, c), (c, a)].into_iter().all(|edge| edges.insert(edge)));
        }
        assert!(edges.iter().all(|&(from, to)| edges.contains(&(to, from))));
    }
}
