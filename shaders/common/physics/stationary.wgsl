// Surfaces that diffract by their statistics or their period. Directions are about the normal, z.

import host::math::{PI, TAU};
import host::physics::{Bsdf, ORDERS, THIN};
import package::common::math::complex::delay;
import package::common::math::elementary::{from_angle, signum};
import package::common::math::vector::mean;
import solver::wavelengths;

fn phase_variance(bsdf: Bsdf, cosines: f32) -> vec4f {
    let phase = TAU * bsdf.shape.x * cosines / wavelengths();
    return max(phase * phase, vec4f(1e-12));
}

fn scattered_share(variance: vec4f) -> vec4f {
    return select(1.0 - exp(-variance), variance * (1.0 - 0.5 * variance), variance < vec4f(0.01));
}

fn halo_share(bsdf: Bsdf, back: vec3f) -> vec4f {
    return scattered_share(phase_variance(bsdf, 2.0 * abs(back.z)));
}

fn halo_spread(bsdf: Bsdf, variance: vec4f) -> vec4f {
    let angle = wavelengths() / (PI * bsdf.shape.y);
    return angle * angle * variance / scattered_share(variance);
}

fn gaussian(back: vec3f, onward: vec3f, spread: vec4f) -> vec4f {
    let shift = back.xy + onward.xy;
    return exp(-dot(shift, shift) / spread) / (PI * spread);
}

fn halo(bsdf: Bsdf, back: vec3f, onward: vec3f) -> vec4f {
    let variance = phase_variance(bsdf, abs(back.z + onward.z));
    return scattered_share(variance) * gaussian(back, onward, halo_spread(bsdf, variance));
}

fn widest(bsdf: Bsdf, back: vec3f) -> vec4f {
    return halo_spread(bsdf, phase_variance(bsdf, abs(back.z) + 1.0));
}

fn draw_halo(bsdf: Bsdf, back: vec3f, random: vec3f) -> vec3f {
    let spread = widest(bsdf, back)[min(u32(4.0 * random.z), 3u)];
    let along = sqrt(max(-spread * log(1.0 - random.x), 0.0)) * from_angle(TAU * random.y) - back.xy;
    return vec3f(along, signum(back.z) * sqrt(max(1.0 - dot(along, along), 0.0)));
}

fn halo_density(bsdf: Bsdf, back: vec3f, onward: vec3f) -> f32 {
    return mean(gaussian(back, onward, widest(bsdf, back))) * abs(onward.z);
}

fn draw_order(bsdf: Bsdf, back: vec3f, random: f32) -> vec3f {
    let wavelength = wavelengths().x;
    let transmits = (bsdf.flags & THIN) != 0u;
    let side = select(signum(back.z), -signum(back.z), transmits);
    var rest = random;
    for (var order = -ORDERS; order <= ORDERS; order++) {
        let along = vec2f(f32(order) * wavelength / bsdf.shape.x, 0.0) - back.xy;
        let cos2 = 1.0 - dot(along, along);
        if order != 0 && cos2 > 0.0 {
            let lag = bsdf.shape.y * select(abs(back.z) + sqrt(cos2), bsdf.eta.x - 1.0, transmits);
            let turn = PI * f32(order);
            let amplitude = 2.0 / turn * delay(turn * bsdf.shape.z).y * delay(PI * lag / wavelength).y;
            rest -= amplitude * amplitude;
            if rest < 0.0 {
                return vec3f(along, side * sqrt(cos2));
            }
        }
    }
    return vec3f(-back.xy, side * abs(back.z));
}
