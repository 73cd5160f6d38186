// Collects the triangles of a region's frustum, adds the terms of geometrical optics, and closes it.

import host::coverage::{OWN_DIFFRACTED, OWN_REFLECTED, Region, Route};
import host::kernel::{GROUP_SIZE, STAGE_FACES, STAGE_INTERFERE, STAGE_PROPAGATE, TRANSMISSION};
import host::math::NONE;
import host::tables::{faces, planes};
import package::common::geometry::cone::{cone_area, cone_depth, cone_meets, cone_narrowed};
import package::common::geometry::ray::{encloses, ray_search, slack};
import package::common::geometry::traversal::{traversal_new, traversal_next, traversal_unfinished};
import package::common::geometry::wedge::lift;
import package::common::math::complex::Complex;
import package::common::math::elementary::signum;
import package::common::math::vector::reject;
import package::common::physics::field::field_scaled;
import package::radio::coverage::region::{
    admits, close_region, filter_width, incident, nearby, region_add, region_names, region_radius, room, scan_holds,
    unblocked, walk_scan,
};
import package::radio::coverage::route::{Detour, route_bounce, route_detour, route_factor, route_source, route_target};
import package::radio::coverage::state::{finish_path, here, here_afresh, slots, take_path};
import package::radio::field::surface::{material_transmit, surface_scatter};

fn run() -> u32 {
    let walk = &slots[here()].walk;
    filter_width = (*walk).filter_width;
    let scan = walk_scan();
    let region = (*walk).region;
    let depth = cone_depth(scan.cone, region.route.pivot);
    // The pivot on an edge lies beside the axis.
    let beside = distance(region.route.pivot, scan.cone.origin + depth * scan.cone.direction);
    let cone = cone_narrowed(scan.cone, region.near, region_radius(scan.cone, region.route) + beside);
    let measured = (*walk).measured == 1u;
    var count = region.triangles;
    if region.facet_count > 0u || measured {
        var traversal = traversal_new(cone, false);
        loop {
            let triangle = traversal_next(&traversal, region.near, region.far);
            if triangle == NONE {
                break;
            }
            let named = region_names(walk_region(), faces(triangle).facet);
            if (named || measured) && cone_meets(cone, triangle, region.near, region.far) {
                count += u32(measured);
                if named {
                    add_reflection(triangle);
                }
            }
        }
        (*walk).region.triangles = count;
        if traversal_unfinished(traversal) {
            return STAGE_FACES;
        }
    }
    if measured {
        let area = cone_area(cone, depth);
        let triangles = f32(count);
        (*walk).census += vec4f(area, area * area, triangles, triangles * triangles);
        (*walk).regions++;
    }
    if (scan.own == OWN_REFLECTED) | (scan.own == OWN_DIFFRACTED) {
        add_direct();
    }
    close_region();
    return select(STAGE_PROPAGATE, STAGE_INTERFERE, (*walk).batch.next < (*walk).batch.count);
}

fn walk_region() -> Region {
    return slots[here_afresh()].walk.region;
}

fn factor_of(route: Route, detour: Detour) -> Complex {
    return route_factor(route, detour, 1.0 / (detour.back + detour.onward));
}

fn add_reflection(triangle: u32) {
    let route = walk_region().route;
    let surface = planes(triangle).surface;
    let detour = route_bounce(route, surface);
    let lifted = detour.point + lift(detour.point) * signum(dot(surface.xyz, detour.leaving)) * surface.xyz;
    let factor = factor_of(route, detour);
    if nearby(route, detour) && encloses(triangle, detour.point, 0.0) {
        let scan = walk_scan();
        if scan_holds(scan, detour.point) && unblocked(scan, route, lifted, lifted, detour) {
            let field = incident(walk_scan().cone.direction, detour);
            region_add(field_scaled(surface_scatter(triangle, field, detour.arriving, true), factor));
        }
    }
}

// The ray that runs straight from the source to the target, if it does so inside the cone. It
// may cross the one wall of a sheet, or the two of a corner.
fn add_direct() {
    let scan = walk_scan();
    let region = walk_region();
    let to_source = route_source(region.route);
    let to_target = route_target(region.route);
    let line = (to_target - to_source) / max(distance(to_target, to_source), 1e-20);
    let detour = route_detour(region.route, reject(to_source, line));
    if dot(to_source, line) >= 0.0 || dot(to_target, line) <= 0.0 || !admits(scan, region.route, detour) {
        return;
    }
    let depth = cone_depth(scan.cone, detour.point);
    let margin = region_radius(scan.cone, region.route);
    let before = room(scan, detour.point, -line, max(depth - region.near, 0.0) + margin);
    let beyond = room(scan, detour.point, line, max(region.far - depth, 0.0) + margin);
    let factor = factor_of(region.route, detour);
    var field = incident(scan.cone.direction, detour);
    var origin = detour.point - before * line;
    var rest = before + beyond;
    for (var walls = 2u * u32(TRANSMISSION); ; walls--) {
        let hit = ray_search(origin, line, rest, walls == 0u);
        if hit.triangle == NONE {
            region_add(field_scaled(field, factor));
        }
        if (hit.triangle == NONE) | (walls == 0u) {
            return;
        }
        let point = origin + hit.distance * line;
        let normal = planes(hit.triangle).surface.xyz;
        field = material_transmit(faces(hit.triangle).material, field, normal, line);
        origin = point + 4.0 * (slack(origin) + slack(point)) * signum(dot(normal, line)) * normal;
        rest -= hit.distance;
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_path(id.x) {
        finish_path(run());
    }
}
