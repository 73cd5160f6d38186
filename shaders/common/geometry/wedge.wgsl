// The geometry of a wedge, and of rays that meet its edge.

import host::geometry::Wedge;
import host::math::{NONE, PI, TAU};
import package::common::geometry::ray::slack;
import package::common::math::elementary::heading;
import package::common::math::vector::squared;
import solver::wavelength;

struct Incidence {
    // φ′. Past the wedge's angle, the source does not light the edge.
    azimuth: f32,
    // The source lies in a face, so its field already holds that face's reflection.
    grazing: bool,
}

// How near an edge a ray must pass to light it, `distance` from its source: half a Fresnel radius.
fn core_radius(distance: f32) -> f32 {
    return 0.5 * sqrt(wavelength() * distance);
}

// How far off an edge its rays start: clear of rounding, and of the tolerance of welding.
fn lift(point: vec3f) -> f32 {
    return 0.02 * wavelength() + 8.0 * slack(point);
}

// Points nearer a plane than this lie in it.
fn flush(point: vec3f) -> f32 {
    return 2.0 * lift(point);
}

fn wedge_at(wedge: Wedge, along: f32) -> vec3f {
    return wedge.anchor + along * wedge.direction;
}

fn wedge_nearest(wedge: Wedge, point: vec3f) -> vec3f {
    return wedge_at(wedge, dot(point - wedge.anchor, wedge.direction));
}

fn wedge_is_sheet(wedge: Wedge) -> bool {
    return wedge.angle > TAU - 0.01;
}

fn of_side(pair: vec2u, side: u32) -> u32 {
    return select(pair.x, pair.y, side == 1u);
}

// With the facet's width in `w`. Indexing at run time would put the wedge in scratch memory.
fn wedge_tangent(wedge: Wedge, side: u32) -> vec4f {
    return select(wedge.tangents[0], wedge.tangents[1], side == 1u);
}

fn wedge_normal(wedge: Wedge, side: u32) -> vec3f {
    return cross(wedge.direction, wedge_tangent(wedge, side).xyz) * select(1.0, -1.0, side == 1u);
}

fn wedge_lifted(wedge: Wedge, point: vec3f) -> vec3f {
    let outward = wedge_normal(wedge, 0u) + wedge_normal(wedge, 1u) - wedge.tangents[0].xyz - wedge.tangents[1].xyz;
    return point + lift(point) * normalize(outward);
}

fn wedge_section(wedge: Wedge, vector: vec3f) -> vec2f {
    return vec2f(dot(vector, wedge.tangents[0].xyz), dot(vector, wedge_normal(wedge, 0u)));
}

fn wedge_azimuth(wedge: Wedge, vector: vec3f) -> f32 {
    let angle = heading(wedge_section(wedge, vector));
    return select(angle, angle + TAU, angle < 0.0);
}

// The azimuth of a direction that is known to be in open space, but for rounding.
fn wedge_open_azimuth(wedge: Wedge, vector: vec3f) -> f32 {
    let azimuth = wedge_azimuth(wedge, vector);
    return select(min(azimuth, wedge.angle), 0.0, azimuth > 0.5 * (wedge.angle + TAU));
}

fn wedge_in_face(wedge: Wedge, side: u32, vector: vec3f, tolerance: f32) -> bool {
    return (dot(vector, wedge_tangent(wedge, side).xyz) > 0.0) & (abs(dot(vector, wedge_normal(wedge, side))) < tolerance);
}

// A source in the plane of a sheet lights the side that the `central` ray runs on.
fn wedge_incidence(wedge: Wedge, to_source: vec3f, central: vec3f, tolerance: f32) -> Incidence {
    let first = wedge_in_face(wedge, 0u, to_source, tolerance);
    let second = wedge_in_face(wedge, 1u, to_source, tolerance);
    let on_first = first & (!second | (dot(central, wedge_normal(wedge, 0u)) >= 0.0));
    let grazing = first | second;
    // The near edge of a face that the source skims already accounts for its partner.
    let skimming = select(2.0 * TAU, select(wedge.angle, 0.0, on_first), of_side(wedge.partners, u32(!on_first)) == NONE);
    return Incidence(select(wedge_azimuth(wedge, to_source), skimming, grazing), grazing);
}

// Where a ray and the edge's line come closest: the depth along the ray, then along the edge.
fn wedge_approach(wedge: Wedge, origin: vec3f, direction: vec3f) -> vec2f {
    let offset = wedge.anchor - origin;
    let across = cross(direction, wedge.direction);
    return vec2f(dot(cross(offset, wedge.direction), across), dot(cross(offset, direction), across))
        / max(squared(across), 1e-12);
}

fn wedge_strength(wedge: Wedge, dark_side: u32) -> f32 {
    return select(clamp(4.0 * (wedge.angle / PI - 1.0), 0.02, 1.0), 1.0, (wedge.fock > 0.0) & (dark_side != NONE));
}

// Whether the point `along` its line is on the edge, or within `margin` of a free end.
fn wedge_holds(wedge: Wedge, along: f32, margin: f32) -> bool {
    return (along >= wedge.span.x - margin * wedge.free_ends.x) & (along < wedge.span.y + margin * wedge.free_ends.y);
}

// How much of the stretch within `reach` of `along` the edge fills.
fn wedge_filling(wedge: Wedge, along: f32, reach: f32) -> f32 {
    let inside = vec2f(along - wedge.span.x, wedge.span.y - along);
    return dot(vec2f(0.5), clamp(inside / max(reach * wedge.free_ends, vec2f(1e-12)), vec2f(-1.0), vec2f(1.0)));
}
