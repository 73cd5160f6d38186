// Complex numbers as (real, imaginary) pairs, and complex field vectors.

const ONE = vec2f(1.0, 0.0);

fn mul(a: vec2f, b: vec2f) -> vec2f {
    return vec2f(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

fn div(a: vec2f, b: vec2f) -> vec2f {
    return mul(a, vec2f(b.x, -b.y)) / max(dot(b, b), 1e-37);
}

// The root with a non-negative real part, and a non-positive imaginary one, as losses need.
fn lossy_root(z: vec2f) -> vec2f {
    let large = sqrt(0.5 * (length(z) + abs(z.x)));
    let small = 0.5 * abs(z.y) / max(large, 1e-18);
    return select(vec2f(small, -large), vec2f(large, -small), z.x >= 0.0);
}

// exp(−j phase). Whole turns come off first: a GPU's sine is poor far from zero.
fn delay(phase: f32) -> vec2f {
    let turns = phase / TAU;
    return from_angle(-TAU * (turns - floor(turns + 0.5)));
}

fn field_compose(first: vec3f, a: vec2f, second: vec3f, b: vec2f) -> Field {
    return Field(a.x * first + b.x * second, a.y * first + b.y * second);
}

fn field_along(field: Field, axis: vec3f) -> vec2f {
    return vec2f(dot(field.re, axis), dot(field.im, axis));
}

fn field_power(field: Field) -> f32 {
    return squared(field.re) + squared(field.im);
}

fn field_scaled(field: Field, c: vec2f) -> Field {
    return Field(c.x * field.re - c.y * field.im, c.x * field.im + c.y * field.re);
}

// The same wave on a neighbouring ray: turned by the rotation that takes `old_ray` to `new_ray`.
fn field_turned(field: Field, old_ray: vec3f, new_ray: vec3f) -> Field {
    let axis = (old_ray + new_ray) / max(1.0 + dot(old_ray, new_ray), 1e-6);
    return Field(field.re - axis * dot(field.re, new_ray), field.im - axis * dot(field.im, new_ray));
}
