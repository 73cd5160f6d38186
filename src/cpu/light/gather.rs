//! Collects the silhouette edges of the region that starts at the leg's first edge.

use glam::{UVec2, Vec2, Vec4};

use super::Context;
use super::lib::surface::clearance;
use super::lib::window::DEPTH;
use crate::cpu::lib::envelope::Traversal;
use crate::film::Film;
use crate::layout::light::{EDGE_LIMIT, Path, Region, Stage};
use crate::layout::{FAULT_CROWDED, NONE};

pub(super) fn run(context: &Context, path: &mut Path, edges: &mut [Vec4], film: &Film) -> Stage {
    let (setup, world, leg) = (context.setup, context.world, &path.leg);
    let (near, radius) = (leg.start, leg.radius_at(setup, leg.start));
    let margin = clearance(setup, leg.origin.abs() + near);
    let range = Vec2::new(near - margin, (near + DEPTH * radius + margin).min(leg.end));
    let region = &mut path.region;
    *region = Region {
        passage: leg.passage,
        near,
        far: near,
        tapered: u32::from(leg.beam == 0.0),
        ..Default::default()
    };

    let cone = leg.cone(setup, leg.passage, range.y);
    let mut traversal = Traversal::new(&world.edge_tree, &cone);
    while let Some(edge) = traversal.next(range.x, range.y) {
        let wedge = &world.wedges[edge as usize];
        let Some(stretch) = leg.silhouette(setup, wedge, leg.passage, range, near) else { continue };
        if region.count == EDGE_LIMIT {
            film.raise(FAULT_CROWDED);
            region.count = 0;
            break;
        }
        let shared = region.facets.cmpeq(UVec2::splat(wedge.facets.x))
            | region.facets.cmpeq(UVec2::splat(wedge.facets.y));
        region.facets = if region.count == 0 {
            wedge.facets
        } else {
            UVec2::select(shared, region.facets, UVec2::splat(NONE))
        };
        edges[region.count as usize] = stretch.ends;
        region.count += 1;
        region.far = region.far.max(stretch.depths.y);
        region.clipped |= u32::from(stretch.clipped);
    }
    // From here on the window stands at the last edge, so that light leaves it clear of them all.
    region.source = (leg.source + region.far).max(1e-12);
    region.radius = radius * region.source / (leg.source + near).max(1e-12);
    path.leg.start = range.y;
    if region.count == 0 { Stage::Seek } else { Stage::Outline }
}
