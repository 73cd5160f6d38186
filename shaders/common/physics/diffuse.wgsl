// Diffuse reflection.

import host::math::TAU;
import host::physics::{Field, Material};
import package::common::math::elementary::from_angle;
import package::common::math::vector::sideways;
import package::common::physics::field::{field_along, field_compose, field_power};

// The scattered field, given the one that the mirror reflects.
fn diffuse_field(material: Material, field: Field, reflected: Field, arriving: vec3f, leaving: vec3f) -> Field {
    let gain = material.scattering * field_power(reflected) / max(field_power(field), 1e-37);
    let before = sideways(arriving);
    let beyond = sideways(leaving);
    let theta = field_along(field, cross(before, arriving));
    let phi = field_along(field, before);
    let kept = sqrt(gain * (1.0 - material.crossing));
    let crossed = sqrt(gain * material.crossing);
    return field_compose(cross(beyond, leaving), kept * theta - crossed * phi, beyond, crossed * theta + kept * phi);
}

// A direction with a density of cos θ / π about `normal`. That is the pattern, so it has no weight.
fn lambertian(draws: vec2f, normal: vec3f) -> vec3f {
    let u = sideways(normal);
    let level = from_angle(TAU * draws.x) * sqrt(draws.y);
    return normalize(level.x * u + level.y * cross(normal, u) + sqrt(1.0 - draws.y) * normal);
}
