// Carries the beam along a path that has reached the sensor, and sets up each scan for regions.

import host::coverage::{
    Beam, CENSUS_STRIDE, FIRST_STRIDE, LIMIT_MARGIN, Member, NOWHERE, OWN_PASSING, Route, Scan, TASK_ARRIVE,
    TASK_DEPART, TASK_LAUNCH, TASK_LEAVE, TASK_NARROW, TASK_WIDE,
};
import host::geometry::{Cone, DIFFRACTED, REFLECTED, Segment};
import host::kernel::{GROUP_SIZE, STAGE_BALLISTIC, STAGE_CONE, STAGE_PROPAGATE};
import host::math::NONE;
import host::tables::{planes, wedges};
import package::common::geometry::cone::{cone_around, cone_radius};
import package::common::geometry::ray::plane_through;
import package::common::geometry::segment::{leaves_surface, segment_at, segment_item, segment_kind};
import package::common::geometry::wedge::{core_radius, wedge_normal};
import package::common::math::elementary::signum;
import package::common::physics::front::{front_advanced, front_diffracted, front_emitted, front_reflected};
import package::radio::antenna::antenna_field;
import package::radio::coverage::envelope::{fit, narrowest};
import package::radio::coverage::region::{filter_width, region_radius, relevance};
import package::radio::coverage::state::{
    finish_path, forks, here, place_of, segment_place, segments, slots, take_path, walked,
};
import package::radio::coverage::vertex::arrive;
import package::radio::params::params;

// The walk's current segment, the one after it, and the stage that it needs next.
var<private> segment: Segment;
var<private> next: Segment;
var<private> stage = STAGE_PROPAGATE;

fn run() -> u32 {
    let walk = &slots[here()].walk;
    filter_width = (*walk).filter_width;
    if (*walk).task == TASK_LAUNCH {
        launch();
    }
    // The tasks come in the order in which they lead to each other, so lanes stay together.
    while stage == STAGE_PROPAGATE {
        if (*walk).task == TASK_LEAVE {
            leave();
        }
        segment = walked((*walk).beam.segment);
        next = after((*walk).beam.segment);
        if (*walk).task == TASK_DEPART {
            depart();
        }
        if stage == STAGE_PROPAGATE {
            if (*walk).task == TASK_ARRIVE {
                arrive();
            } else {
                pass_edges();
            }
        }
    }
    if stage == STAGE_CONE {
        (*walk).batch.last = Member(-1.0, 0u);
    }
    return stage;
}

// The segment after `index`. The sensor, like the antenna, is a point with no surface.
fn after(index: u32) -> Segment {
    if index < slots[here()].path.depth {
        return walked(index + 1u);
    }
    return Segment();
}

// Starts the leg that runs from segment `first` to the next edge or the sensor.
fn start_leg(first: u32) {
    let depth = slots[here()].path.depth;
    var last = first;
    var sum = walked(first).length;
    for (var piece = after(first); leaves_surface(piece); piece = after(last)) {
        last++;
        sum += piece.length;
    }
    filter_width = select(2.0 * core_radius(sum), params.sensor.filter_width, last == depth);
    slots[here()].walk.remaining = sum;
    slots[here()].walk.leg_depth = min(depth, last + 1u);
    slots[here()].walk.filter_width = filter_width;
}

// The cone at the end of the current segment.
fn last_cone() -> Cone {
    let walk = &slots[here()].walk;
    return cone_around(segment, (*walk).beam.front, select((*walk).beam.envelope, narrowest(), (*walk).beam.stride > 0.0));
}

// The plane that bounds a segment at `point`, where `vertex` starts, with `inward` on its front.
fn gate(vertex: Segment, point: vec3f, inward: vec3f) -> vec4f {
    if !leaves_surface(vertex) {
        return plane_through(point, inward);
    }
    let plane = planes(segment_item(vertex)).surface;
    return plane * signum(dot(plane.xyz, inward));
}

// The planes of the wedge's faces, if `vertex` starts on an edge.
fn faces_at(vertex: Segment) -> array<vec4f, 2> {
    if segment_kind(vertex) != DIFFRACTED {
        return array(NOWHERE, NOWHERE);
    }
    let wedge = wedges(segment_item(vertex));
    return array(plane_through(wedge.anchor, wedge_normal(wedge, 0u)), plane_through(wedge.anchor, wedge_normal(wedge, 1u)));
}

// Starts a scan, which runs from the current segment's origin to where `last` ends and `beyond` starts.
fn begin(draft: Scan, last: Segment, beyond: Segment) {
    var scan = draft;
    scan.entry = gate(segment, segment.origin, segment.direction);
    scan.exit = gate(beyond, segment_at(last, last.length), -last.direction);
    scan.near = max(scan.near, 0.0);
    let route = scan.route;
    if scan.own == OWN_PASSING {
        // The Fresnel zone is widest half way from the farther caustic to the target.
        let behind = max(slots[here()].walk.beam.front.radius_u, slots[here()].walk.beam.front.radius_v);
        let widest = min(max(0.5 * (route.onward - behind), 0.0), scan.far);
        let parts = relevance(behind + widest, route.onward - widest);
        scan.limit = vec3f(parts.x, parts.y * route.onward, parts.y);
    } else {
        let beside = distance(route.pivot, segment_at(segment, segment.length));
        scan.limit.x = region_radius(scan.cone, route) * LIMIT_MARGIN + beside;
    }
    slots[here()].walk.scan = scan;
    stage = STAGE_CONE;
}

fn launch() {
    let walk = &slots[here()].walk;
    let direction = segments[segment_place(0u)].direction;
    (*walk).launch = direction;
    (*walk).region.open = 0u;
    (*walk).census = vec4f();
    (*walk).regions = 0u;
    (*walk).as_ray = 0u;
    (*walk).measured = u32(slots[here()].path.key.x % CENSUS_STRIDE == 0u);
    var known = slots[here()].path.diffractions;
    while known > 0u && forks[place_of(known - 1u)].known == 0u {
        known--;
    }
    if known > 0u {
        (*walk).beam = forks[place_of(known - 1u)].beam;
        (*walk).task = TASK_ARRIVE;
    } else {
        (*walk).beam = Beam(antenna_field(direction), front_emitted(direction), narrowest(), 0u, 0u, 1.0, 0.0);
        (*walk).task = TASK_DEPART;
        start_leg(0u);
    }
}

fn depart() {
    let walk = &slots[here()].walk;
    // An edge that the path passes takes power only if the depth limit lets it send that power on.
    if ((*walk).as_ray == 1u) | ((*walk).leg_depth == params.max_depth) {
        (*walk).task = TASK_ARRIVE;
        return;
    }
    (*walk).resume = 0.0;
    if (*walk).beam.stride == 0.0 {
        (*walk).task = TASK_WIDE;
        return;
    }
    (*walk).beam.stride = f32(FIRST_STRIDE) * params.wavelength;
    (*walk).task = TASK_NARROW;
    stage = STAGE_BALLISTIC;
}

// Scans the segment for edges that the path passes: its ballistic part, and then the rest.
fn pass_edges() {
    let walk = &slots[here()].walk;
    let narrow = (*walk).task == TASK_NARROW;
    let near = select((*walk).resume, 0.0, narrow);
    var far = select(segment.length, (*walk).resume, narrow);
    let cone = cone_around(segment, (*walk).beam.front, select((*walk).beam.envelope, narrowest(), narrow));
    (*walk).task = select(TASK_ARRIVE, TASK_WIDE, far < segment.length);
    // A slanting surface at the segment's end leaves room for edges beside and beyond the hit.
    far = select(min((*walk).remaining, far + 2.0 * cone_radius(cone, far)), far, far < segment.length);
    let route = Route(segment.origin, 0.0, segment.direction, (*walk).remaining, segment.direction);
    begin(Scan(cone, route, vec4f(), vec4f(), faces_at(next), near, far, OWN_PASSING, NONE, vec3f()), segment, next);
}

fn leave() {
    let walk = &slots[here()].walk;
    let leaving = walked((*walk).beam.segment + 1u);
    var front = front_advanced((*walk).beam.front, walked((*walk).beam.segment).length);
    if segment_kind(leaving) == REFLECTED {
        front = front_reflected(front, planes(segment_item(leaving)).surface.xyz);
    } else if segment_kind(leaving) == DIFFRACTED {
        front = front_diffracted(front, wedges(segment_item(leaving)).direction, leaving.direction, (*walk).run_length);
        (*walk).beam.envelope = fit((*walk).region.extent);
        (*walk).beam.stride = f32(FIRST_STRIDE) * params.wavelength;
        (*walk).beam.diffractions++;
    }
    (*walk).beam.field = (*walk).scattered;
    (*walk).beam.front = front;
    (*walk).beam.segment++;
    (*walk).task = TASK_DEPART;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_path(id.x) {
        finish_path(run());
    }
}
