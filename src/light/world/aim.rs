//! Favours the part of a beam that gets through the first screen in its way.

use glam::{IVec2, Vec2};

use super::packing::Packer;
use crate::geometry::Geometry;
use crate::geometry::ray::Ray;
use crate::light::records::Lamp;
use crate::math::vector::frame;

/// Of the distribution. Each has twice as many cells, and each cell a trial ray.
const ROWS: i32 = 64;

/// The share of rays that are still drawn evenly, since the screen is lit too.
const EVEN_SHARE: f64 = 0.2;

/// In radii of the beam: how much farther than the first a ray goes that strikes a screen tilted by 83°.
const SCREEN_DEPTH: f32 = 16.0;

/// Gives the lamp a distribution over the square round its disc, if a screen stops most of its light.
pub(super) fn at_openings(lamp: &mut Lamp, geometry: &Geometry, scene_radius: f32, packer: &mut Packer) {
    let cells = || (0..2 * ROWS * ROWS).map(|cell| IVec2::new(cell / (2 * ROWS), cell % (2 * ROWS)));
    let middle = |cell: IVec2| (cell.as_vec2() + 0.5) * Vec2::new(2.0, 1.0) / ROWS as f32 - 1.0;
    let depth = |cell: IVec2| {
        let origin = lamp.position + frame(lamp.direction) * (lamp.radius * middle(cell)).extend(0.0);
        let ray = Ray::new(origin, lamp.direction);
        (middle(cell).length() < 1.0)
            .then(|| ray.first_hit(geometry, origin.length() + 2.0 * scene_radius).distance)
    };
    let depths: Vec<_> = cells().map(depth).collect();
    let screen = depths.iter().flatten().copied().fold(f32::MAX, f32::min) + SCREEN_DEPTH * lamp.radius;
    // An opening may reach into the cells beside those whose rays pass it.
    let is_open = |cell: IVec2| {
        let around = (0..9).map(|step| cell + IVec2::new(step / 3, step % 3) - 1);
        let mut within = around.map(|cell| cell.clamp(IVec2::ZERO, IVec2::new(ROWS, 2 * ROWS) - 1));
        within.any(|cell| depths[(cell.x * 2 * ROWS + cell.y) as usize] > Some(screen))
    };
    let open: Vec<_> = cells().map(|cell| f64::from(is_open(cell))).collect();
    let share = open.iter().sum::<f64>() / depths.iter().flatten().count() as f64;
    if share > 0.0 && share < 0.6 {
        let even = |cell| if middle(cell).length() < 1.0 + 1.2 / ROWS as f32 { EVEN_SHARE } else { 0.0 };
        let weights = cells().zip(open).map(|(cell, open)| even(cell) + (1.0 - EVEN_SHARE) * open / share);
        (lamp.table, lamp.count) = (packer.grid(&Vec::from_iter(weights), ROWS as u32), ROWS as u32);
    }
}
