// Complex field vectors.

import host::physics::Field;
import package::common::math::complex::Complex;
import package::common::math::vector::squared;

fn field_compose(first: vec3f, a: Complex, second: vec3f, b: Complex) -> Field {
    return Field(a.x * first + b.x * second, a.y * first + b.y * second);
}

fn field_along(field: Field, axis: vec3f) -> Complex {
    return Complex(dot(field.re, axis), dot(field.im, axis));
}

fn field_power(field: Field) -> f32 {
    return squared(field.re) + squared(field.im);
}

fn field_scaled(field: Field, c: Complex) -> Field {
    return Field(c.x * field.re - c.y * field.im, c.x * field.im + c.y * field.re);
}

// The same wave on a neighbouring ray: turned by the rotation that takes `old_ray` to `new_ray`.
fn field_turned(field: Field, old_ray: vec3f, new_ray: vec3f) -> Field {
    let axis = (old_ray + new_ray) / max(1.0 + dot(old_ray, new_ray), 1e-6);
    return Field(field.re - axis * dot(field.re, new_ray), field.im - axis * dot(field.im, new_ray));
}
