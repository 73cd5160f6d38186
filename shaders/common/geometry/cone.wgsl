// Elliptical cones against edges and triangles.

import host::geometry::{Cone, Face, Segment};
import host::math::PI;
import host::physics::Front;
import host::tables::{faces, planes};
import package::common::geometry::ray::{encloses, height};
import package::common::math::elementary::signum;
import package::common::math::vector::{perp_dot, squared};

fn cone_around(segment: Segment, front: Front, envelope: vec4f) -> Cone {
    let radius = envelope.x + envelope.y * front.radius_v;
    return Cone(segment.origin, radius, segment.direction, envelope.y, front.u * envelope.z, front.v * envelope.w);
}

fn cone_radius(cone: Cone, depth: f32) -> f32 {
    return cone.radius + cone.slope * depth;
}

fn cone_depth(cone: Cone, point: vec3f) -> f32 {
    return dot(point - cone.origin, cone.direction);
}

// The part of the cone that is no wider than `radius` at `depth`.
fn cone_narrowed(cone: Cone, depth: f32, radius: f32) -> Cone {
    let scale = min(radius / cone_radius(cone, depth), 1.0);
    let x_axis = cone.x_axis * max(scale, 1.0 / length(cone.x_axis));
    let y_axis = cone.y_axis * max(scale, 1.0 / length(cone.y_axis));
    return Cone(cone.origin, cone.radius * scale, cone.direction, cone.slope * scale, x_axis, y_axis);
}

fn cone_area(cone: Cone, depth: f32) -> f32 {
    let radius = cone_radius(cone, depth);
    return PI * radius * radius / (length(cone.x_axis) * length(cone.y_axis));
}

// A vector in the coordinates in which the cone is circular, with depth as `z`.
fn cone_local(cone: Cone, vector: vec3f) -> vec3f {
    return vec3f(dot(vector, cone.x_axis), dot(vector, cone.y_axis), dot(vector, cone.direction));
}

fn cone_contains(cone: Cone, point: vec3f) -> bool {
    let local = cone_local(cone, point - cone.origin);
    return length(local.xy) <= cone_radius(cone, local.z);
}

// The part of the line `anchor + t direction`, for t in `span`, inside the frustum. If there is
// none, its end comes before its start.
fn cone_chord(cone: Cone, anchor: vec3f, direction: vec3f, span: vec2f, near: f32, far: f32) -> vec2f {
    let stride = cone_local(cone, direction);
    var point = cone_local(cone, anchor - cone.origin);
    // Measure from the span's point nearest the axis, where the quadratic cancels least.
    let across = dot(stride.xy, stride.xy);
    let shift = min(max(-dot(point.xy, stride.xy) / max(across, 1e-12), span.x), span.y);
    point += shift * stride;

    let to_ends = (vec2f(near, far) - point.z) / select(stride.z, 1e-12, abs(stride.z) < 1e-12);
    var low = max(span.x - shift, min(to_ends.x, to_ends.y));
    var high = min(span.y - shift, max(to_ends.x, to_ends.y));

    // Inside the double cone, a t² + 2 b t + c ≤ 0.
    let radius = cone_radius(cone, point.z);
    let growth = cone.slope * stride.z;
    let a = across - growth * growth;
    let b = dot(point.xy, stride.xy) - radius * growth;
    let c = dot(point.xy, point.xy) - radius * radius;
    let skew = perp_dot(point.xy, stride.xy);
    let opening = radius * stride.xy - growth * point.xy;
    let discriminant = dot(opening, opening) - skew * skew;
    let q = -(b + signum(b) * sqrt(max(discriminant, 0.0)));
    let roots = vec2f(q, c) / select(vec2f(a, q), vec2f(1e-20), abs(vec2f(a, q)) < vec2f(1e-20));
    let first = min(roots.x, roots.y);
    let second = max(roots.x, roots.y);
    if a > -1e-20 {
        low = max(low, first);
        high = min(high, second);
    } else if growth > 0.0 {
        low = max(low, second);
    } else {
        high = min(high, first);
    }
    return select(vec2f(1.0, 0.0), vec2f(low, high) + shift, discriminant >= 0.0 && low <= high);
}

fn cone_meets_line(cone: Cone, anchor: vec3f, direction: vec3f, span: vec2f, near: f32, far: f32) -> bool {
    let chord = cone_chord(cone, anchor, direction, span, near, far);
    return chord.x <= chord.y;
}

// The frustum's point that lies farthest along `normal`; `upward` points that way across the cone.
fn cone_extreme(cone: Cone, normal: vec3f, upward: vec3f, near: f32, far: f32) -> vec3f {
    let a = cone.origin + near * cone.direction + cone_radius(cone, near) * upward;
    let b = cone.origin + far * cone.direction + cone_radius(cone, far) * upward;
    return select(a, b, dot(normal, b - a) > 0.0);
}

// Whether the triangle cuts the cone's ellipse at `depth`: `cone_meets`, for a frustum of no length.
fn cone_cuts(cone: Cone, face: Face, depth: f32) -> bool {
    let center = cone.origin + depth * cone.direction;
    let a = cone_local(cone, face.a - center);
    let b = cone_local(cone, face.b - center);
    let c = cone_local(cone, face.c - center);
    // The corner that is alone on its side of the ellipse's plane comes first.
    let with_a = vec2(b.z > 0.0, c.z > 0.0) == vec2(a.z > 0.0);
    let alone = select(select(a, b, with_a.y), c, with_a.x);
    let first = select(b, a, with_a.y);
    let second = select(c, a, with_a.x);
    let shares = alone.z / select(alone.z - vec2f(first.z, second.z), vec2f(1.0), all(with_a));
    let start = mix(alone.xy, first.xy, shares.x);
    let stride = mix(alone.xy, second.xy, shares.y) - start;
    let nearest = start + saturate(-dot(start, stride) / max(dot(stride, stride), 1e-30)) * stride;
    let radius = cone_radius(cone, depth);
    return !all(with_a) & (dot(nearest, nearest) <= radius * radius);
}

// Whether the triangle and the frustum share a point. `near` may equal `far`.
fn cone_meets(cone: Cone, triangle: u32, near: f32, far: f32) -> bool {
    let face = faces(triangle);
    let whole = vec2f(0.0, 1.0);
    if cone_meets_line(cone, face.a, face.b - face.a, whole, near, far)
        || cone_meets_line(cone, face.b, face.c - face.b, whole, near, far)
        || cone_meets_line(cone, face.c, face.a - face.c, whole, near, far) {
        return true;
    }
    // With no side inside, the plane's cut through the frustum is all in or all out of the
    // triangle. One point decides: take it between the frustum's lowest and highest.
    let surface = planes(triangle).surface;
    let x = cone.x_axis / squared(cone.x_axis);
    let y = cone.y_axis / squared(cone.y_axis);
    let tilt = vec2f(dot(surface.xyz, x), dot(surface.xyz, y));
    let upward = (tilt.x * x + tilt.y * y) / max(length(tilt), 1e-12);
    let bottom = cone_extreme(cone, -surface.xyz, -upward, near, far);
    let top = cone_extreme(cone, surface.xyz, upward, near, far);
    let below = height(surface, bottom);
    let above = height(surface, top);
    return below <= 0.0 && above >= 0.0
        && encloses(triangle, mix(bottom, top, below / min(below - above, -1e-20)), 0.0);
}
