// Reflection and transmission at an interface, bare or under a thin film.

import host::math::TAU;
import host::physics::{Bsdf, FINISH_CONDUCTOR, FINISH_DIELECTRIC, PRINCIPLED, THIN};
import package::common::gpu::queue::opaque;
import package::common::math::complex::{Complex, ONE, conjugate, delay, div, mul};
import package::common::math::vector::with_lane;
import package::common::physics::bsdf::refracts;
import package::common::physics::fresnel::{boundary, normal_index, reflections};
import package::common::physics::stokes::Mueller;
import solver::wavelengths;

struct Interface {
    reflected: Mueller,
    transmitted: Mueller,
}

// A medium's admittances to s and p waves.
fn admittances(index: Complex, cosine: f32) -> mat2x2f {
    let square = mul(index, index);
    let normal = normal_index(square, cosine);
    return mat2x2f(normal, div(normal, square));
}

// Airy's sum: the amplitudes that a film reflects and passes.
fn airy(outer: Complex, layer: Complex, inner: Complex, trip: Complex) -> mat2x2f {
    let top = boundary(outer, layer).reflection;
    let bottom = boundary(layer, inner).reflection;
    let echoes = ONE + mul(mul(top, bottom), trip);
    return mat2x2f(div(top + mul(bottom, trip), echoes), div(mul(ONE + top, ONE + bottom), echoes));
}

// The elements c and s of a Mueller matrix, from the powers and the amplitudes of the s and p waves.
fn retardance(powers: vec2f, s: Complex, p: Complex) -> vec2f {
    let mixed = mul(p, conjugate(s));
    return mixed * sqrt(powers.x * powers.y / max(dot(mixed, mixed), 1e-30));
}

// The lanes take turns, as all four at once would fill the registers.
fn interface_at(bsdf: Bsdf, signed_cosine: f32) -> Interface {
    let inside = signed_cosine < 0.0 && refracts(bsdf);
    let cosine = clamp(abs(signed_cosine), 1e-6, 1.0);
    var reflected: Mueller;
    var transmitted: Mueller;
    for (var lane = 0u; lane < opaque(4u); lane++) {
        let here = select(1.0, bsdf.eta[lane], inside);
        let inner = admittances(Complex(select(bsdf.eta[lane], 1.0, inside) / here, -bsdf.kappa[lane]), cosine);
        // For the s and p waves: the reflected amplitude, then the passed one.
        var s = mat2x2f(boundary(cosine * ONE, inner[0]).reflection, ONE);
        var p = mat2x2f(boundary(cosine * ONE, inner[1]).reflection, ONE);
        s[1] += s[0];
        p[1] += p[0];
        if bsdf.film.y > 0.0 {
            let layer = admittances(bsdf.film.x / here * ONE, cosine);
            let depth = 2.0 * TAU * bsdf.film.y * here / wavelengths()[lane];
            let trip = exp(depth * layer[0].y) * delay(depth * layer[0].x);
            s = airy(cosine * ONE, layer[0], inner[0], trip);
            p = airy(cosine * ONE, layer[1], inner[1], trip);
        }
        var powers = min(vec2f(dot(s[0], s[0]), dot(p[0], p[0])), vec2f(1.0));
        if bsdf.kind == FINISH_DIELECTRIC && (bsdf.flags & THIN) != 0u {
            powers = 2.0 * powers / (1.0 + powers);
        }
        if bsdf.kind == FINISH_CONDUCTOR && (bsdf.flags & PRINCIPLED) != 0u {
            let rest = 1.0 - cosine;
            let lost = 4.0 / (4.0 + bsdf.kappa[lane] * bsdf.kappa[lane]);
            powers = vec2f(1.0 - lost * (1.0 - rest * rest * rest * rest * rest));
        }
        let mixed = vec4f(retardance(powers, s[0], p[0]), retardance(1.0 - powers, s[1], p[1]));
        reflected.a = with_lane(reflected.a, lane, 0.5 * (powers.x + powers.y));
        reflected.b = with_lane(reflected.b, lane, 0.5 * (powers.x - powers.y));
        reflected.c = with_lane(reflected.c, lane, mixed.x);
        reflected.s = with_lane(reflected.s, lane, mixed.y);
        transmitted.c = with_lane(transmitted.c, lane, mixed.z);
        transmitted.s = with_lane(transmitted.s, lane, mixed.w);
    }
    return Interface(reflected, Mueller(1.0 - reflected.a, -reflected.b, transmitted.c, transmitted.s, vec4f()));
}

fn reflectances(index: f32, cosine: f32) -> vec2f {
    let amplitudes = reflections(index * ONE, cosine);
    return vec2f(dot(amplitudes[0], amplitudes[0]), dot(amplitudes[1], amplitudes[1]));
}

fn reflectance(index: f32, cosine: f32) -> f32 {
    return dot(reflectances(index, cosine), vec2f(0.5));
}
