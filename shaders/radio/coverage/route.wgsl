// Other ways from a route's source to its target.
//
// Positions here are offsets from the route's pivot, so that f32 holds path differences.

import host::coverage::Route;
import package::common::geometry::ray::height;
import package::common::geometry::wedge::flush;
import package::common::math::complex::{Complex, delay};
import package::radio::params::params;

// The excess of a detour that does not exist. No region admits it.
const NO_WAY = 1e30;

struct Detour {
    point: vec3f,
    arriving: vec3f,
    leaving: vec3f,
    back: f32,
    onward: f32,
    excess: f32,
}

fn route_source(route: Route) -> vec3f {
    return -route.back * route.incoming;
}

fn route_target(route: Route) -> vec3f {
    return route.onward * route.outgoing;
}

fn route_detour(route: Route, offset: vec3f) -> Detour {
    let from_source = offset - route_source(route);
    let to_target = route_target(route) - offset;
    let back = max(length(from_source), 1e-12);
    let onward = max(length(to_target), 1e-12);
    // |a + d| − |a| = d·(d + 2a) / (|a + d| + |a|), which does not cancel.
    let excess = dot(offset, offset - 2.0 * route_source(route)) / (back + route.back)
        + dot(offset, offset - 2.0 * route_target(route)) / (onward + route.onward);
    return Detour(route.pivot + offset, from_source / back, to_target / onward, back, onward, excess);
}

// The reflection in `plane`, if the source and the target are clear of it on one side.
fn route_bounce(route: Route, plane: vec4f) -> Detour {
    let tolerance = flush(route.pivot);
    var above = height(plane, route.pivot);
    above = select(above, 0.0, abs(above) < tolerance);
    let at_source = above + dot(plane.xyz, route_source(route));
    let at_target = above + dot(plane.xyz, route_target(route));
    let exists = at_source * at_target > 0.0 && min(abs(at_source), abs(at_target)) >= tolerance;
    let between = (route_source(route) * at_target + route_target(route) * at_source)
        / select(1.0, at_source + at_target, exists);
    var detour = route_detour(route, between - (dot(plane.xyz, between) + above) * plane.xyz);
    detour.excess = select(NO_WAY, detour.excess, exists);
    return detour;
}

fn route_factor(route: Route, detour: Detour, spreading: f32) -> Complex {
    return (route.back + route.onward) * spreading * delay(params.wavenumber * detour.excess);
}
