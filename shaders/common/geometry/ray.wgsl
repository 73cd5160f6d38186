// Rays against triangles.
//
// No ray may slip into a closed body. So triangles are a little larger than drawn, and a ray that
// starts too near one to tell which side it is on counts as stopped by it.

import host::geometry::{Node, Segment};
import host::math::NONE;
import host::tables::{planes, triangle_tree};
import package::common::geometry::segment::segment_at;
import package::common::gpu::budget::steps;
import package::common::math::vector::largest;

struct Ray {
    origin: vec3f,
    direction: vec3f,
    inverse: vec3f,
    slack: f32,
}

struct Hit {
    distance: f32,
    triangle: u32,
}

fn slack(point: vec3f) -> f32 {
    return 5e-7 * largest(abs(point));
}

fn height(plane: vec4f, point: vec3f) -> f32 {
    return dot(plane.xyz, point) + plane.w;
}

fn plane_through(point: vec3f, normal: vec3f) -> vec4f {
    return vec4f(normal, -dot(normal, point));
}

fn encloses(triangle: u32, point: vec3f, margin: f32) -> bool {
    let sides = planes(triangle).sides;
    return min(height(sides[0], point), min(height(sides[1], point), height(sides[2], point))) >= -margin;
}

fn segment_clearance(segment: Segment, reach: f32) -> f32 {
    return 4.0 * (slack(segment.origin) + slack(segment_at(segment, reach)));
}

// Backing off along the ray, unlike along the normal, cannot cross a neighbouring wall.
fn segment_last_free_depth(segment: Segment, reach: f32, normal: vec3f) -> f32 {
    return max(reach - segment_clearance(segment, reach) / max(abs(dot(normal, segment.direction)), 1e-9), 0.0);
}

fn ray_new(origin: vec3f, direction: vec3f) -> Ray {
    let inverse = 1.0 / select(direction, vec3f(1e-20), abs(direction) < vec3f(1e-20));
    return Ray(origin, direction, inverse, slack(origin));
}

// Whether the ray enters the box, grown by `margin`, between `near` and `far`.
fn ray_enters(ray: Ray, node: Node, margin: f32, near: f32, far: f32) -> bool {
    let middle = (node.center - ray.origin) * ray.inverse;
    let half = (node.half + margin) * abs(ray.inverse);
    return max(largest(middle - half), near) <= min(-largest(-middle - half), far) * 1.000002;
}

// Of triangles at one distance the lowest index wins, so the order of visits cannot matter.
fn ray_improve(ray: Ray, triangle: u32, best: Hit) -> Hit {
    let surface = planes(triangle).surface;
    let above = height(surface, ray.origin);
    let slope = dot(surface.xyz, ray.direction);
    let touching = abs(above) <= ray.slack;
    let distance = select(-above / select(slope, 1e-20, abs(slope) < 1e-20), 0.0, touching);
    if distance >= 0.0 && (distance < best.distance || (distance == best.distance && triangle < best.triangle)) {
        let point = ray.origin + distance * ray.direction;
        // At a grazing angle, rounding slides the point along the plane.
        let steepness = select(max(abs(slope), 0.05), 1.0, touching);
        if encloses(triangle, point, (ray.slack + slack(point)) / steepness) {
            return Hit(distance, triangle);
        }
    }
    return best;
}

// Moves `index` on to the next leaf that the ray enters within `limit`, and returns its triangle.
// Returns `NONE` at the tree's end, or when `steps` has reached `budget`.
fn ray_next(ray: Ray, index: ptr<function, u32>, limit: f32, budget: u32) -> u32 {
    let end = triangle_tree(0u).skip;
    var item = NONE;
    while *index < end && item == NONE && steps < budget {
        let node = triangle_tree(*index);
        let enters = ray_enters(ray, node, 0.0, 0.0, limit);
        *index = select(node.skip, *index + 1u, enters);
        item = select(NONE, node.item, enters);
        steps++;
    }
    return item;
}

// Goes on with `ray_search` from `index`, until the tree ends or `steps` has reached `budget`.
fn ray_resume(ray: Ray, index: ptr<function, u32>, so_far: Hit, any_hit: bool, budget: u32) -> Hit {
    var best = so_far;
    while !any_hit | (best.triangle == NONE) {
        let triangle = ray_next(ray, index, best.distance, budget);
        if triangle == NONE {
            break;
        }
        best = ray_improve(ray, triangle, best);
    }
    return best;
}

// The first triangle within `limit`, or with `any_hit` whichever turns up first.
fn ray_search(origin: vec3f, direction: vec3f, limit: f32, any_hit: bool) -> Hit {
    var index = 0u;
    return ray_resume(ray_new(origin, direction), &index, Hit(limit, NONE), any_hit, NONE);
}

fn ray_blocked(origin: vec3f, direction: vec3f, limit: f32) -> bool {
    return ray_search(origin, direction, limit, true).triangle != NONE;
}

// Whether the first `count` legs of the way from `first` by `middle` to `second` are free.
fn ray_joins(first: vec3f, middle: vec3f, second: vec3f, count: u32) -> bool {
    var free = true;
    for (var way = 0u; way < count && free; way++) {
        let start = select(first, middle, way == 1u);
        let end = select(middle, second, way == 1u);
        let gap = max(distance(start, end), 1e-20);
        free = !ray_blocked(start, (end - start) / gap, gap);
    }
    return free;
}
