// Collects the silhouette edges of the region that starts at the leg's first edge.

import host::film::FAULT_CROWDED;
import host::kernel::{GROUP_SIZE, STAGE_GATHER, STAGE_OUTLINE, STAGE_SEEK};
import host::light::{DEPTH, ENCLOSED, Region};
import host::math::NONE;
import host::tables::wedges;
import package::common::geometry::traversal::{traversal_new, traversal_next, traversal_unfinished};
import package::common::gpu::queue::{finish, queues, slot};
import package::common::math::elementary::heading;
import package::common::math::vector::perp_dot;
import package::light::diffraction::fraunhofer::measure;
import package::light::diffraction::window::{leg_cone, radius_at, silhouette};
import package::light::setup::setup;
import package::light::state::{add_edge, linked, slots, take_sample};
import package::light::surface::clearance;

fn run() -> u32 {
    let path = &slots[slot].path;
    let region = &path.tracks[linked].region;
    let leg = path.tracks[linked].leg;
    let near = leg.start;
    let radius = radius_at(leg, near);
    let margin = clearance(abs(leg.origin) + near);
    let range = vec2f(near - margin, min(near + DEPTH * radius + margin, leg.end));
    if path.node == 0u {
        // A link's edges follow those that the subpath still needs.
        let base = linked * (path.tracks[0].region.open | path.detour) * path.tracks[0].region.count;
        *region = Region();
        region.direction = leg.direction;
        region.index = path.index;
        region.passage = leg.passage;
        region.near = near;
        region.far = near;
        region.base = base;
        region.first = base;
        region.count = base;
        region.tapered = u32(leg.beam == 0.0);
    }

    var traversal = traversal_new(leg_cone(leg, range.y), true);
    while region.count <= setup.room {
        let edge = traversal_next(&traversal, range.x, range.y);
        if edge == NONE {
            break;
        }
        let stretch = silhouette(leg, wedges(edge), range, near);
        if stretch.found {
            let facets = wedges(edge).facets;
            let shared_by = (region.facets == facets.xx) | (region.facets == facets.yy);
            region.facets = select(select(vec2u(NONE), region.facets, shared_by), facets, region.count == region.base);
            add_edge(stretch.ends, vec3f(stretch.depths, f32(edge)));
            region.far = max(region.far, max(stretch.depths.x, stretch.depths.y));
            region.clipped |= u32(stretch.clipped);
            region.enclosure += spanned(stretch.ends - leg.passage.xyxy, setup.gap / radius);
        }
    }
    if region.count > setup.room {
        path.node = 0u;
    } else if traversal_unfinished(traversal) {
        return STAGE_GATHER;
    }
    region.source = max(leg.source + region.far, 1e-12);
    region.radius = radius * region.source / max(leg.source + near, 1e-12);
    path.tracks[linked].leg.start = range.y;
    if region.count == region.base || (near < leg.coherence && region.enclosure <= ENCLOSED) {
        return STAGE_SEEK;
    }
    if region.count > setup.room {
        atomicOr(&queues.control.faults, FAULT_CROWDED);
        return STAGE_SEEK;
    }
    return STAGE_OUTLINE;
}

// The angle that an edge spans from the origin, if that is on its open side and within `reach` of it.
fn spanned(edge: vec4f, reach: f32) -> f32 {
    let line = measure(edge);
    let nearest = edge.xy + clamp(-dot(edge.xy, line.xy), 0.0, line.z) * line.xy;
    let twice = perp_dot(edge.xy, edge.zw);
    return select(0.0, heading(vec2f(dot(edge.xy, edge.zw), twice)), twice > 0.0 && length(nearest) < reach);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
