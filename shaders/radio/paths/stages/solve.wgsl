// Where a sequence's path lies. Images give its reflections, and its length is convex in its points on edges.

import host::geometry::{DIFFRACTED, EMITTED, NEAR_FIELD, REFLECTED};
import host::kernel::{GROUP_SIZE, STAGE_LAND, STAGE_MEND, STAGE_SOLVE, STAGE_SOURCE};
import host::math::NONE;
import host::paths::{KELLER_TOLERANCE, KNOTS, Knot, MOST_ITERATIONS, Request, Vertex};
import host::physics::FARTHEST_CORNER;
import host::tables::{mirrors, wedges};
import package::common::geometry::ray::{height, slack};
import package::common::geometry::wedge::{flush, wedge_holds, wedge_section};
import package::common::gpu::budget::{budget, steps};
import package::common::gpu::queue::{finish, slot, take};
import package::common::math::vector::squared;
import package::radio::paths::state::{measured, sequences, setup, slots, vertices};

// A candidate has two for each of its places.
@group(0) @binding(KNOTS) var<storage, read_write> knots: array<Knot>;

fn knot_point(knot: Knot) -> vec3f {
    return knot.anchor + knot.along * knot.direction;
}

fn knot_image(knot: Knot) -> vec3f {
    return knot.image_anchor + knot.along * knot.image_direction;
}

// Whether it lies in a corner, beyond which the path would be shorter. `slope` is that of the length.
fn is_held(place: u32, slope: f32) -> bool {
    let along = knots[place].along;
    return ((along <= knots[place].first) & (slope > 0.0)) | ((along >= knots[place].last) & (slope < 0.0));
}

fn mirrored(plane: vec4f, point: vec3f) -> vec3f {
    return point - 2.0 * height(plane, point) * plane.xyz;
}

// A line, with its image in the mirrors at the places from `first` to `end`, of which the first is the nearest.
fn knot_on(anchor: vec3f, direction: vec3f, first: u32, end: u32) -> Knot {
    var knot: Knot;
    knot.anchor = anchor;
    knot.direction = direction;
    knot.image_anchor = anchor;
    knot.image_direction = direction;
    for (var place = end; place > first; place--) {
        let plane = mirrors(sequences[place - 1u].first).plane;
        knot.image_anchor = mirrored(plane, knot.image_anchor);
        knot.image_direction = reflect(knot.image_direction, plane.xyz);
    }
    return knot;
}

// How far along a line a point lies, and how far from it.
fn cylindrical(point: vec3f, anchor: vec3f, direction: vec3f) -> vec2f {
    return vec2f(dot(point - anchor, direction), length(cross(point - anchor, direction)));
}

// Where the shortest way between two points, given so, crosses the line.
fn keller(source: vec2f, goal: vec2f) -> f32 {
    return (source.x * goal.y + goal.x * source.y) / max(source.y + goal.y, 1e-20);
}

// Each starts where it would be if no edge came after it. Returns the place of the last, which is the path's end.
fn tie_knots(request: Request) -> u32 {
    let end = request.first + request.count;
    // Until the path is unfolded, an edge's vertex holds the end's image as that edge sees it.
    var goal = request.end;
    var edges = 0u;
    for (var place = end; place > request.first; place--) {
        let own = sequences[place - 1u];
        if own.last == NONE {
            goal = mirrored(mirrors(own.first).plane, goal);
        } else {
            vertices[place - 1u].point = goal;
            edges++;
        }
    }
    var next = 2u * request.first;
    var first_mirror = request.first;
    var previous = request.start;
    for (var place = request.first; place < end; place++) {
        let own = sequences[place];
        if own.last == NONE {
            continue;
        }
        for (var side = 0u; side <= u32(own.last != own.first); side++) {
            let wedge = wedges(select(own.first, own.last, side == 1u));
            var knot = knot_on(wedge.anchor, wedge.direction, first_mirror, place);
            let along = keller(
                cylindrical(previous, knot.image_anchor, knot.image_direction),
                cylindrical(vertices[place].point, knot.anchor, knot.direction),
            );
            let corners = select(vec2f(-1e30, 1e30), wedge.span, wedge.free_ends > vec2f());
            let range = select(corners, wedge.span, edges > 1u);
            knot.first = corners.x;
            knot.last = corners.y;
            knot.along = clamp(along, range.x, range.y);
            previous = knot_point(knot);
            first_mirror = place + 1u;
            knots[next] = knot;
            next++;
        }
    }
    knots[next] = knot_on(request.end, vec3f(), first_mirror, end);
    return next;
}

const SETTLED = 0u;
// A corner holds a knot far from its Keller point.
const STRAINED = 1u;
const UNSETTLED = 2u;
// Two knots have met in a corner.
const COLLAPSED = 3u;

// Sets each knot's leg, and tells whether each meets an edge at the angle at which the next leaves it.
fn draw_legs(start: vec3f, first: u32, last: u32) -> u32 {
    var verdict = SETTLED;
    var previous = start;
    var direction = vec3f();
    var cosine = 0.0;
    var before = 0.0;
    for (var place = first; place <= last; place++) {
        let knot = knots[place];
        let leg = knot_image(knot) - previous;
        knots[place].leg = leg;
        let after = max(length(leg), 1e-30);
        if place > first {
            let curvature = 1.0 / before + 1.0 / after;
            let cos_out = dot(leg, direction) / after;
            let slope = cosine - cos_out;
            let is_near = slope * slope <= 2.0 * FARTHEST_CORNER * setup.wavelength * curvature * (1.0 - cosine * cos_out);
            let free = select(UNSETTLED, SETTLED, abs(slope) <= KELLER_TOLERANCE + slack(previous) * curvature);
            let own = select(free, select(STRAINED, SETTLED, is_near), is_held(place - 1u, slope));
            verdict = max(verdict, select(own, COLLAPSED, min(before, after) <= 1e-30));
        }
        previous = knot_point(knot);
        direction = knot.direction;
        cosine = dot(leg, knot.image_direction) / after;
        before = after;
    }
    return verdict;
}

// Solves for the step, with the legs' stiffness (I − `newton` ûûᵀ) / s. Returns whether it is a small one.
fn find_shifts(first: u32, last: u32, newton: f32) -> bool {
    var lower = 0.0;
    var upper = 0.0;
    var shift = 0.0;
    for (var place = first; place < last; place++) {
        let arriving = measured(knots[place].leg);
        let leaving = measured(knots[place + 1u].leg);
        let direction = knots[place].direction;
        let next = knots[place + 1u].image_direction;
        let cos_in = dot(arriving.xyz, knots[place].image_direction);
        let cos_out = dot(leaving.xyz, direction);
        let diagonal = (1.0 - newton * cos_in * cos_in) / arriving.w + (1.0 - newton * cos_out * cos_out) / leaving.w;
        let beside = (newton * cos_out * dot(leaving.xyz, next) - dot(direction, next)) / leaving.w;
        let pivot = select(max(diagonal - lower * upper, 1e-7 * diagonal), 1e30, is_held(place, cos_in - cos_out));
        upper = beside / pivot;
        shift = (cos_out - cos_in - lower * shift) / pivot;
        lower = beside;
        knots[place].upper = upper;
        knots[place].shift = shift;
    }
    var is_small = true;
    shift = 0.0;
    for (var end = last + 1u; end > first; end--) {
        let place = end - 1u;
        var change = shift * knots[place].image_direction;
        if place > first {
            shift = knots[place - 1u].shift - knots[place - 1u].upper * shift;
            knots[place - 1u].shift = shift;
            change -= shift * knots[place - 1u].direction;
        }
        is_small &= squared(change) <= 0.25 * squared(knots[place].leg);
    }
    return is_small;
}

// Newton's step is safe while it turns no leg far. Weiszfeld's is slower, but never lengthens the path.
fn slide(first: u32, last: u32) {
    var is_small = false;
    for (var method = 0u; (method < 2u) & !is_small; method++) {
        is_small = find_shifts(first, last, f32(1u - method));
    }
    for (var place = first; place < last; place++) {
        knots[place].along = clamp(knots[place].along + knots[place].shift, knots[place].first, knots[place].last);
    }
    steps += 6u * (last - first + 1u);
}

// Folds each leg back up at its mirrors. False if the path misses an edge or a plane.
fn unfold(request: Request) -> bool {
    let end = request.first + request.count;
    var next = 2u * request.first;
    var start = request.start;
    var left = NONE;
    var starts_leg = true;
    var goal: vec3f;
    var arriving: vec3f;
    var whole: f32;
    var remaining: f32;
    for (var place = request.first; place <= end; place++) {
        let own = sequences[place];
        let point = knot_point(knots[next]);
        if starts_leg {
            let leg = knots[next].leg;
            if left != NONE && length(wedge_section(wedges(left), leg)) < NEAR_FIELD * setup.wavelength {
                return false;
            }
            let way = measured(leg);
            goal = knot_image(knots[next]);
            arriving = way.xyz;
            whole = way.w;
            remaining = way.w;
        }
        if (own.last == NONE) & (place < end) {
            let plane = mirrors(own.first).plane;
            let before = height(plane, start);
            let beyond = height(plane, goal);
            // An edge's own faces reflect within its coefficient.
            if (before * beyond >= 0.0)
                | (abs(before) <= select(0.0, flush(start), starts_leg & (left != NONE)))
                | (abs(beyond) <= select(0.0, flush(point), sequences[place + 1u].last != NONE)) {
                return false;
            }
            // As weighted sums, these keep their digits when one end is a satellite.
            let share = before / (before - beyond);
            let rest = beyond / (beyond - before);
            start = rest * start + share * goal;
            vertices[place] = Vertex(start, 4u * own.first + REFLECTED, arriving, share * remaining, start, 0u);
            goal -= 2.0 * beyond * plane.xyz;
            arriving = reflect(arriving, plane.xyz);
            remaining *= rest;
            starts_leg = false;
            continue;
        }
        var vertex = Vertex(point, EMITTED, arriving, remaining, point, 0u);
        if place < end {
            let wedge = wedges(own.first);
            let sin_beta = length(wedge_section(wedge, arriving));
            if whole * sin_beta < NEAR_FIELD * setup.wavelength
                || !wedge_holds(wedge, knots[next].along, setup.wavelength) {
                return false;
            }
            next += u32(own.last != own.first);
            vertex.start = 4u * own.first + DIFFRACTED;
            vertex.exit = knot_point(knots[next]);
            vertex.last = own.last;
            next++;
        }
        vertices[place] = vertex;
        start = vertex.exit;
        left = own.last;
        starts_leg = true;
    }
    return true;
}

fn run() -> u32 {
    let trial = &slots[slot].trial;
    let request = (*trial).request;
    let first = 2u * request.first;
    var iteration = (*trial).iteration;
    if iteration == 0u {
        (*trial).last_knot = tie_knots(request);
    }
    let last = (*trial).last_knot;
    var verdict = UNSETTLED;
    while (iteration < MOST_ITERATIONS) & (steps < budget) {
        verdict = draw_legs(request.start, first, last);
        if verdict != UNSETTLED {
            break;
        }
        slide(first, last);
        iteration++;
    }
    let goes_on = (verdict == UNSETTLED) & (iteration < MOST_ITERATIONS);
    (*trial).iteration = select(0u, iteration, goes_on);
    if verdict == SETTLED && unfold(request) {
        return select(STAGE_LAND, STAGE_MEND, last > first);
    }
    return select(STAGE_SOURCE, STAGE_SOLVE, goes_on);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
