// The terms of a region: other ways from the same source to the same target.

import host::coverage::{
    COHERENCE_LENGTH, FRESNEL_RADII, FRINGES_PER_CELL, NAMED_FACETS, OWN_DIFFRACTED, OWN_REFLECTED, Region, Route, Scan,
};
import host::geometry::{Cone, Wedge};
import host::physics::Field;
import host::tables::wedges;
import package::common::geometry::cone::{cone_contains, cone_depth, cone_local, cone_radius};
import package::common::geometry::ray::{height, plane_through, ray_blocked};
import package::common::geometry::wedge::{flush, of_side, wedge_normal, wedge_tangent};
import package::common::gpu::budget::afresh;
import package::common::math::complex::ONE;
import package::common::math::vector::reject;
import package::common::physics::field::{field_power, field_scaled, field_turned};
import package::common::physics::front::front_unfolded;
import package::radio::antenna::antenna_gain_towards;
import package::radio::coverage::route::{Detour, route_bounce};
import package::radio::coverage::state::{here, here_afresh, slots};
import package::radio::coverage::term::EdgeTerm;
import package::radio::params::params;

// The walk's `filter_width`. Its scan and its region would fill the registers, so they stay in memory, and
// each function here reads what it needs of them.
var<private> filter_width: f32;

fn walk_scan() -> Scan {
    return slots[here_afresh()].walk.scan;
}

// How far beside the path terms matter: the parts for the level, and per metre to the target.
fn relevance(back: f32, ahead: f32) -> vec2f {
    let fresnel = sqrt(params.wavelength * back * ahead / (back + ahead));
    return vec2f(FRESNEL_RADII * fresnel, FRINGES_PER_CELL * params.wavelength / filter_width);
}

fn relevant_radius(route: Route) -> f32 {
    let parts = relevance(route.back, route.onward);
    return max(parts.x, parts.y * route.onward);
}

// The a of the route's region: the envelope's major semi-axis, or as much of it as matters.
fn region_radius(cone: Cone, route: Route) -> f32 {
    return min(cone_radius(cone, cone_depth(cone, route.pivot)), relevant_radius(route));
}

// Whether the detour is near enough the route, in space and in length, to interfere with it.
fn nearby(route: Route, detour: Detour) -> bool {
    return (length(reject(detour.point - route.pivot, route.incoming)) <= relevant_radius(route))
        & (abs(detour.excess) < COHERENCE_LENGTH * params.wavelength);
}

fn scan_holds(scan: Scan, point: vec3f) -> bool {
    return cone_contains(scan.cone, point) & (min(height(scan.entry, point), height(scan.exit, point)) > flush(point));
}

fn admits(scan: Scan, route: Route, detour: Detour) -> bool {
    return nearby(route, detour) & scan_holds(scan, detour.point);
}

// Fades an edge's fringes out over the outer half of the region's cross-section.
fn taper(scan: Scan, term: EdgeTerm) -> f32 {
    let local = cone_local(scan.cone, term.detour.point - scan.cone.origin);
    let beside = length(reject(term.detour.point - term.route.pivot, term.route.incoming));
    let outward = max(beside / relevant_radius(term.route), length(local.xy) / cone_radius(scan.cone, local.z));
    return select(saturate(2.0 - 2.0 * outward * outward), 1.0, scan.own == OWN_DIFFRACTED);
}

// The field that the source sends along the detour, on the scale of the path's own.
fn incident(central: vec3f, detour: Detour) -> Field {
    let walk = &slots[here()].walk;
    let field = field_turned((*walk).beam.field, central, detour.arriving);
    if (*walk).beam.diffractions > 0u {
        return field;
    }
    let gain = antenna_gain_towards(front_unfolded((*walk).beam.front, central, (*walk).launch, detour.arriving));
    return field_scaled(field, sqrt(gain / slots[here()].path.gain) * ONE);
}

// How far a ray may run, up to `limit`, before it nears a plane where the scan ends.
fn room(scan: Scan, point: vec3f, direction: vec3f, limit: f32) -> f32 {
    let heights = vec2f(height(scan.entry, point), height(scan.exit, point));
    let closing = -vec2f(dot(scan.entry.xyz, direction), dot(scan.exit.xyz, direction));
    let to = 0.95 * heights / max(closing, vec2f(1e-9));
    return min(limit, min(to.x, to.y));
}

// Whether the detour is free within the region, before and after the lifted points where it turns.
fn unblocked(scan: Scan, route: Route, entry: vec3f, exit: vec3f, detour: Detour) -> bool {
    let limit = 2.0 * region_radius(scan.cone, route);
    let limits = max(vec2f(room(scan, entry, -detour.arriving, limit), room(scan, exit, detour.leaving, limit)), vec2f());
    var free = true;
    for (var way = 0u; way < 2u && free; way++) {
        let direction = select(-detour.arriving, detour.leaving, way == 1u);
        free = !ray_blocked(select(entry, exit, way == 1u), direction, select(limits.x, limits.y, way == 1u));
    }
    return free;
}

fn region_names(region: Region, facet: u32) -> bool {
    let named = vec4u(0u, 1u, 2u, 3u) < vec4u(region.facet_count);
    return (region.facet_count > NAMED_FACETS) | any(named & (region.facets == vec4u(facet)));
}

fn naming(scan: Scan, region: Region, wedge: Wedge, point: vec3f, side: u32) -> Region {
    let normal = wedge_normal(wedge, side);
    let tangent = wedge_tangent(wedge, side);
    let facet = of_side(wedge.facets, side);
    let own = (scan.own == OWN_REFLECTED) & (abs(dot(normal, scan.planes[0].xyz)) > 0.999);
    let detour = route_bounce(region.route, plane_through(point, normal));
    let inward = dot(detour.point - point, tangent.xyz);
    let margin = flush(point);
    var named = region;
    if !own & !region_names(region, facet) & (inward > -margin) & (inward < tangent.w + margin) & admits(scan, region.route, detour) {
        named.facets = select(region.facets, vec4u(facet), vec4u(0u, 1u, 2u, 3u) == vec4u(region.facet_count));
        named.facet_count++;
    }
    return named;
}

// Notes the wedge's faces that may reflect to the target: D jumps where their reflection does.
fn name_facets(edge: u32, point: vec3f) {
    let region = &slots[here()].walk.region;
    let scan = walk_scan();
    let wedge = wedges(afresh(edge));
    let named = naming(scan, naming(scan, *region, wedge, point, 0u), wedge, point, 1u);
    (*region).facets = named.facets;
    (*region).facet_count = named.facet_count;
}

// A region whose one term so far is the path's `own`.
fn region_new(own: Field, route: Route, depths: vec2f, open: u32) -> Region {
    return Region(own, route, vec4u(), field_power(own), depths.x, depths.y, open, vec2f(), 0u, 0u);
}

fn region_add(term: Field) {
    let region = &slots[here()].walk.region;
    (*region).sum = Field((*region).sum.re + term.re, (*region).sum.im + term.im);
    (*region).power += field_power(term);
}

// Folds the region's ρ = |Σ E|² / Σ |E|² into the walk.
fn close_region() {
    let region = slots[here()].walk.region;
    if region.power > 1e-36 {
        slots[here()].walk.beam.coherence *= field_power(region.sum) / region.power;
    }
    slots[here()].walk.region.open = 0u;
}

fn side_footprint(cone: Cone, radius: f32, wedge: Wedge, side: u32) -> vec2f {
    let tangent = wedge_tangent(wedge, side);
    let rise = -dot(wedge_normal(wedge, side), cone.direction);
    let along = dot(tangent.xyz, cone.direction);
    let closing = select(abs(rise) + cone.slope, max(rise - cone.slope, 1e-3), along > 0.0);
    let covered = 2.0 * radius * sqrt(max(1.0 - rise * rise, 0.0)) / closing;
    let reach = select(0.0, min(covered, tangent.w / max(abs(along), 1e-3)), rise > 0.0);
    return select(vec2f(reach, 0.0), vec2f(0.0, reach), along > 0.0);
}

// How far before and beyond an edge the cone, of `radius` there, still covers the faces that it lights.
fn footprint(cone: Cone, radius: f32, wedge: Wedge) -> vec2f {
    return max(side_footprint(cone, radius, wedge, 0u), side_footprint(cone, radius, wedge, 1u)) + 0.25 * radius;
}
