//! From tiles to one sheet of ground in the scene's coordinates.

use anyhow::{Result, ensure};
use glam::{DVec2, IVec2};
use rayon::prelude::*;

use super::Tile;
use crate::model::earth::Place;
use crate::model::land::Area;
use crate::model::land::relief::Relief;
use crate::model::mesh::{Face, Mesh};

/// Along a side of the grid that tiles are resampled to.
const MAX_CELLS: u32 = 2048;

/// Along a side of the grid that is projected exactly. Between its posts the error is under a metre in 200 km.
const PROJECTED_CELLS: i32 = 128;

/// In metres: how far the triangles may be from the grid, and how far draws a warning.
const TOLERANCE: f32 = 0.5;
const COARSE: f32 = 2.0;

const MAX_TRIANGLES: usize = 400_000;

/// The faces over `area`, of surface 0. Where tiles overlap, the first counts. Gaps within `needed` warn.
pub(in crate::io) fn build(tiles: &[Tile], place: &Place, area: Area, needed: Area) -> Result<Mesh> {
    let name = super::name(tiles);
    let spacing = tiles.iter().map(Tile::spacing).fold(f64::INFINITY, f64::min);
    // Two posts for each of the tiles' keep their peaks.
    let cells =
        ((2.0 * area.size().max_element() / spacing) as u32).clamp(2, MAX_CELLS).next_power_of_two() as i32;
    let side = cells as usize + 1;
    let post = |index: usize| IVec2::new((index % side) as i32, (index / side) as i32);
    let mut heights = vec![None; side * side];

    let coarse = cells.min(PROJECTED_CELLS);
    let nodes =
        (0..=coarse).flat_map(|y| (0..=coarse).map(move |x| IVec2::new(x, y).as_dvec2() / f64::from(coarse)));
    let nodes = Vec::from_iter(nodes.map(|shares| place.unproject(area.at(shares))));
    for tile in tiles {
        let posts = Vec::from_iter(
            nodes.iter().map(|node| node.and_then(|node| tile.post(node)).unwrap_or(DVec2::NAN)),
        );
        let Some(window) = tile.window(posts.iter().copied().filter(|post| post.is_finite()))? else {
            continue;
        };
        let in_tile = |post: IVec2| {
            let first = (post * coarse / cells).min(IVec2::splat(coarse - 1));
            let shares = (post * coarse).as_dvec2() / f64::from(cells) - first.as_dvec2();
            let [lower, upper] = [first.y, first.y + 1]
                .map(|y| (y * (coarse + 1) + first.x) as usize)
                .map(|at| posts[at].lerp(posts[at + 1], shares.x));
            lower.lerp(upper, shares.y)
        };
        let open = heights.par_iter_mut().enumerate().filter(|(_, height)| height.is_none_or(f32::is_nan));
        open.for_each(|(index, height)| *height = window.height(in_tile(post(index))).or(*height));
    }

    let mut mesh = Mesh::default();
    let is_needed = |&index: &usize| needed.holds(area.at(post(index).as_dvec2() / f64::from(cells)));
    let (mut all, mut outside, mut voids) = (0, 0, 0);
    for height in (0..heights.len()).filter(is_needed).map(|index| heights[index]) {
        all += 1;
        outside += u32::from(height.is_none());
        voids += u32::from(height.is_some_and(f32::is_nan));
    }
    for (count, cause) in [(outside, "lies outside the tiles"), (voids, "is void")] {
        if count > 0 {
            let percent = (100.0 * f64::from(count) / f64::from(all)).max(0.1);
            mesh.warn(&format!(
                "{name}: {percent:.1}% of the ground {cause}, and is filled in from the heights round it"
            ));
        }
    }
    let mut relief = Relief {
        area,
        cells,
        heights: heights.into_iter().map(|height| height.unwrap_or(f32::NAN)).collect(),
    };
    ensure!(
        relief.fill_voids(),
        "{name}: there is no height anywhere in the scene; all of it is void or outside"
    );
    let (triangles, error) = relief.triangles(TOLERANCE, MAX_TRIANGLES);
    let step = area.size().max_element() / f64::from(cells);
    if error > COARSE || step > (1.5 * spacing).max(10.0) {
        mesh.warn(&format!(
            "{name}: the ground is simplified, to within {error:.1} m of heights {step:.0} m apart; a smaller scene has more detail"
        ));
    }
    mesh.faces = triangles.into_iter().map(|corners| Face { corners, surface: 0 }).collect();
    Ok(mesh)
}
