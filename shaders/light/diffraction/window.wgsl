// The window round a ray, within which edges diffract together.

import host::geometry::{Cone, Wedge};
import host::light::{DEPTH, EDGE_ON, INFINITE, LEG_PUPIL, LEG_RAY, LEG_WAVE, Leg, OWNER_LAMP, Region};
import host::math::TAU;
import package::common::geometry::ray::ray_new;
import package::common::gpu::queue::slot;
import package::common::math::elementary::from_angle;
import package::common::math::vector::{frame, largest, perp, unit_or};
import package::light::diffraction::fraunhofer::measure;
import package::light::setup::setup;
import package::light::state::{edge_at, slots};
import package::light::surface::clearance;

struct Stretch {
    ends: vec4f,
    depths: vec2f,
    clipped: bool,
    found: bool,
}

// A point of the outline: the number of an edge, and a share of the way along it.
struct Place {
    index: u32,
    share: f32,
    // Where it was drawn for a point that the ray is to land on, the density of landing there.
    total: f32,
}

// A ray of the same wave at the window, and its direction's part across the leg.
struct Neighbour {
    origin: vec3f,
    tilt: vec2f,
}

fn draw_passage(leg: Leg, random: vec2f) -> vec2f {
    if leg.beam > 0.0 {
        let place = (leg.offset * frame(leg.direction)).xy / leg.beam;
        return place * (0.9999 / max(length(place), 0.9999));
    }
    return sqrt(max(1.0 - pow(1.0 - random.x, 1.0 / 3.0), 0.0)) * from_angle(TAU * random.y);
}

fn widest_window() -> f32 {
    return setup.window * sqrt(2.0 * setup.radius);
}

fn scattered_leg() -> Leg {
    var leg: Leg;
    leg.kind = select(LEG_RAY, LEG_WAVE, setup.gap > 0.0);
    leg.coherence = INFINITE;
    return leg;
}

fn pupil_leg() -> Leg {
    var leg: Leg;
    leg.origin = setup.position;
    leg.kind = select(LEG_RAY, LEG_PUPIL, setup.gap > 0.0);
    leg.source = INFINITE;
    leg.beam = widest_window();
    leg.coherence = INFINITE;
    return leg;
}

fn turned_leg(region: Region) -> Leg {
    var leg: Leg;
    leg.kind = LEG_WAVE;
    leg.start = 2.0 * region.radius;
    leg.coherence = select(INFINITE, 0.0, region.owner == OWNER_LAMP);
    return leg;
}

// The depths at which a region may start, on a ray that is free up to `blocked`.
fn leg_range(leg: Leg, blocked: f32) -> vec2f {
    var range = vec2f(max(leg.start, leg.coherence), min(leg.end, blocked - DEPTH * radius_at(leg, blocked)));
    if range.x >= range.y {
        range = vec2f(INFINITE, 0.0);
    }
    let inverse = ray_new(leg.origin, leg.direction).inverse;
    let low = (setup.gap_low - leg.origin) * inverse;
    let high = (setup.gap_high - leg.origin) * inverse;
    let within = vec2f(largest(min(low, high)), -largest(-max(low, high)));
    let clear = DEPTH * DEPTH * setup.window * setup.window;
    let first = max(max(leg.start, within.x - 2.0 * widest_window()), clear - leg.source);
    let last = min(min(leg.coherence, within.y + 2.0 * widest_window()), leg.end - max(clear, DEPTH * leg.beam));
    return select(range, vec2f(first, max(last, range.y)), (setup.gap > 0.0) & (within.x <= within.y) & (first < last));
}

fn radius_at(leg: Leg, depth: f32) -> f32 {
    let rest = select(INFINITE, max(leg.end - depth, 1e-12), depth < leg.coherence);
    return select(setup.window * sqrt(min(min(leg.source + depth, rest), 2.0 * setup.radius)), leg.beam, leg.beam > 0.0);
}

fn cylinder(leg: Leg, origin: vec3f, radius: f32) -> Cone {
    let axes = frame(leg.direction);
    var cone: Cone;
    cone.origin = origin;
    cone.radius = radius;
    cone.direction = leg.direction;
    cone.x_axis = axes[0];
    cone.y_axis = axes[1];
    return cone;
}

fn leg_cone(leg: Leg, far: f32) -> Cone {
    let widest = select(far, max(min(far, 0.5 * (leg.end - leg.source)), 0.0), far < leg.coherence);
    return cylinder(leg, leg.origin, (1.0 + length(leg.passage)) * radius_at(leg, widest));
}

// The part of an edge that bounds the light in the window, within a range of depths.
fn silhouette(leg: Leg, wedge: Wedge, range: vec2f, plane: f32) -> Stretch {
    // The edges of the face that has just mirrored the ray have diffracted its light already.
    let normals = mat2x3f(cross(wedge.direction, wedge.tangents[0].xyz), cross(wedge.direction, wedge.tangents[1].xyz));
    let on_face = abs((wedge.anchor - leg.origin) * normals) < vec2f(3.0 * clearance(leg.origin));
    if leg.source > 0.0 && any(on_face & (abs(leg.direction * normals) > vec2f(0.05))) {
        return Stretch();
    }
    let axes = frame(leg.direction);
    let anchor = (wedge.anchor - leg.origin) * axes;
    let stride = wedge.direction * axes;
    let bounds = (range - anchor.z) / select(stride.z, 1e-12, abs(stride.z) < 1e-12);
    let span = vec2f(max(wedge.span.x, min(bounds.x, bounds.y)), min(wedge.span.y, max(bounds.x, bounds.y)));
    if span.x >= span.y || dot(stride.xy, stride.xy) < 1e-10 {
        return Stretch();
    }
    let closest = clamp(-dot(anchor.xy, stride.xy) / dot(stride.xy, stride.xy), span.x, span.y);
    let nearest = anchor + closest * stride;
    let from_source = max(leg.source + nearest.z, 1e-12);

    // The edge is a silhouette if both faces lie to one side of the light that grazes it.
    let light = vec3f(nearest.xy / from_source, 1.0);
    let normal = unit_or(cross(stride, light), vec3f());
    let tangents = mat2x3f(wedge.tangents[0].xyz * axes, wedge.tangents[1].xyz * axes);
    let sides = normal * tangents;
    let first_is_firm = abs(sides.x) > abs(sides.y);
    let firm = select(sides.y, sides.x, first_is_firm);
    let is_rear = select(tangents[0].z, tangents[1].z, first_is_firm) < 0.0;
    if !select(sides.x * sides.y > 0.0, is_rear, any(abs(sides) < vec2f(EDGE_ON))) || abs(firm) < EDGE_ON {
        return Stretch();
    }

    let depth = select(plane, nearest.z, plane < 0.0);
    let scale = (leg.source + depth) / (from_source * radius_at(leg, depth));
    let middle = leg.passage + scale * nearest.xy;
    let along = scale * (stride.xy - stride.z * light.xy);
    let foot = -dot(middle, along) / dot(along, along);
    let reach = (1.0 - dot(middle + foot * along, middle + foot * along)) / dot(along, along);
    if reach <= 0.0 {
        return Stretch();
    }
    let shrink = stride.z / from_source;
    let seen = (span - closest) / max(1.0 + shrink * (span - closest), vec2f(1e-6));
    let kept = vec2f(max(seen.x, foot - sqrt(reach)), min(seen.y, foot + sqrt(reach)));
    let order = select(kept.yx, kept, firm > 0.0);
    return Stretch(
        vec4f(middle + order.x * along, middle + order.y * along),
        nearest.z + stride.z * order / max(1.0 - shrink * order, vec2f(1e-6)),
        any(kept != seen) || any(span != wedge.span),
        (kept.y - kept.x) * length(along) >= 1e-6,
    );
}

fn ray_through(leg: Leg, region: Region, point: vec2f) -> Neighbour {
    let aside = region.radius * (point - region.passage);
    return Neighbour(leg.origin + frame(leg.direction) * vec3f(aside, region.far), aside / region.source);
}

// Where the subpath's ray passes its window.
fn window_point() -> vec3f {
    let track = &slots[slot].path.tracks[0];
    return track.leg.origin + track.region.far * track.leg.direction;
}

fn leg_margin(leg: Leg, region: Region) -> f32 {
    return clearance(max(abs(leg.origin), abs(leg.origin + region.far * leg.direction))) / region.radius;
}

// Puts the exit of a track's region at a place, and returns the subpath's ray that passes beside it.
fn leave_edge(track: u32, place: Place) -> Neighbour {
    let leg = slots[slot].path.tracks[0].leg;
    let region = &slots[slot].path.tracks[track].region;
    let edge = edge_at(place.index);
    region.exit = mix(edge.xy, edge.zw, place.share);
    return ray_through(leg, *region, region.exit + leg_margin(leg, *region) * perp(measure(edge).xy));
}
