// Reflection from, and transmission through, a slab in air (ITU-R P.2040, single layer).

import host::physics::{Field, MATERIAL_CONDUCTOR, MATERIAL_SLAB, Material};
import package::common::math::complex::{Complex, ONE, delay, div, mul};
import package::common::math::vector::{sideways, squared};
import package::common::physics::field::{field_along, field_compose};
import package::common::physics::fresnel::{Boundary, from_air, normal_index};

// Amplitude factors for E at right angles to the plane of incidence (TE), and in it (TM).
struct Factors {
    te: Complex,
    tm: Complex,
}

struct Response {
    reflection: Factors,
    transmission: Factors,
}

fn factors_power(factors: Factors) -> f32 {
    return 0.5 * (dot(factors.te, factors.te) + dot(factors.tm, factors.tm));
}

fn factors_apply(factors: Factors, field: Field, normal: vec3f, arriving: vec3f, leaving: vec3f) -> Field {
    let across = cross(normal, arriving);
    let te = normalize(select(across, sideways(arriving), squared(across) < 1e-8));
    let tm_part = mul(factors.tm, field_along(field, cross(arriving, te)));
    return field_compose(te, mul(factors.te, field_along(field, te)), cross(leaving, te), tm_part);
}

// One polarisation's reflection and transmission.
fn slab(face: Boundary, crossing: Complex, air: Complex) -> vec4f {
    let round_trip = mul(crossing, crossing);
    let echoes = ONE - round_trip + mul(face.in_and_out, round_trip);
    return vec4f(div(mul(face.reflection, ONE - round_trip), echoes), div(mul(face.in_and_out, mul(crossing, air)), echoes));
}

fn material_response(material: Material, cos_incidence: f32) -> Response {
    if material.kind != MATERIAL_SLAB {
        let mirror = select(Complex(), ONE, material.kind == MATERIAL_CONDUCTOR);
        return Response(Factors(-mirror, mirror), Factors());
    }
    let cosine = max(cos_incidence, 1e-6);
    // √(η − sin²θ), and exp(−jq) for q = k d √(η − sin²θ).
    let root = normal_index(material.permittivity, cosine);
    let crossing = exp(max(material.phase_depth * root.y, -80.0)) * delay(material.phase_depth * root.x);
    // The ray goes on from the surface itself, so the air that the slab displaces comes off.
    let air = delay(-material.phase_depth * cosine);
    let both = from_air(material.permittivity, cosine, root);
    let te = slab(both.te, crossing, air);
    let tm = slab(both.tm, crossing, air);
    let mirrored = inverseSqrt(1.0 + material.scattering);
    return Response(Factors(mirrored * te.xy, mirrored * tm.xy), Factors(te.zw, tm.zw));
}
