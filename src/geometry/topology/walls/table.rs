//! Gives the faces of walls their places in the table of materials.

use rustc_hash::FxHashMap;

use super::{Kind, Part, Wall, Walls};
use crate::model::Triangle;

/// Depths are rounded to these shares of themselves: the finest, the coarsest with no warning, and the last.
const STEPS: [f64; 3] = [1e-5, 0.05, 10.0];

/// The new materials are numbered from `first`. None if there must be more than `room`.
pub(super) fn number(parts: Vec<Part>, first: usize, room: usize) -> Option<(Vec<Triangle>, Walls)> {
    let steps = std::iter::successors(Some(STEPS[0]), |step| Some(2.0 * step));
    steps.take_while(|&step| step < STEPS[2]).find_map(|step| {
        let (triangles, materials) = rounded(&parts, step, first, room)?;
        let warning = (step > STEPS[1]).then(|| {
            format!(
                "the solid walls have too many depths for the table of materials, so these are rounded by up \
                 to {:.0}%",
                100.0 * (0.5 * step).exp_m1()
            )
        });
        Some((triangles, Walls { materials, warning }))
    })
}

fn rounded(parts: &[Part], step: f64, first: usize, room: usize) -> Option<(Vec<Triangle>, Vec<Wall>)> {
    let (mut walls, mut places) = (Vec::new(), FxHashMap::<Vec<(u32, i64)>, usize>::default());
    let mut triangles = Vec::with_capacity(parts.len());
    for Part { triangle, kind } in parts {
        let key = match kind {
            Kind::Sheet => {
                triangles.push(*triangle);
                continue;
            }
            Kind::Side(layers) => {
                layers.iter().map(|&(own, depth)| (own, (depth.ln() / step).round() as i64)).collect()
            }
            Kind::Rim | Kind::Buried => vec![(triangle.material, i64::MAX)],
        };
        let place = *places.entry(key).or_insert_with_key(|key| {
            walls.push(match kind {
                Kind::Side(_) => {
                    Wall::Side(key.iter().map(|&(own, steps)| (own, (steps as f64 * step).exp())).collect())
                }
                _ => Wall::Rim(triangle.material),
            });
            walls.len() - 1
        });
        (place < room).then_some(())?;
        triangles.push(Triangle { material: (first + place) as u32, ..*triangle });
    }
    Some((triangles, walls))
}
