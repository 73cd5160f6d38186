// How surfaces scatter. `back` points back along the path.

import host::math::PI;
import host::physics::{
    Bsdf, DISPERSIVE, FINISH_CONDUCTOR, FINISH_DIELECTRIC, FINISH_DIFFUSE, FINISH_GRATING, FINISH_HARVEY_SHACK,
    FINISH_PLASTIC, FINISH_POLARISER, FINISH_RETARDER, FROM_LAMP, PRINCIPLED, THIN, Wave,
};
import package::common::math::complex::delay;
import package::common::math::elementary::signum;
import package::common::math::sampling::draw_cosine;
import package::common::math::vector::{mean, squared, unit_or};
import package::common::physics::interface::{interface_at, reflectance, reflectances};
import package::common::physics::microfacet::{distribution, draw_normal, normal_density, unshadowed};
import package::common::physics::stationary::{draw_halo, draw_order, halo, halo_density, halo_share};
import package::common::physics::stokes::{
    Mueller, NEUTRAL, across, mueller_scaled, wave_collapsed, wave_through, wave_turned,
};

struct Response {
    matrix: Mueller,
    axis: vec3f,
    onward: vec3f,
    density: f32,
    reverse: f32,
    specular: bool,
    dispersed: bool,
    coat: vec2f,
    normal: vec3f,
}

fn connects(bsdf: Bsdf) -> bool {
    let faceted = bsdf.kind == FINISH_CONDUCTOR || bsdf.kind == FINISH_DIELECTRIC;
    return bsdf.kind <= FINISH_PLASTIC || bsdf.kind == FINISH_HARVEY_SHACK || (faceted && bsdf.roughness > 0.0);
}

fn refracts(bsdf: Bsdf) -> bool {
    return bsdf.kind == FINISH_DIELECTRIC && (bsdf.flags & THIN) == 0u;
}

fn bsdf_axes(bsdf: Bsdf) -> mat3x3f {
    return mat3x3f(bsdf.tangent, cross(bsdf.normal, bsdf.tangent), bsdf.normal);
}

fn index_ratio(bsdf: Bsdf, cosine: f32) -> f32 {
    return select(1.0 / bsdf.eta.x, bsdf.eta.x, cosine > 0.0);
}

fn coat_chance(bsdf: Bsdf, back: vec3f) -> f32 {
    let coat = reflectance(bsdf.eta.x, abs(back.z));
    return clamp(coat / max(coat + (1.0 - coat) * mean(bsdf.colour), 1e-9), 0.2, 0.9);
}

fn bsdf_evaluate(bsdf: Bsdf, back: vec3f, onward: vec3f, side: u32) -> Response {
    return in_world(bsdf, lobes(bsdf, back * bsdf_axes(bsdf), onward * bsdf_axes(bsdf)), back, side);
}

fn bsdf_draw(bsdf: Bsdf, back: vec3f, side: u32, random: vec3f) -> Response {
    let local = back * bsdf_axes(bsdf);
    var response = choose(bsdf, local, random);
    if !response.specular {
        response = lobes(bsdf, local, response.onward);
    }
    return in_world(bsdf, response, back, side);
}

fn in_world(bsdf: Bsdf, local: Response, back: vec3f, side: u32) -> Response {
    let onward = bsdf_axes(bsdf) * local.onward;
    let shaded = vec2f(dot(bsdf.normal, back), local.onward.z);
    let actual = vec2f(dot(bsdf.plane, back), dot(bsdf.plane, onward));
    // Where the two normals disagree on a side, light would leak through the surface.
    if local.density <= 0.0 || any(shaded * actual <= vec2f(1e-12)) {
        return Response();
    }
    var factor = 1.0;
    if side == FROM_LAMP {
        factor = shaded.x * actual.y / (actual.x * shaded.y);
    } else if refracts(bsdf) && shaded.x * shaded.y < 0.0 {
        let ratio = index_ratio(bsdf, shaded.x);
        factor = 1.0 / (ratio * ratio);
    }
    if bsdf.bumps > 0.0 {
        let cosine = select(actual.y, actual.x, side == FROM_LAMP);
        factor *= 2.0 / (1.0 + sqrt(1.0 + bsdf.bumps * (1.0 / max(cosine * cosine, 1e-12) - 1.0)));
    }
    var response = local;
    response.matrix = mueller_scaled(local.matrix, vec4f(factor));
    response.axis = bsdf_axes(bsdf) * local.axis;
    response.onward = normalize(onward);
    response.normal = bsdf.normal;
    return response;
}

fn lobes(bsdf: Bsdf, back: vec3f, onward: vec3f) -> Response {
    var response = Response(Mueller(), cross(back, onward), onward, 0.0, 0.0, false, false, vec2f(), vec3f());
    let cosines = abs(vec2f(onward.z, back.z));
    let reflects = back.z * onward.z > 0.0;
    if any(cosines < vec2f(1e-6)) || !(reflects || bsdf.kind == FINISH_DIELECTRIC) {
        return response;
    }
    // Each holds the value for drawing `onward`, then that for drawing `back`.
    var densities = vec2f();
    var chances = vec2f(1.0);
    if bsdf.kind == FINISH_DIFFUSE {
        response.matrix.diffuse = bsdf.colour * (cosines.x / PI);
        densities = cosines / PI;
    } else if bsdf.kind == FINISH_PLASTIC {
        chances = vec2f(coat_chance(bsdf, back), coat_chance(bsdf, onward));
        densities = (1.0 - chances) * cosines / PI;
    }
    if bsdf.kind == FINISH_HARVEY_SHACK || bsdf.roughness > 0.0 {
        // A rough sheet passes light in the mirror image of the lobe that it reflects.
        let bends = !reflects && refracts(bsdf);
        let away = vec3f(onward.xy, select(-onward.z, onward.z, reflects || bends));
        let ratio = select(1.0, index_ratio(bsdf, back.z), bends);
        let half = back + ratio * away;
        let normal = unit_or(half, vec3f(0.0, 0.0, 1.0)) * signum(half.z);
        let before = dot(back, normal);
        let split = interface_at(bsdf, before);
        if bsdf.kind == FINISH_HARVEY_SHACK {
            response.matrix = mueller_scaled(split.reflected, bsdf.colour * halo(bsdf, back, onward) * cosines.x);
            densities = vec2f(
                mean(halo_share(bsdf, back)) * halo_density(bsdf, back, onward),
                mean(halo_share(bsdf, onward)) * halo_density(bsdf, onward, back),
            );
        } else {
            let jacobians = abs(vec2f(ratio * ratio * dot(away, normal), before)) / max(squared(half), 1e-12);
            let seen = unshadowed(bsdf, back, normal) * unshadowed(bsdf, away, normal);
            let facets = distribution(bsdf, normal) * seen * abs(before) * jacobians.x / cosines.y;
            var matrix = split.reflected;
            if !reflects {
                matrix = split.transmitted;
            }
            let tint = select(vec4f(1.0), bsdf.colour, bsdf.kind == FINISH_CONDUCTOR || !reflects);
            response.matrix = mueller_scaled(matrix, facets * tint);
            response.dispersed = !reflects && (bsdf.flags & DISPERSIVE) != 0u;
            if bsdf.kind == FINISH_DIELECTRIC {
                chances = vec2f(mean(matrix.a));
            }
            if seen > 0.0 {
                let normals = vec2f(normal_density(bsdf, back, normal), normal_density(bsdf, away, normal));
                densities += chances * normals * jacobians;
            }
        }
    }
    if bsdf.kind == FINISH_PLASTIC && (bsdf.flags & PRINCIPLED) != 0u {
        let rest = 1.0 - cosines;
        let grazing = rest * rest * rest * rest * rest;
        let retro = sqrt(bsdf.roughness) * (1.0 + dot(back, onward));
        let gain = (1.0 - 0.5 * grazing.x) * (1.0 - 0.5 * grazing.y)
            + retro * (grazing.x + grazing.y + grazing.x * grazing.y * (retro - 1.0));
        response.matrix.diffuse = bsdf.colour * (gain * cosines.x / PI);
    } else if bsdf.kind == FINISH_PLASTIC {
        let passed = mat2x2f(1.0 - reflectances(bsdf.eta.x, cosines.y), 1.0 - reflectances(bsdf.eta.x, cosines.x));
        let sums = vec2f(1.0) * passed;
        let even = 1.0 - 0.5 * sums;
        let rest = 1.0 - cosines.yx;
        let shares = 0.5 * sums + even * (bsdf.shape.y + bsdf.shape.z * even) + bsdf.shape.w * rest * rest;
        let through = max(shares.x, 0.0) * max(shares.y, 0.0);
        response.coat = vec2f(1.0, -1.0) * passed / max(sums, vec2f(1e-12));
        response.matrix.diffuse = bsdf.colour * (through * cosines.x / (PI * (1.0 - bsdf.shape.x)));
    }
    response.density = densities.x;
    response.reverse = densities.y;
    return response;
}

fn towards(onward: vec3f) -> Response {
    return Response(Mueller(), vec3f(), onward, 0.0, 0.0, false, false, vec2f(), vec3f());
}

fn sharp(matrix: Mueller, axis: vec3f, onward: vec3f, chance: f32, dispersed: bool) -> Response {
    return Response(matrix, axis, onward, chance, 0.0, true, dispersed, vec2f(), vec3f());
}

fn filtered(bsdf: Bsdf, back: vec3f) -> Response {
    var matrix = Mueller(vec4f(0.5), vec4f(0.5), vec4f(), vec4f(), vec4f());
    if bsdf.kind == FINISH_RETARDER {
        let turn = delay(bsdf.shape.x);
        matrix = Mueller(vec4f(1.0), vec4f(), vec4f(turn.x), vec4f(turn.y), vec4f());
    }
    return sharp(mueller_scaled(matrix, bsdf.colour), vec3f(1.0, 0.0, 0.0), -back, 1.0, false);
}

// A specular response in full, or else only its direction.
fn choose(bsdf: Bsdf, back: vec3f, random: vec3f) -> Response {
    if bsdf.kind >= FINISH_POLARISER {
        return filtered(bsdf, back);
    }
    var chance = 1.0;
    if bsdf.kind <= FINISH_PLASTIC {
        chance = select(0.0, coat_chance(bsdf, back), bsdf.kind == FINISH_PLASTIC);
        if random.z >= chance {
            return towards(draw_cosine(random.xy) * signum(back.z));
        }
    } else if bsdf.kind == FINISH_HARVEY_SHACK {
        let diffuse = mean(halo_share(bsdf, back));
        if random.z < diffuse {
            return towards(draw_halo(bsdf, back, vec3f(random.xy, random.z / diffuse)));
        }
        chance = 1.0 - diffuse;
    }

    let rough = bsdf.roughness > 0.0;
    var normal = vec3f(0.0, 0.0, 1.0);
    if rough {
        normal = draw_normal(bsdf, back, random.xy);
    }
    var before = dot(back, normal);
    var onward = 2.0 * before * normal - back;
    if bsdf.kind == FINISH_GRATING {
        onward = draw_order(bsdf, back, random.z);
        before = 0.5 * length(back + onward);
        if (bsdf.flags & THIN) != 0u {
            return sharp(mueller_scaled(NEUTRAL, bsdf.colour), vec3f(0.0, 1.0, 0.0), onward, 1.0, true);
        }
    } else if rough && bsdf.kind != FINISH_DIELECTRIC {
        return towards(onward);
    }
    let split = interface_at(bsdf, before);
    if bsdf.kind == FINISH_GRATING {
        return sharp(mueller_scaled(split.reflected, bsdf.colour), cross(back, onward), onward, 1.0, true);
    }
    var matrix = split.reflected;
    var passes = false;
    if bsdf.kind == FINISH_DIELECTRIC {
        chance = mean(matrix.a);
        passes = random.z >= chance;
    } else if bsdf.kind == FINISH_HARVEY_SHACK {
        matrix = mueller_scaled(matrix, bsdf.colour * (1.0 - halo_share(bsdf, back)));
    } else if bsdf.kind == FINISH_CONDUCTOR {
        matrix = mueller_scaled(matrix, bsdf.colour);
    }
    if passes && rough && !refracts(bsdf) {
        onward.z = -onward.z;
    } else if passes {
        let ratio = select(1.0, index_ratio(bsdf, back.z), refracts(bsdf));
        let cos2 = 1.0 - (1.0 - before * before) / (ratio * ratio);
        if cos2 <= 0.0 {
            return Response();
        }
        onward = (before / ratio - signum(before) * sqrt(cos2)) * normal - back / ratio;
        matrix = mueller_scaled(split.transmitted, bsdf.colour);
        chance = 1.0 - chance;
    }
    if rough {
        // A facet can send light to the wrong side of the surface, where it is lost.
        return towards(select(vec3f(), onward, before * back.z > 0.0 && passes == (back.z * onward.z < 0.0)));
    }
    let dispersed = passes && (bsdf.flags & DISPERSIVE) != 0u;
    return sharp(matrix, vec3f(back.y, -back.x, 0.0), onward, chance, dispersed);
}

fn wave_scattered(wave: Wave, response: Response) -> Wave {
    var onward = wave_through(wave, response.matrix, response.axis, response.onward);
    if any(response.coat != vec2f()) {
        // The base depolarises, but the coat passes more of p than of s, going in and coming out.
        let s_in = across(cross(response.normal, wave.direction), wave.direction);
        let s_out = across(cross(response.normal, response.onward), response.onward);
        let extra = response.matrix.diffuse * response.coat.x * wave_turned(wave, s_in)[1];
        let leaning = response.coat.y * (response.matrix.diffuse * wave.stokes[0] + extra);
        let added = wave_turned(Wave(array(extra, leaning, vec4f(), vec4f()), response.onward, 0u, s_out), onward.axis);
        onward.stokes[0] += added[0];
        onward.stokes[1] += added[1];
        onward.stokes[2] += added[2];
    }
    if response.dispersed {
        return wave_collapsed(onward);
    }
    return onward;
}
