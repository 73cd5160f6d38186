// GGX and Beckmann distributions of normals about z, with Smith's shadowing.

import host::math::{PI, TAU};
import host::physics::{BECKMANN, Bsdf};
import package::common::math::elementary::{from_angle, signum};
import package::common::math::sampling::draw_cone;

fn distribution(bsdf: Bsdf, normal: vec3f) -> f32 {
    let alpha2 = bsdf.roughness * bsdf.roughness;
    let sin2 = dot(normal.xy, normal.xy);
    let cos2 = max(normal.z * normal.z, 1e-12);
    if (bsdf.flags & BECKMANN) != 0u {
        return exp(-sin2 / (alpha2 * cos2)) / (PI * alpha2 * cos2 * cos2);
    }
    let below = sin2 + alpha2 * cos2;
    return alpha2 / (PI * below * below);
}

fn unshadowed(bsdf: Bsdf, direction: vec3f, normal: vec3f) -> f32 {
    if dot(direction, normal) * direction.z <= 0.0 {
        return 0.0;
    }
    let slope = bsdf.roughness * length(direction.xy) / abs(direction.z);
    if (bsdf.flags & BECKMANN) != 0u {
        let a = 1.0 / max(slope, 0.625);
        return min((3.535 * a + 2.181 * a * a) / (1.0 + 2.276 * a + 2.577 * a * a), 1.0);
    }
    return 2.0 / (1.0 + sqrt(1.0 + slope * slope));
}

fn draw_normal(bsdf: Bsdf, back: vec3f, random: vec2f) -> vec3f {
    let alpha = bsdf.roughness;
    if (bsdf.flags & BECKMANN) != 0u {
        return normalize(vec3f(alpha * sqrt(max(-log(1.0 - random.x), 0.0)) * from_angle(TAU * random.y), 1.0));
    }
    let stretch = vec3f(alpha, alpha, 1.0);
    let view = normalize(back * signum(back.z) * stretch);
    return normalize((draw_cone(1.0 + view.z, random) + view) * stretch + vec3f(0.0, 0.0, 1e-9));
}

fn normal_density(bsdf: Bsdf, back: vec3f, normal: vec3f) -> f32 {
    let seen = unshadowed(bsdf, back, normal) * abs(dot(back, normal) / back.z);
    return select(seen, normal.z, (bsdf.flags & BECKMANN) != 0u) * distribution(bsdf, normal);
}
