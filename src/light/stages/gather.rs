//! Collects the silhouette edges of the region that starts at the leg's first edge.

use glam::{UVec2, Vec2, Vec4, Vec4Swizzles};

use crate::film::Film;
use crate::film::records::FAULT_CROWDED;
use crate::geometry::traversal::Traversal;
use crate::light::Context;
use crate::light::diffraction::fraunhofer::measure;
use crate::light::diffraction::window::{DEPTH, join};
use crate::light::records::{Path, Region, Stage, Track};
use crate::light::surface::clearance;
use crate::math::NONE;

pub(crate) fn run(context: &Context, path: &mut Path, edges: &mut [Vec4], film: &Film) -> Stage {
    let (setup, world, index) = (context.setup, context.world, path.index);
    // A link's edges follow those that the subpath still needs.
    let held = &path.tracks[0].region;
    let base = path.linked * (held.open | path.detour) * held.count;
    let Track { leg, region } = path.track_mut();
    let (near, radius) = (leg.start, leg.radius_at(setup, leg.start));
    let margin = clearance(setup, leg.origin.abs() + near);
    let range = Vec2::new(near - margin, (near + DEPTH * radius + margin).min(leg.end));
    *region = Region {
        direction: leg.direction,
        index,
        passage: leg.passage,
        near,
        far: near,
        base,
        first: base,
        count: base,
        tapered: u32::from(leg.beam == 0.0),
        ..Default::default()
    };

    let cone = leg.cone(setup, leg.passage, range.y);
    let mut traversal = Traversal::new(&world.edge_tree, &cone);
    while region.count <= setup.room
        && let Some(edge) = traversal.next(range.x, range.y)
    {
        let wedge = &world.wedges[edge as usize];
        let Some(stretch) = leg.silhouette(setup, wedge, leg.passage, range, near) else { continue };
        let shared = region.facets.cmpeq(UVec2::splat(wedge.facets.x))
            | region.facets.cmpeq(UVec2::splat(wedge.facets.y));
        region.facets = if region.count == base {
            wedge.facets
        } else {
            UVec2::select(shared, region.facets, UVec2::splat(NONE))
        };
        region.add(setup, edges, stretch.ends, stretch.depths.extend(edge as f32));
        region.far = region.far.max(stretch.depths.max_element());
        region.clipped |= u32::from(stretch.clipped);
        region.enclosure += spanned(stretch.ends - join(leg.passage, leg.passage), setup.gap / radius);
    }
    // From here on the window stands at the last edge, so that light leaves it clear of them all.
    region.source = (leg.source + region.far).max(1e-12);
    region.radius = radius * region.source / (leg.source + near).max(1e-12);
    leg.start = range.y;
    if region.count == base || (near < leg.coherence && !region.is_narrow()) {
        return Stage::Seek;
    }
    if region.count > setup.room {
        film.raise(FAULT_CROWDED);
        return Stage::Seek;
    }
    Stage::Outline
}

/// The angle that an edge spans from the origin, if that is on its open side and within `reach` of it.
fn spanned(edge: Vec4, reach: f32) -> f32 {
    let (direction, length) = measure(edge);
    let nearest = edge.xy() + (-edge.xy().dot(direction)).clamp(0.0, length) * direction;
    let twice = edge.xy().perp_dot(edge.zw());
    if twice > 0.0 && nearest.length() < reach { twice.atan2(edge.xy().dot(edge.zw())) } else { 0.0 }
}
