// What `propagate` does where a segment ends: it scatters the field, and sets up the vertex's region.

import host::coverage::{NOWHERE, OWN_DIFFRACTED, OWN_REFLECTED, OWN_TRANSMITTED, Route, Scan, TASK_LEAVE};
import host::geometry::{DIFFRACTED, EMITTED, Segment, TRANSMITTED};
import host::kernel::STAGE_DEPOSIT;
import host::math::NONE;
import host::physics::Field;
import host::tables::{faces, planes, wedges};
import package::common::geometry::cone::cone_chord;
import package::common::geometry::ray::height;
import package::common::geometry::segment::{segment_at, segment_item, segment_kind};
import package::common::geometry::wedge::{flush, wedge_approach, wedge_at, wedge_section};
import package::common::math::complex::{ONE, delay};
import package::common::physics::diffuse::diffuse_field;
import package::common::physics::field::{field_scaled, field_turned};
import package::common::physics::front::{front_advanced, front_ray_at, front_source_distance};
import package::radio::coverage::region::{footprint, name_facets, region_add, region_new, region_radius};
import package::radio::coverage::stages::propagate::{
    after, begin, faces_at, last_cone, next, segment, stage, start_leg,
};
import package::radio::coverage::state::{after_trace, forks, here, place_of, slots};
import package::radio::field::diffraction::diffract;
import package::radio::field::passage::{passage_over, passage_spreading};
import package::radio::field::surface::{materials, surface_scatter};
import package::radio::params::params;

fn arrive() {
    let walk = &slots[here()].walk;
    if (*walk).beam.segment == slots[here()].path.depth {
        stage = STAGE_DEPOSIT;
        return;
    }
    (*walk).task = TASK_LEAVE;
    if segment_kind(next) == DIFFRACTED {
        arrive_at_edge();
        return;
    }

    let reflects = segment_kind(next) != TRANSMITTED;
    let onward = max((*walk).remaining - segment.length, next.length);
    (*walk).remaining = onward;
    (*walk).scattered = surface_scatter(segment_item(next), (*walk).beam.field, segment.direction, reflects);
    if segment_kind(next) == EMITTED {
        let material = materials[faces(segment_item(next)).material];
        (*walk).scattered = diffuse_field(material, (*walk).beam.field, (*walk).scattered, segment.direction, next.direction);
        (*walk).as_ray = 1u;
    }
    if (*walk).as_ray == 1u {
        return;
    }

    let back = max((*walk).beam.front.radius_u, (*walk).beam.front.radius_v) + segment.length;
    let route = Route(segment_at(segment, segment.length), back, segment.direction, onward, next.direction);
    let cone = last_cone();
    let radius = region_radius(cone, route);

    // The two walls of a corner or a door are one obstacle, whose region is at the first of them.
    if inside_walls(segment, next, radius) {
        return;
    }
    var walls = array(planes(segment_item(next)).surface, NOWHERE);
    var own_field = (*walk).scattered;
    var last = next;
    var beyond = after((*walk).beam.segment + 1u);
    var far = segment.length;
    if inside_walls(next, beyond, radius) {
        walls[1] = planes(segment_item(beyond)).surface;
        own_field = surface_scatter(segment_item(beyond), own_field, next.direction, false);
        last = beyond;
        beyond = after((*walk).beam.segment + 2u);
        far += next.length;
    }

    // The surface's rim, wherever the cone covers its plane.
    let rise = abs(dot(walls[0].xyz, segment.direction));
    let near = max(segment.length - radius / (rise + cone.slope), 0.0);
    far += min(radius / max(rise - cone.slope, 1e-3), last.length + radius);
    (*walk).region = region_new(own_field, route, vec2f(near, far), 0u);
    let own = select(OWN_TRANSMITTED, OWN_REFLECTED, reflects);
    begin(Scan(cone, route, vec4f(), vec4f(), walls, near, far, own, NONE, vec3f()), last, beyond);
}

fn inside_walls(within: Segment, beyond: Segment, radius: f32) -> bool {
    return (segment_kind(within) == TRANSMITTED) & (segment_kind(beyond) == TRANSMITTED) & (within.length < 2.0 * radius);
}

// `passage_over` and `diffract` each need most of the registers, so little is kept across them.
fn arrive_at_edge() {
    let walk = &slots[here()].walk;
    let edge = segment_item(next);
    let wedge = wedges(edge);
    start_leg((*walk).beam.segment + 1u);
    let onward = (*walk).remaining;
    let beam = (*walk).beam;
    let fork = &forks[place_of(beam.diffractions)];
    (*fork).beam = beam;
    (*fork).known = 1u;

    let along = wedge_approach(wedge, segment.origin, segment.direction).y;
    let pivot = wedge_at(wedge, along);
    let front = front_advanced(beam.front, segment.length);
    let arriving = front_ray_at(front, segment.direction, pivot - segment_at(segment, segment.length));
    let back = front_source_distance(front, wedge.direction, onward);
    // The ray starts a little off this edge, or at another one if the wave has run over a body.
    let to_target = next.origin - pivot + onward * next.direction;
    let route = Route(pivot, back, arriving, length(to_target), normalize(to_target));
    open_at_edge(route, along);

    let passage = passage_over(edge, pivot, -back * arriving, to_target, segment.direction);
    if !passage.exists {
        (*walk).region.open = 0u;
        stage = after_trace(slots[here()].path);
        return;
    }
    (*walk).run_length = passage.length;
    let spread = sqrt(back * onward / (passage.back * passage.onward));
    let factor = (back + route.onward) * passage_spreading(passage) * delay(params.wavenumber * passage.extra);
    let field = diffract(field_turned((*walk).beam.field, segment.direction, arriving), passage);
    (*walk).scattered = field_scaled(field_turned(field, passage.leaving, next.direction), spread * ONE);
    region_add(field_scaled(field, factor));
}

// Opens the region of the edge that the path takes, with no term yet, and starts its scan.
fn open_at_edge(route: Route, along: f32) {
    let edge = segment_item(next);
    let wedge = wedges(edge);
    let cone = last_cone();
    let radius = region_radius(cone, route);
    let reach = max(footprint(cone, radius, wedge), vec2f(radius));
    let near = max(segment.length - reach.x, 0.0);
    let far = segment.length + reach.y;
    let chord = cone_chord(cone, wedge.anchor, wedge.direction, wedge.span, near, far);
    let extent = max(abs(chord.x - along), abs(chord.y - along)) * length(wedge_section(wedge, route.incoming));

    // Along a face to its far edge, the other terms of this region are that edge's own.
    let beyond = after(slots[here()].walk.beam.segment + 1u);
    let ahead = faces_at(beyond);
    let open = min(abs(height(ahead[0], route.pivot)), abs(height(ahead[1], route.pivot))) >= flush(route.pivot);
    var region = region_new(Field(), route, vec2f(near, far), u32(open));
    region.extent.x = select(0.0, extent, chord.x <= chord.y);
    slots[here()].walk.region = region;
    if open {
        begin(Scan(cone, route, vec4f(), vec4f(), array(NOWHERE, NOWHERE), near, far, OWN_DIFFRACTED, edge, vec3f()), next, beyond);
        name_facets(edge, route.pivot);
    }
}
