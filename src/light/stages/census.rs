//! Counts a region's cross-section and its triangles, for the statistics.

use crate::film::Film;
use crate::film::records::CENSUS_SHIFT;
use crate::geometry::traversal::Traversal;
use crate::light::Context;
use crate::light::records::{Path, Stage};

pub(crate) fn run(context: &Context, path: &mut Path, film: &Film) -> Stage {
    let (world, track) = (context.world, path.track());
    let (cone, range) = track.leg.frustum(context.setup, &track.region);
    let (mut traversal, mut triangles) = (Traversal::new(&world.triangle_tree, &cone), 0.0);
    while let Some(index) = traversal.next(range.x, range.y) {
        let (face, planes) = (&world.faces[index as usize], &world.planes[index as usize]);
        triangles += f32::from(cone.meets(face, planes, range.x, range.y));
    }
    let area = cone.area_at(0.0);
    for (cell, value) in (0..).zip([1.0, area, area * area, triangles, triangles * triangles]) {
        film.add(cell, value / (1u64 << CENSUS_SHIFT) as f32);
    }
    path.enter_region(context.setup)
}
