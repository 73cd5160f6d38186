//! The built-in interiors: plans of walls and furniture, raised into sheets and boxes.
//!
//! A material is a slab with a thickness of its own, so a wall or a table top is a single sheet.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use glam::{DQuat, DVec2, DVec3};
use serde::Deserialize;

use crate::model::{Mesh, Surface};

const DOOR_WIDTH: f64 = 0.9;
const DOOR_HEIGHT: f64 = 2.1;
/// A window's sill and head, above the floor.
const WINDOW: [f64; 2] = [0.9, 2.4];

pub(super) fn office() -> Result<Mesh> {
    build(include_str!("../../../assets/office-plan.toml"))
}

pub(super) fn building() -> Result<Mesh> {
    build(include_str!("../../../assets/building-plan.toml"))
}

/// The comments in assets/fittings.toml describe the fields of all these.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Fittings {
    finishes: BTreeMap<String, (String, f64)>,
    pieces: BTreeMap<String, Vec<Part>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Part {
    finish: String,
    low: DVec3,
    high: DVec3,
    #[serde(default)]
    slope: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Plan {
    storeys: u32,
    height: f64,
    slabs: Vec<Slab>,
    walls: Vec<Wall>,
    furniture: Vec<Row>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Slab {
    levels: Vec<u32>,
    outline: Vec<DVec2>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wall {
    finish: String,
    from: DVec2,
    to: DVec2,
    #[serde(default)]
    doorways: Vec<f64>,
    #[serde(default)]
    doors: Vec<f64>,
    #[serde(default)]
    windows: Vec<[f64; 2]>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    piece: String,
    at: Vec<DVec3>,
    #[serde(default)]
    turn: f64,
    count: Option<u32>,
    #[serde(default)]
    step: DVec3,
    storeys: Option<Vec<u32>>,
}

struct Builder {
    mesh: Mesh,
    surfaces: BTreeMap<String, u32>,
}

fn build(plan: &str) -> Result<Mesh> {
    let fittings: Fittings = toml::from_str(include_str!("../../../assets/fittings.toml"))?;
    let plan: Plan = toml::from_str(plan)?;
    let mut mesh = Mesh::default();
    let surface = |(finish, (material, thickness)): (String, (String, f64))| {
        (finish, mesh.add_surface(Surface { thickness: Some(thickness), ..Surface::named(&material) }))
    };
    let surfaces = fittings.finishes.into_iter().map(surface).collect();
    let mut builder = Builder { mesh, surfaces };

    let floor = |level: u32| f64::from(level) * plan.height;
    for slab in &plan.slabs {
        for &level in &slab.levels {
            builder
                .add(&Vec::from_iter(slab.outline.iter().map(|point| point.extend(floor(level)))), "floor")?;
        }
    }
    for storey in 0..plan.storeys {
        plan.walls.iter().try_for_each(|wall| builder.wall(wall, floor(storey), floor(storey + 1)))?;
        for row in
            plan.furniture.iter().filter(|row| row.storeys.as_ref().is_none_or(|on| on.contains(&storey)))
        {
            let parts =
                fittings.pieces.get(&row.piece).with_context(|| format!("no piece `{}`", row.piece))?;
            let turn = DQuat::from_rotation_z(row.turn.to_radians());
            for (at, copy) in
                row.at.iter().flat_map(|at| (0..row.count.unwrap_or(1)).map(move |copy| (at, copy)))
            {
                let origin = at + f64::from(copy) * row.step + floor(storey) * DVec3::Z;
                parts.iter().try_for_each(|part| builder.part(part, |point| origin + turn * point))?;
            }
        }
    }
    Ok(builder.mesh)
}

impl Builder {
    fn add(&mut self, corners: &[DVec3], finish: &str) -> Result<()> {
        let surface = self.surfaces.get(finish).with_context(|| format!("no finish `{finish}`"))?;
        self.mesh.add_polygon(corners, *surface)
    }

    fn wall(&mut self, wall: &Wall, floor: f64, ceiling: f64) -> Result<()> {
        let door = |at: &f64, leaf| ([*at, at + DOOR_WIDTH], [0.0, DOOR_HEIGHT], leaf);
        let mut openings: Vec<_> = (wall.doorways.iter().map(|at| door(at, None)))
            .chain(wall.doors.iter().map(|at| door(at, Some("door"))))
            .chain(wall.windows.iter().map(|&span| (span, WINDOW, Some("glass"))))
            .collect();
        openings.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));

        let mut panel = |[start, end]: [f64; 2], [bottom, top]: [f64; 2], finish: &str| {
            let at = |along, z| wall.from.move_towards(wall.to, along).extend(z);
            let corners = [at(start, bottom), at(end, bottom), at(end, top), at(start, top)];
            if start < end && bottom < top { self.add(&corners, finish) } else { Ok(()) }
        };
        let mut built = 0.0;
        for (span, heights, filling) in openings {
            let [sill, head] = heights.map(|height| floor + height);
            panel([built, span[0]], [floor, ceiling], &wall.finish)?;
            panel(span, [floor, sill], &wall.finish)?;
            panel(span, [head, ceiling], &wall.finish)?;
            filling.map_or(Ok(()), |finish| panel(span, [sill, head], finish))?;
            built = span[1];
        }
        panel([built, wall.from.distance(wall.to)], [floor, ceiling], &wall.finish)
    }

    /// A box, or one sheet if it is flat.
    fn part(&mut self, part: &Part, place: impl Fn(DVec3) -> DVec3) -> Result<()> {
        let size = part.high - part.low;
        for axis in 0..3 {
            let [across, u, v] = [0, 1, 2].map(|turn| size * DVec3::AXES[(axis + turn) % 3]);
            if u == DVec3::ZERO || v == DVec3::ZERO {
                continue;
            }
            for side in 0..=u32::from(across != DVec3::ZERO) {
                let corners =
                    [DVec3::ZERO, u, u + v, v].map(|corner| part.low + f64::from(side) * across + corner);
                self.add(
                    &corners.map(|corner| place(corner + part.slope * corner.x * DVec3::Z)),
                    &part.finish,
                )?;
            }
        }
        Ok(())
    }
}
