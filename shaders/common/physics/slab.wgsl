// Reflection from, and transmission through, a wall of one or more layers in air (ITU-R P.2040).

import host::kernel::COMPOUND_MATERIALS;
import host::physics::{
    Field, LAYER_LIMIT, LEAST_COMPOUND_COSINE, MATERIAL_BLACK, MATERIAL_CONDUCTOR, MATERIAL_SLAB, Material, SOLID_SIDE,
};
import package::common::math::complex::{Complex, ONE, conjugate, delay, div, lossy_root, mul};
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

// exp(−j phase), for a phase whose imaginary part is a loss.
fn travelled(phase: Complex) -> Complex {
    return exp(clamp(phase.y, -80.0, 0.0)) * delay(phase.x);
}

// One polarisation's reflection and `rest`, with one more layer in front.
fn with_layer(behind: vec4f, face: Boundary, round_trip: Complex) -> vec4f {
    let inverse = div(ONE, ONE - round_trip + mul(face.in_and_out, round_trip));
    let own = mul(mul(face.reflection, ONE - round_trip), inverse);
    let passed = mul(face.in_and_out, inverse);
    let echoes = div(passed, ONE - mul(own, behind.xy));
    return vec4f(own + mul(mul(passed, echoes), mul(round_trip, behind.xy)), mul(behind.zw, echoes));
}

fn principal_root(z: Complex) -> Complex {
    let root = lossy_root(z);
    return select(root, conjugate(root), z.y > 0.0);
}

// Puts the layers before one another from the far side on, each as a slab with no air behind it.
fn compound_response(material: Material, cos_incidence: f32) -> Response {
    let count = material.compound % SOLID_SIDE;
    let is_side = material.compound >= SOLID_SIDE;
    let is_behind = cos_incidence < 0.0;
    let cosine = max(abs(cos_incidence), LEAST_COMPOUND_COSINE);
    // Transmission is `rest` times exp(−j `phase`), so that its root has no jumps.
    var te = vec4f(0.0, 0.0, 1.0, 0.0);
    var tm = te;
    var phase = Complex();
    for (var turn = 0u; turn < count; turn++) {
        var place = select(count - 1u - turn, turn, is_behind);
        place = select(place, min(place, count - 1u - place), count > LAYER_LIMIT);
        let outer = select(vec3f(material.permittivity, material.phase_depth), material.second, place == 1u);
        let layer = select(outer, select(material.third, material.fourth, place == 3u), place > 1u);
        let root = normal_index(layer.xy, cosine);
        let crossing = travelled(layer.z * root);
        phase += layer.z * (root - cosine * ONE);
        let both = from_air(layer.xy, cosine, root);
        te = with_layer(te, both.te, mul(crossing, crossing));
        tm = with_layer(tm, both.tm, mul(crossing, crossing));
    }
    let mirrored = select(inverseSqrt(1.0 + material.scattering), 0.0, is_side & is_behind);
    let onward = travelled(select(1.0, 0.5, is_side) * phase);
    let te_rest = select(te.zw, principal_root(te.zw), is_side);
    let tm_rest = select(tm.zw, principal_root(tm.zw), is_side);
    return Response(Factors(mirrored * te.xy, mirrored * tm.xy), Factors(mul(te_rest, onward), mul(tm_rest, onward)));
}

// The cosine is negative for a wave from behind.
fn material_response(material: Material, cos_incidence: f32) -> Response {
    if COMPOUND_MATERIALS && material.compound != 0u {
        return compound_response(material, cos_incidence);
    }
    if (material.kind == MATERIAL_CONDUCTOR) | (material.kind == MATERIAL_BLACK) {
        let mirror = select(Complex(), ONE, material.kind == MATERIAL_CONDUCTOR);
        return Response(Factors(-mirror, mirror), Factors());
    }
    let cosine = max(abs(cos_incidence), 1e-6);
    // √(η − sin²θ), and exp(−jq) for q = k d √(η − sin²θ).
    let root = normal_index(material.permittivity, cosine);
    let crossing = f32(material.kind == MATERIAL_SLAB) * travelled(material.phase_depth * root);
    // The ray goes on from the surface itself, so the air that the slab displaces comes off.
    let air = delay(-material.phase_depth * cosine);
    let both = from_air(material.permittivity, cosine, root);
    let te = slab(both.te, crossing, air);
    let tm = slab(both.tm, crossing, air);
    let mirrored = inverseSqrt(1.0 + material.scattering);
    return Response(Factors(mirrored * te.xy, mirrored * tm.xy), Factors(te.zw, tm.zw));
}
