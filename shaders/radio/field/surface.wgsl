// What the scene's surfaces do to a wave.

import host::physics::{Field, Material};
import host::radio::{MATERIALS, MATERIAL_LIMIT};
import host::tables::{faces, planes};
import package::common::physics::slab::{factors_apply, material_response};

@group(0) @binding(MATERIALS) var<uniform> materials: array<Material, MATERIAL_LIMIT>;

fn material_transmit(material: u32, field: Field, normal: vec3f, arriving: vec3f) -> Field {
    let factors = material_response(materials[material], abs(dot(normal, arriving))).transmission;
    return factors_apply(factors, field, normal, arriving, arriving);
}

// The field that a triangle reflects, or else transmits.
fn surface_scatter(triangle: u32, field: Field, arriving: vec3f, reflects: bool) -> Field {
    let normal = planes(triangle).surface.xyz;
    let response = material_response(materials[faces(triangle).material], -dot(normal, arriving));
    var factors = response.transmission;
    if reflects {
        factors = response.reflection;
    }
    return factors_apply(factors, field, normal, arriving, select(arriving, reflect(arriving, normal), reflects));
}
