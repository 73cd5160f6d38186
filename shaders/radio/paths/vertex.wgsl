// The vertices of a candidate's path.

import host::geometry::{DIFFRACTED, REFLECTED};
import host::paths::{ANGLE_ROUNDING, Vertex};
import host::tables::{planes, wedges};
import package::common::geometry::ray::slack;
import package::common::geometry::wedge::{flush, wedge_in_face, wedge_is_sheet, wedge_lifted, wedge_normal};
import package::common::gpu::budget::steps;
import package::common::math::elementary::signum;
import package::radio::field::passage::{Passage, endless_passage};
import package::radio::paths::state::vertices;

fn kind_at(place: u32) -> u32 {
    return vertices[place].start & 3u;
}

fn vertex_item(vertex: Vertex) -> u32 {
    return vertex.start >> 2u;
}

// Where the shadow ray before a vertex ends, or the one after it starts: clear of its own triangles.
fn clear_point(vertex: Vertex, leaves: bool) -> vec3f {
    let kind = vertex.start & 3u;
    if kind == REFLECTED {
        let normal = planes(vertex_item(vertex)).surface.xyz;
        return vertex.point - (4.0 * slack(vertex.point) + 1e-6) * signum(dot(normal, vertex.arriving)) * normal;
    }
    if kind == DIFFRACTED {
        return edge_clear_point(vertex, leaves);
    }
    return vertex.point;
}

fn edge_clear_point(vertex: Vertex, leaves: bool) -> vec3f {
    let wedge = wedges(select(vertex_item(vertex), vertex.last, leaves));
    let point = select(vertex.point, vertex.exit, leaves);
    // It also keeps clear of what meets the edge in a corner.
    let along = dot(point - wedge.anchor, wedge.direction);
    let gap = 2.0 * flush(point);
    let inward = max(wedge.span.x + gap - along, 0.0) - max(along + gap - wedge.span.y, 0.0);
    return wedge_lifted(wedge, point) + inward * wedge.direction;
}

// The way over the edge at `vertices[place]`, of a path whose vertices run from `first` to `last`.
fn passage_at(first: u32, place: u32, last: u32) -> Passage {
    var before = place;
    while before > first && kind_at(before - 1u) != DIFFRACTED {
        before--;
    }
    var back = 0.0;
    var onward = 0.0;
    var is_ahead = true;
    for (var leg = before; (leg <= last) & is_ahead; leg++) {
        back += select(0.0, vertices[leg].length, leg <= place);
        onward += select(0.0, vertices[leg].length, leg > place);
        is_ahead = (leg <= place) | (kind_at(leg) != DIFFRACTED);
        steps += 2u;
    }
    let vertex = vertices[place];
    let to_source = -back * vertex.arriving;
    var to_target = onward * vertices[place + 1u].arriving;
    let tolerance = flush(vertex.point);

    // A wave that runs along a face to another edge does so on the open side, and on side 0 of a sheet.
    let exit = wedges(vertex.last);
    let along = vec2(wedge_in_face(exit, 0u, to_target, tolerance), wedge_in_face(exit, 1u, to_target, tolerance));
    if any(along) & (kind_at(place + 1u) == DIFFRACTED) {
        let normal = wedge_normal(exit, u32(!along.x));
        to_target += (ANGLE_ROUNDING * onward - dot(to_target, normal)) * normal;
    }

    // Along a sheet run two waves of opposite signs. They cancel unless both edges are in its plane.
    var central = to_source;
    var cancels = false;
    if (before == place) & (place > first) {
        let previous = wedges(vertices[place - 1u].last);
        let wedge = wedges(vertex_item(vertex));
        central = wedge_normal(previous, 0u);
        cancels = (wedge_is_sheet(previous) & wedge_in_face(previous, 0u, -to_source, tolerance))
            != (wedge_is_sheet(wedge) & wedge_in_face(wedge, 0u, to_source, tolerance));
    }
    var passage = endless_passage(vertex_item(vertex), vertex.point, to_source, vertex.exit - vertex.point + to_target, central);
    passage.exists &= !cancels;
    return passage;
}
