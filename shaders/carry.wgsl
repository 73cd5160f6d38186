// Carries the beam along a path that has reached the sensor, and sets up each scan for regions.
// src/cpu/carry.rs explains how.

// The statistics measure one path in this many.
const CENSUS_STRIDE = 64u;

// The cone still widens beyond a vertex, so its scan reaches this much farther to the side.
const LIMIT_MARGIN = 1.25;

// A plane that holds no point.
const NOWHERE = vec4f(0.0, 0.0, 0.0, 1e30);

// The walk's current segment, the one after it, and the stage that it needs next.
var<private> segment: Segment;
var<private> next: Segment;
var<private> stage = STAGE_CARRY;

fn run() -> u32 {
    let walk = &slots[slot].walk;
    grain = (*walk).grain;
    if (*walk).task == TASK_LAUNCH {
        launch();
    }
    // The tasks come in the order in which they lead to each other, so lanes stay together.
    while stage == STAGE_CARRY {
        if (*walk).task == TASK_LEAVE {
            leave();
        }
        segment = walked((*walk).beam.segment);
        next = after((*walk).beam.segment);
        if (*walk).task == TASK_DEPART {
            depart();
        }
        if stage == STAGE_CARRY {
            if (*walk).task == TASK_ARRIVE {
                arrive();
            } else {
                pass_edges();
            }
        }
    }
    if stage == STAGE_CONE {
        (*walk).scan = scan;
        (*walk).batch.last = Member(-1.0, 0u);
    }
    return stage;
}

// The segment after `index`. The sensor, like the antenna, is a point with no surface.
fn after(index: u32) -> Segment {
    if index < slots[slot].path.depth {
        return walked(index + 1u);
    }
    return Segment();
}

// Starts the leg that runs from segment `first` to the next edge or the sensor.
fn start_leg(first: u32) {
    let depth = slots[slot].path.depth;
    var last = first;
    var sum = walked(first).length;
    for (var piece = after(first); leaves_surface(piece); piece = after(last)) {
        last++;
        sum += piece.length;
    }
    grain = select(2.0 * core_radius(sum), params.sensor.grain, last == depth);
    slots[slot].walk.remaining = sum;
    slots[slot].walk.leg_depth = min(depth, last + 1u);
    slots[slot].walk.grain = grain;
}

// The cone at the end of the current segment.
fn last_cone() -> Cone {
    let walk = &slots[slot].walk;
    return cone_around(segment, (*walk).beam.front, select((*walk).beam.envelope, narrowest(), (*walk).beam.stride > 0.0));
}

// The plane that bounds a segment at `point`, where `vertex` starts, with `inward` on its front.
fn gate(vertex: Segment, point: vec3f, inward: vec3f) -> vec4f {
    if !leaves_surface(vertex) {
        return plane_through(point, inward);
    }
    let plane = planes[segment_item(vertex)].surface;
    return plane * signum(dot(plane.xyz, inward));
}

// The planes of the wedge's faces, if `vertex` starts on an edge.
fn faces_at(vertex: Segment) -> array<vec4f, 2> {
    if segment_kind(vertex) != DIFFRACTED {
        return array(NOWHERE, NOWHERE);
    }
    let wedge = wedges[segment_item(vertex)];
    return array(plane_through(wedge.anchor, wedge_normal(wedge, 0u)), plane_through(wedge.anchor, wedge_normal(wedge, 1u)));
}

// Starts `scan`, which runs from the current segment's origin to where `last` ends and `beyond` starts.
fn begin(last: Segment, beyond: Segment) {
    scan.entry = gate(segment, segment.origin, segment.direction);
    scan.exit = gate(beyond, segment_at(last, last.length), -last.direction);
    scan.near = max(scan.near, 0.0);
    let route = scan.route;
    if scan.own == OWN_PASSING {
        // The Fresnel zone is widest half way from the farther caustic to the target.
        let behind = max(slots[slot].walk.beam.front.radius_u, slots[slot].walk.beam.front.radius_v);
        let widest = min(max(0.5 * (route.onward - behind), 0.0), scan.far);
        let parts = relevance(behind + widest, route.onward - widest);
        scan.limit = vec3f(parts.x, parts.y * route.onward, parts.y);
    } else {
        let beside = distance(route.pivot, segment_at(segment, segment.length));
        scan.limit.x = region_radius(scan.cone, route) * LIMIT_MARGIN + beside;
    }
    stage = STAGE_CONE;
}

fn launch() {
    let walk = &slots[slot].walk;
    let direction = segments[place_of(0u)].direction;
    (*walk).launch = direction;
    (*walk).region.open = 0u;
    (*walk).census = vec4f();
    (*walk).regions = 0u;
    (*walk).measured = u32(slots[slot].path.key.x % CENSUS_STRIDE == 0u);
    var known = slots[slot].path.diffractions;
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
    let walk = &slots[slot].walk;
    // An edge that the path passes takes power only if the depth limit lets it send that power on.
    if params.diffraction == 0u || (*walk).leg_depth == params.max_depth {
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
    let walk = &slots[slot].walk;
    let narrow = (*walk).task == TASK_NARROW;
    let near = select((*walk).resume, 0.0, narrow);
    var far = select(segment.length, (*walk).resume, narrow);
    let cone = cone_around(segment, (*walk).beam.front, select((*walk).beam.envelope, narrowest(), narrow));
    (*walk).task = select(TASK_ARRIVE, TASK_WIDE, far < segment.length);
    // A slanting surface at the segment's end leaves room for edges beside and beyond the hit.
    far = select(min((*walk).remaining, far + 2.0 * cone_radius(cone, far)), far, far < segment.length);
    let route = Route(segment.origin, 0.0, segment.direction, (*walk).remaining, segment.direction);
    scan = Scan(cone, route, vec4f(), vec4f(), faces_at(next), near, far, OWN_PASSING, NONE, vec3f());
    begin(segment, next);
}

fn arrive() {
    let walk = &slots[slot].walk;
    if (*walk).beam.segment == slots[slot].path.depth {
        stage = STAGE_DEPOSIT;
        return;
    }
    (*walk).task = TASK_LEAVE;
    if segment_kind(next) == DIFFRACTED {
        arrive_at_edge();
        return;
    }

    let reflects = segment_kind(next) == REFLECTED;
    let onward = max((*walk).remaining - segment.length, next.length);
    (*walk).remaining = onward;
    (*walk).scattered = surface_scatter(segment_item(next), (*walk).beam.field, segment.direction, reflects);
    if !reflects || params.diffraction == 0u {
        return;
    }

    // The mirror's rim, wherever the cone covers its plane.
    let plane = planes[segment_item(next)].surface;
    let back = max((*walk).beam.front.radius_u, (*walk).beam.front.radius_v) + segment.length;
    let route = Route(segment_at(segment, segment.length), back, segment.direction, onward, next.direction);
    let cone = last_cone();
    let radius = region_radius(cone, route);
    let rise = abs(dot(plane.xyz, segment.direction));
    let near = segment.length - radius / (rise + cone.slope);
    let far = segment.length + min(radius / max(rise - cone.slope, 1e-3), next.length + radius);
    scan = Scan(cone, route, vec4f(), vec4f(), array(plane, NOWHERE), near, far, OWN_REFLECTED, NONE, vec3f());
    begin(next, after((*walk).beam.segment + 1u));
}

fn arrive_at_edge() {
    let walk = &slots[slot].walk;
    let wedge = wedges[segment_item(next)];
    let cone = last_cone();
    start_leg((*walk).beam.segment + 1u);
    let onward = (*walk).remaining;
    let fork = &forks[place_of((*walk).beam.diffractions)];
    (*fork).beam = (*walk).beam;
    (*fork).known = 1u;

    let along = dot(next.origin - wedge.anchor, wedge.direction);
    let pivot = wedge_at(wedge, along);
    let front = front_advanced((*walk).beam.front, segment.length);
    let arriving = front_ray_at(front, segment.direction, pivot - segment_at(segment, segment.length));
    let back = front_source_distance(front, wedge.direction, onward);
    let tolerance = flush(pivot);
    var incidence = wedge_incidence(wedge, -front.radius_v * arriving, segment.direction, tolerance);
    if incidence.azimuth > wedge.angle {
        incidence.azimuth = wedge_open_azimuth(wedge, -arriving);
    }
    let distance = back * onward / (back + onward);
    let passage = Passage(arriving, next.direction, incidence, wedge_open_azimuth(wedge, next.direction), distance);
    let scattered = diffract(field_turned((*walk).beam.field, segment.direction, arriving), wedge, passage);
    (*walk).scattered = scattered;

    let route = Route(pivot, back, arriving, onward, next.direction);
    let radius = region_radius(cone, route);
    let reach = max(footprint(cone, radius, wedge), vec2f(radius));
    let near = max(segment.length - reach.x, 0.0);
    let far = segment.length + reach.y;
    open_region(field_scaled(scattered, ONE * inverseSqrt(distance)), route, vec2f(near, far));
    let chord = cone_chord(cone, wedge.anchor, wedge.direction, wedge.span, near, far);
    if chord.x <= chord.y {
        region.extent.x = max(abs(chord.x - along), abs(chord.y - along)) * length(wedge_section(wedge, arriving));
    }
    // Along a face to its far edge, the other terms of this region are that edge's own.
    let beyond = after((*walk).beam.segment + 1u);
    let ahead = faces_at(beyond);
    if min(abs(height(ahead[0], pivot)), abs(height(ahead[1], pivot))) < tolerance {
        region.open = 0u;
    } else {
        let edge = segment_item(next);
        scan = Scan(cone, route, vec4f(), vec4f(), array(NOWHERE, NOWHERE), near, far, OWN_DIFFRACTED, edge, vec3f());
        begin(next, beyond);
        name_facets(wedge, pivot);
    }
    (*walk).region = region;
}

fn leave() {
    let walk = &slots[slot].walk;
    let leaving = walked((*walk).beam.segment + 1u);
    var front = front_advanced((*walk).beam.front, walked((*walk).beam.segment).length);
    if segment_kind(leaving) == REFLECTED {
        front = front_reflected(front, planes[segment_item(leaving)].surface.xyz);
    } else if segment_kind(leaving) == DIFFRACTED {
        front = front_diffracted(front, wedges[segment_item(leaving)].direction, leaving.direction);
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
    if take(id.x) {
        finish(run());
    }
}
