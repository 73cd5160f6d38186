// Elliptical cones against boxes, edges and triangles, and the fit of a scattered beam's cone.

fn narrowest() -> vec4f {
    return vec4f(params.beam_radius, params.beam_slope, 1.0, 1.0);
}

// The envelope with at least these semi-axes that spreads into the source beam's solid angle.
fn fit(semi_axes: vec2f) -> vec4f {
    let major = max(max(semi_axes.x, semi_axes.y), params.beam_radius);
    let least = params.beam_radius * pow(major / params.beam_radius, 1.0 / 3.0);
    let stretch = major / max(semi_axes, vec2f(least));
    return vec4f(major, params.beam_slope * sqrt(stretch.x * stretch.y), stretch);
}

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
    let face = faces[triangle];
    let whole = vec2f(0.0, 1.0);
    if cone_meets_line(cone, face.a, face.b - face.a, whole, near, far)
        || cone_meets_line(cone, face.b, face.c - face.b, whole, near, far)
        || cone_meets_line(cone, face.c, face.a - face.c, whole, near, far) {
        return true;
    }
    // With no side inside, the plane's cut through the frustum is all in or all out of the
    // triangle. One point decides: take it between the frustum's lowest and highest.
    let surface = planes[triangle].surface;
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

// What a candidate costs to look at, in steps of a traversal.
const CANDIDATE_STEPS = 4u;

// Visits the items of a tree whose boxes may reach into a frustum.
struct Traversal {
    cone: Cone,
    // The edges' tree, or else the triangles'.
    edges: bool,
    index: u32,
    end: u32,
    // Candidates that wait, and then `NONE`.
    found: vec4u,
    axis: Ray,
    // No radius counts beyond the larger of `x` and `y − z · depth`.
    limit: vec3f,
}

// Starts the traversal, or goes on from where `traversal_unfinished` broke it off.
fn traversal_new(cone: Cone, edges: bool) -> Traversal {
    // However much the kernel has done before, the traversal gets on.
    budget = max(budget, steps + 1u);
    return Traversal(cone, edges, slots[slot].path.node, tree_node(edges, 0u).skip, vec4u(NONE), ray_new(cone.origin, cone.direction), vec3f(1e30, 0.0, 0.0));
}

fn tree_node(edges: bool, index: u32) -> Node {
    if edges {
        return edge_tree[index];
    }
    return triangle_tree[index];
}

// The axis must enter a box that has grown by the cone's widest radius beside it, and pass within
// that radius of an edge's line.
fn traversal_overlaps(traversal: Traversal, node: Node, near: f32, far: f32) -> bool {
    let cone = traversal.cone;
    let middle = cone_depth(cone, node.center);
    let spread = dot(node.half, abs(cone.direction));
    let first = max(near, middle - spread);
    let last = min(far, middle + spread);
    let radius = min(cone_radius(cone, last), max(traversal.limit.y - traversal.limit.z * first, traversal.limit.x));
    let enters = ray_enters(traversal.axis, node, radius, first, last);
    if !traversal.edges {
        return enters;
    }
    // An edge is the diagonal of its box that `mark_diagonal` in src/world/bvh.rs names, but for the padding.
    let across = cross(cone.direction, bitcast<vec3f>(bitcast<vec3u>(node.half) | (bitcast<vec3u>(node.half) << vec3u(31u))));
    let apart = dot(node.center - cone.origin - middle * cone.direction, across);
    let reach = radius + 1e-5 * (largest(abs(node.center) + node.half) + abs(middle));
    return enters & ((node.item == NONE) | (apart * apart <= reach * reach * squared(across)));
}

// The next candidate, or `NONE` at the tree's end or when the dispatch's steps are spent.
//
// Lanes wait for each other at each candidate, so they find several at a time, which evens out the waits.
fn traversal_next(traversal: ptr<function, Traversal>, near: f32, far: f32) -> u32 {
    var found = (*traversal).found;
    var index = (*traversal).index;
    let end = select(0u, (*traversal).end, found.x == NONE);
    while (index < end) & (found.w == NONE) & (steps < budget) {
        let node = tree_node((*traversal).edges, index);
        let overlaps = traversal_overlaps(*traversal, node, near, far);
        index = select(node.skip, index + 1u, overlaps);
        found = appended(found, select(NONE, node.item, overlaps));
        steps++;
    }
    (*traversal).index = index;
    (*traversal).found = vec4u(found.yzw, NONE);
    steps += CANDIDATE_STEPS;
    return found.x;
}

// Puts `item` in the place of the first `NONE`.
fn appended(items: vec4u, item: u32) -> vec4u {
    return select(items, vec4u(item), (items == vec4u(NONE)) & (vec4u(0u, items.xyz) != vec4u(NONE)));
}

// It will still give the candidates that it has found.
fn traversal_pause(traversal: ptr<function, Traversal>) {
    (*traversal).end = 0u;
}

fn traversal_restart(traversal: ptr<function, Traversal>) {
    (*traversal).index = 0u;
    (*traversal).found = vec4u(NONE);
}

// Whether the steps ran out first. If so, the stage must queue the path for itself again.
fn traversal_unfinished(traversal: Traversal) -> bool {
    let unfinished = traversal.index < tree_node(traversal.edges, 0u).skip;
    slots[slot].path.node = select(0u, traversal.index, unfinished);
    return unfinished;
}
