// Whether an edge has a term in a scan, and the way that the term takes.

import host::coverage::{OWN_DIFFRACTED, OWN_PASSING, OWN_REFLECTED, OWN_TRANSMITTED, Route, Scan};
import host::geometry::{NEAR_FIELD, Wedge};
import host::physics::Front;
import package::common::geometry::ray::height;
import package::common::geometry::wedge::{core_radius, flush, wedge_approach, wedge_holds, wedge_section};
import package::common::math::vector::reject;
import package::common::physics::front::{front_advanced, front_source_distance};
import package::radio::coverage::region::{admits, walk_scan};
import package::radio::coverage::route::{Detour, route_detour, route_source, route_target};
import package::radio::field::passage::{Passage, passage_over};
import package::radio::params::params;

// The way by an edge's Keller point, before any body that it runs over is looked at.
struct EdgeWay {
    route: Route,
    // From the route's pivot.
    offset: vec3f,
    exists: bool,
}

struct EdgeTerm {
    route: Route,
    detour: Detour,
    depth: f32,
}

// The route as an edge sees it, with a point source in place of an astigmatic front.
fn route_for(scan: Scan, wedge: Wedge, front: Front) -> Route {
    var route = scan.route;
    if scan.own == OWN_PASSING {
        let approach = wedge_approach(wedge, route.pivot, route.incoming).x;
        let depth = clamp(approach, 0.001 * route.onward, 0.999 * route.onward);
        route.pivot += depth * route.incoming;
        route.onward -= depth;
    }
    if scan.own != OWN_DIFFRACTED {
        let depth = dot(route.pivot - scan.cone.origin, route.incoming);
        route.back = front_source_distance(front_advanced(front, depth), wedge.direction, route.onward);
    }
    return route;
}

fn edge_way(scan: Scan, wedge: Wedge, front: Front) -> EdgeWay {
    let route = route_for(scan, wedge, front);
    let anchor = wedge.anchor - route.pivot;
    let foot = reject(anchor, wedge.direction);
    let to_source = route_source(route) - foot;
    let to_target = route_target(route) - foot;
    let source_apart = length(wedge_section(wedge, to_source));
    let target_apart = length(wedge_section(wedge, to_target));
    let along = dot(to_source * target_apart + to_target * source_apart, wedge.direction)
        / max(source_apart + target_apart, 1e-20);
    let margin = core_radius(min(route.back, route.onward)) * route.back / max(source_apart, 1e-20);
    var exists = (source_apart >= NEAR_FIELD * params.wavelength) & (target_apart >= 1e-3 * params.wavelength)
        & wedge_holds(wedge, along - dot(anchor, wedge.direction), margin);

    var offset = foot + along * wedge.direction;
    if !exists {
        return EdgeWay(route, offset, false);
    }
    let tolerance = flush(route.pivot);
    let point = route.pivot + offset;
    let walls = walk_scan().planes;
    let in_plane = abs(vec2f(height(walls[0], point), height(walls[1], point))) < vec2f(tolerance);
    if (scan.own == OWN_REFLECTED) | (scan.own == OWN_TRANSMITTED) {
        let tilt = vec2f(dot(walls[0].xyz, wedge.direction), dot(walls[1].xyz, wedge.direction));
        exists &= any(in_plane & (abs(tilt) <= vec2f(0.02)));
        offset = select(offset, reject(offset, walls[0].xyz), scan.own == OWN_REFLECTED);
    } else {
        // An edge in a face that the path meets next belongs to that vertex's region.
        exists &= !any(in_plane);
    }
    return EdgeWay(route, offset, exists);
}

// The edge's passage, if it has a Keller point in the cone that faces the source and the target.
fn way_passage(way: EdgeWay, edge: u32) -> Passage {
    let scan = walk_scan();
    let route = way.route;
    let detour = route_detour(route, way.offset);
    var passage: Passage;
    if way.exists & admits(scan, route, detour) {
        passage = passage_over(edge, detour.point, route_source(route) - way.offset, route_target(route) - way.offset, scan.cone.direction);
    }
    return passage;
}
