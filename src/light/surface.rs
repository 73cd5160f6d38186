//! Points on triangles, and the finish that they have there.

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::Context;
use super::records::*;
use super::sampling::{STREAM_FINISH, draw};
use crate::geometry::ray::slack;
use crate::math::NONE;
use crate::math::vector::roots;
use crate::physics::bsdf::{
    ALPHA, BACK_UNSEEN, BUMPY, Bsdf, CIRCULAR, FINISH_CONDUCTOR, FINISH_DIELECTRIC, FINISH_DIFFUSE,
    FINISH_GRATING, FINISH_HARVEY_SHACK, FINISH_RETARDER, FROM_CAMERA, FRONT_UNSEEN, MASKED, ONE_SIDED,
    PRINCIPLED, SATURATES,
};
use crate::physics::stokes::across;

constants! {
    /// Below this α a surface is smooth: f32 could not follow so narrow a lobe.
    SMOOTH: f32 = 1e-3;
}

pub(crate) struct Point {
    pub triangle: u32,
    pub position: Vec3,
    /// The triangle's normal. Its corners run anticlockwise as seen from that side.
    pub plane: Vec3,
    /// The weights of the three corners.
    pub weights: Vec3,
    pub uv: Vec2,
}

impl Point {
    /// `place` holds the weights of the second and third corners.
    #[inline]
    pub fn within(context: &Context, triangle: u32, place: Vec2) -> Self {
        let (face, uvs) =
            (&context.world.faces[triangle as usize], context.world.shading[triangle as usize].uvs);
        let weights = Vec3::new(1.0 - place.x - place.y, place.x, place.y);
        Self {
            triangle,
            position: face.a + place.x * (face.b - face.a) + place.y * (face.c - face.a),
            plane: context.world.shading[triangle as usize].plane,
            weights,
            uv: weights.x * uvs[0] + weights.y * uvs[1] + weights.z * uvs[2],
        }
    }

    /// The point of the triangle's plane nearest `position`, which a long ray gives only roughly.
    #[inline]
    pub fn near(context: &Context, triangle: u32, position: Vec3) -> Self {
        let (face, shading) =
            (&context.world.faces[triangle as usize], &context.world.shading[triangle as usize]);
        let (first, second, offset) = (face.b - face.a, face.c - face.a, position - face.a);
        let place =
            Vec2::new(offset.cross(second).dot(shading.plane), first.cross(offset).dot(shading.plane));
        let point =
            Self::within(context, triangle, (0.5 * place / shading.area).clamp(Vec2::ZERO, Vec2::ONE));
        Self { position: position - (shading.plane.dot(position) + shading.offset) * shading.plane, ..point }
    }
}

/// Where a ray in `direction` starts from a surface, clear of what rounding could put it behind.
#[inline]
pub(crate) fn leave(setup: &Setup, position: Vec3, plane: Vec3, direction: Vec3) -> Vec3 {
    position + clearance(setup, position) * plane.dot(direction).signum() * plane
}

#[inline]
pub(crate) fn clearance(setup: &Setup, position: Vec3) -> f32 {
    8.0 * slack(position) + 2e-7 * setup.radius
}

/// Whether the camera's own ray, which runs in `direction`, passes through a finish with these flags.
#[inline]
pub(crate) fn is_unseen(flags: u32, plane: Vec3, direction: Vec3) -> bool {
    flags & if plane.dot(direction) > 0.0 { BACK_UNSEEN } else { FRONT_UNSEEN } != 0
}

/// Also `Bsdf::bumps`.
#[inline]
fn shading_normal(context: &Context, path: &Path, finish: &Finish, point: &Point) -> (Vec3, f32) {
    let shading = &context.world.shading[point.triangle as usize];
    let [a, b, c] = shading.normals.map(Vec4::truncate);
    if a == Vec3::ZERO && b == Vec3::ZERO && c == Vec3::ZERO && finish.normal_texture == NONE {
        return (point.plane, 0.0);
    }
    let normal = (point.weights.x * a + point.weights.y * b + point.weights.z * c).normalize_or(point.plane);
    let normal = normal * normal.dot(point.plane).signum();
    if finish.normal_texture == NONE {
        return (normal, 0.0);
    }
    let face = &context.world.faces[point.triangle as usize];
    let (first, second) = (shading.uvs[1] - shading.uvs[0], shading.uvs[2] - shading.uvs[0]);
    let along_u = second.y * (face.b - face.a) - first.y * (face.c - face.a);
    let handed = first.perp_dot(second).signum();
    let tangent = across(handed * along_u.normalize_or_zero(), normal);
    let texel = 2.0 * context.world.tables.texture(finish.normal_texture, point.uv).xyz() - 1.0;
    if finish.flags & BUMPY == 0 {
        // Green points up the picture, against v.
        let bent = texel.x * tangent - handed * texel.y * normal.cross(tangent) + texel.z * normal;
        return (bent.normalize_or(normal), 0.0);
    }
    let (lean, direction) = (texel.x * tangent + texel.y * normal.cross(tangent), path.wave.direction);
    let hidden =
        path.side == FROM_CAMERA && direction.dot(normal) * direction.dot(lean + texel.z * normal) <= 0.0;
    let bumps = (0.125 * lean.length_squared() / (texel.z * texel.z).max(1e-12)).min(1.0);
    ((texel.z * normal + if hidden { -lean } else { lean }).normalize_or(normal), bumps)
}

/// A finish that is a mixture becomes one of its parts, chosen at random.
#[inline]
pub(crate) fn bsdf_at(context: &Context, path: &Path, point: &Point) -> Bsdf {
    let (light, tables) = (context.world, &context.world.tables);
    let finish = &light.finishes[light.shading[point.triangle as usize].finish as usize];
    let texel = tables.texture(finish.colour.texture, point.uv);
    let mixture = tables.texture(finish.roughness_texture, point.uv);
    let roughness = finish.roughness * mixture.y * mixture.y;
    let from = -path.wave.direction;
    let (mut normal, bumps) = shading_normal(context, path, finish, point);
    if normal.dot(point.plane) <= 0.0 {
        normal = point.plane;
    }
    let axis = if finish.flags & CIRCULAR != 0 {
        (point.position - finish.axis).normalize_or_zero()
    } else {
        finish.axis
    };
    let index =
        |table, otherwise| if table == NONE { otherwise } else { tables.spectrum(table, path.wavelengths) };
    let mut bsdf = Bsdf {
        colour: tables.paint(&finish.colour, texel.xyz(), path),
        eta: index(finish.eta, Vec4::ONE),
        kappa: index(finish.kappa, Vec4::ZERO),
        shape: finish.shape,
        normal,
        kind: finish.kind,
        tangent: across(axis, normal),
        flags: finish.flags,
        plane: point.plane,
        roughness: if roughness < SMOOTH { 0.0 } else { roughness },
        film: finish.film,
        bumps,
        ..Default::default()
    };

    let mixed = finish.metallic + finish.transmission > 0.0
        || finish.opacity < 1.0
        || finish.flags & (ALPHA | MASKED) != 0;
    let random = if mixed { draw(context.setup, path, STREAM_FINISH) } else { Vec4::ZERO };
    let metal = random.x < finish.metallic * mixture.z;
    if metal {
        bsdf.kind = FINISH_CONDUCTOR;
    } else if random.y < finish.transmission {
        bsdf.kind = FINISH_DIELECTRIC;
        if finish.flags & PRINCIPLED != 0 {
            bsdf.colour = roots(bsdf.colour);
        }
    }
    if metal
        || (finish.eta == NONE
            && matches!(bsdf.kind, FINISH_CONDUCTOR | FINISH_HARVEY_SHACK | FINISH_GRATING))
    {
        // The index 1 + iκ that reflects the colour at normal incidence.
        let share = bsdf.colour.min(Vec4::splat(0.999_999));
        (bsdf.colour, bsdf.eta, bsdf.kappa) = (Vec4::ONE, Vec4::ONE, 2.0 * roots(share / (1.0 - share)));
    }
    if finish.flags & SATURATES != 0 {
        // The share of the base's light that the coat sends back.
        let back = 1.0 - (1.0 - bsdf.shape.x) / (bsdf.eta.x * bsdf.eta.x);
        bsdf.colour *= (1.0 - back) / (1.0 - back * bsdf.colour.min(Vec4::ONE));
    }
    if finish.flags & ONE_SIDED != 0 && bsdf.kind != FINISH_DIELECTRIC && from.dot(point.plane) < 0.0 {
        (bsdf.kind, bsdf.colour, bsdf.roughness) = (FINISH_DIFFUSE, Vec4::ZERO, 0.0);
    }
    let threshold = if finish.cutoff > 0.0 { finish.cutoff } else { random.z + 1e-9 };
    let opacity = finish.opacity * if finish.flags & MASKED != 0 { mixture.x } else { 1.0 };
    if opacity * if finish.flags & ALPHA != 0 { texel.w } else { 1.0 } < threshold {
        // A hole is a retarder that does nothing.
        (bsdf.kind, bsdf.colour, bsdf.shape, bsdf.normal) =
            (FINISH_RETARDER, Vec4::ONE, Vec4::ZERO, point.plane);
        (bsdf.tangent, bsdf.bumps) = (across(axis, point.plane), 0.0);
    }
    bsdf
}
