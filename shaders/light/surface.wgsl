// Points on triangles, and the finish that they have there.

import host::light::SMOOTH;
import host::math::NONE;
import host::physics::{
    ALPHA, BACK_UNSEEN, BUMPY, Bsdf, CIRCULAR, FINISH_CONDUCTOR, FINISH_DIELECTRIC, FINISH_DIFFUSE, FINISH_GRATING,
    FINISH_HARVEY_SHACK, FINISH_RETARDER, FROM_CAMERA, FRONT_UNSEEN, MASKED, ONE_SIDED, PRINCIPLED, SATURATES,
};
import host::tables::{faces, finishes, shading};
import package::common::geometry::ray::slack;
import package::common::gpu::queue::slot;
import package::common::math::elementary::signum;
import package::common::math::vector::{perp_dot, unit_or};
import package::common::physics::stokes::across;
import package::light::setup::setup;
import package::light::state::slots;
import package::light::tables::{painted, spectrum_of, texture_at};

struct Point {
    triangle: u32,
    position: vec3f,
    plane: vec3f,
    weights: vec3f,
    uv: vec2f,
}

fn point_within(triangle: u32, place: vec2f) -> Point {
    let face = faces(triangle);
    let uvs = shading(triangle).uvs;
    let weights = vec3f(1.0 - place.x - place.y, place);
    let position = face.a + place.x * (face.b - face.a) + place.y * (face.c - face.a);
    return Point(triangle, position, shading(triangle).plane, weights, mat3x2f(uvs[0], uvs[1], uvs[2]) * weights);
}

fn point_near(triangle: u32, position: vec3f) -> Point {
    let face = faces(triangle);
    let plane = shading(triangle).plane;
    let offset = position - face.a;
    let place = vec2f(dot(cross(offset, face.c - face.a), plane), dot(cross(face.b - face.a, offset), plane));
    var point = point_within(triangle, saturate(0.5 * place / shading(triangle).area));
    point.position = position - (dot(plane, position) + shading(triangle).offset) * plane;
    return point;
}

fn clearance(position: vec3f) -> f32 {
    return 8.0 * slack(position) + 2e-7 * setup.radius;
}

fn leave(position: vec3f, plane: vec3f, direction: vec3f) -> vec3f {
    return position + clearance(position) * signum(dot(plane, direction)) * plane;
}

fn is_unseen(flags: u32, plane: vec3f, direction: vec3f) -> bool {
    return (flags & select(FRONT_UNSEEN, BACK_UNSEEN, dot(plane, direction) > 0.0)) != 0u;
}

// The normal, and then the BSDF's `bumps`.
fn shading_normal(normal_texture: u32, flags: u32, point: Point) -> vec4f {
    let normals = shading(point.triangle).normals;
    let blended = unit_or(mat3x3f(normals[0].xyz, normals[1].xyz, normals[2].xyz) * point.weights, point.plane);
    let normal = blended * signum(dot(blended, point.plane));
    if normal_texture == NONE {
        return vec4f(normal, 0.0);
    }
    let face = faces(point.triangle);
    let uvs = shading(point.triangle).uvs;
    let along_u = (uvs[2].y - uvs[0].y) * (face.b - face.a) - (uvs[1].y - uvs[0].y) * (face.c - face.a);
    let handed = signum(perp_dot(uvs[1] - uvs[0], uvs[2] - uvs[0]));
    let tangent = across(handed * unit_or(along_u, vec3f()), normal);
    let texel = 2.0 * texture_at(normal_texture, point.uv).xyz - 1.0;
    let bumpy = (flags & BUMPY) != 0u;
    let lean = texel.x * tangent + select(-handed, 1.0, bumpy) * texel.y * cross(normal, tangent);
    let direction = slots[slot].path.wave.direction;
    let facing = dot(direction, normal) * dot(direction, lean + texel.z * normal);
    let hidden = bumpy && slots[slot].path.side == FROM_CAMERA && facing <= 0.0;
    let bumps = min(0.125 * dot(lean, lean) / max(texel.z * texel.z, 1e-12), 1.0);
    return vec4f(unit_or(texel.z * normal + select(lean, -lean, hidden), normal), select(0.0, bumps, bumpy));
}

fn index_of(table: u32, otherwise: f32) -> vec4f {
    if table == NONE {
        return vec4f(otherwise);
    }
    return spectrum_of(table);
}

// A finish that is a mixture becomes one of its parts, chosen by `random`.
fn bsdf_at(point: Point, random: vec4f) -> Bsdf {
    let own = finishes(shading(point.triangle).finish);
    let texel = texture_at(own.colour.texture, point.uv);
    let mixture = texture_at(own.roughness_texture, point.uv);
    let roughness = own.roughness * mixture.y * mixture.y;
    let bent = shading_normal(own.normal_texture, own.flags, point);
    let normal = select(bent.xyz, point.plane, dot(bent.xyz, point.plane) <= 0.0);
    let axis = select(own.axis, unit_or(point.position - own.axis, vec3f()), (own.flags & CIRCULAR) != 0u);
    var bsdf = Bsdf(
        painted(own.colour, texel.xyz),
        index_of(own.eta, 1.0),
        index_of(own.kappa, 0.0),
        own.shape,
        normal,
        own.kind,
        across(axis, normal),
        own.flags,
        point.plane,
        select(roughness, 0.0, roughness < SMOOTH),
        own.film,
        bent.w,
    );

    let metal = random.x < own.metallic * mixture.z;
    if metal {
        bsdf.kind = FINISH_CONDUCTOR;
    } else if random.y < own.transmission {
        bsdf.kind = FINISH_DIELECTRIC;
        bsdf.colour = select(bsdf.colour, sqrt(bsdf.colour), (own.flags & PRINCIPLED) != 0u);
    }
    let conducts = bsdf.kind == FINISH_CONDUCTOR || bsdf.kind == FINISH_HARVEY_SHACK || bsdf.kind == FINISH_GRATING;
    if metal || (own.eta == NONE && conducts) {
        let share = min(bsdf.colour, vec4f(0.999999));
        bsdf.colour = vec4f(1.0);
        bsdf.eta = vec4f(1.0);
        bsdf.kappa = 2.0 * sqrt(share / (1.0 - share));
    }
    if (own.flags & SATURATES) != 0u {
        let back = 1.0 - (1.0 - bsdf.shape.x) / (bsdf.eta.x * bsdf.eta.x);
        bsdf.colour *= (1.0 - back) / (1.0 - back * min(bsdf.colour, vec4f(1.0)));
    }
    let behind = dot(slots[slot].path.wave.direction, point.plane) > 0.0;
    if (own.flags & ONE_SIDED) != 0u && bsdf.kind != FINISH_DIELECTRIC && behind {
        bsdf.kind = FINISH_DIFFUSE;
        bsdf.colour = vec4f();
        bsdf.roughness = 0.0;
    }
    let mask = select(1.0, mixture.x, (own.flags & MASKED) != 0u);
    let opacity = own.opacity * mask * select(1.0, texel.w, (own.flags & ALPHA) != 0u);
    if opacity < select(random.z + 1e-9, own.cutoff, own.cutoff > 0.0) {
        // A hole is a retarder that does nothing.
        bsdf.kind = FINISH_RETARDER;
        bsdf.colour = vec4f(1.0);
        bsdf.shape = vec4f();
        bsdf.normal = point.plane;
        bsdf.tangent = across(axis, point.plane);
        bsdf.bumps = 0.0;
    }
    return bsdf;
}
