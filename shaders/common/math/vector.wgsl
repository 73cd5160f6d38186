// Lengths, directions and frames.

import package::common::math::elementary::signum;

fn squared(vector: vec3f) -> f32 {
    return dot(vector, vector);
}

fn largest(vector: vec3f) -> f32 {
    return max(vector.x, max(vector.y, vector.z));
}

// The part of `vector` at right angles to the unit vector `axis`.
fn reject(vector: vec3f, axis: vec3f) -> vec3f {
    return vector - dot(vector, axis) * axis;
}

fn perp_dot(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

// A unit vector at right angles to `direction`; level, unless the direction is vertical.
fn sideways(direction: vec3f) -> vec3f {
    let level = vec3f(-direction.y, direction.x, 0.0);
    return normalize(select(level, vec3f(0.0, 1.0, 0.0), squared(level) < 1e-12));
}

fn frame(normal: vec3f) -> mat3x3f {
    let side = signum(normal.z);
    let a = -1.0 / (side + normal.z);
    let b = normal.x * normal.y * a;
    return mat3x3f(
        vec3f(1.0 + side * normal.x * normal.x * a, side * b, -side * normal.x),
        vec3f(b, side + normal.y * normal.y * a, -normal.y),
        normal,
    );
}

fn mean(value: vec4f) -> f32 {
    return dot(value, vec4f(0.25));
}

fn brightest(value: vec4f) -> f32 {
    return max(largest(value.xyz), value.w);
}

fn unit_or(vector: vec3f, otherwise: vec3f) -> vec3f {
    let size = squared(vector);
    return select(otherwise, vector / sqrt(max(size, 1e-36)), size > 1e-36);
}

fn perp(vector: vec2f) -> vec2f {
    return vec2f(-vector.y, vector.x);
}

// FXC, a compiler for Direct3D, refuses a store to `vector[lane]`.
fn with_lane(vector: vec4f, lane: u32, value: f32) -> vec4f {
    return select(vector, vec4f(value), vec4u(0u, 1u, 2u, 3u) == vec4u(lane));
}
