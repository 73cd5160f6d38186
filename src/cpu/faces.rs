//! Collects the triangles of a region's frustum, adds the terms of geometrical optics, and closes it.

use glam::Vec4;

use super::lib::envelope::Traversal;
use super::lib::ray::{Ray, encloses, slack};
use super::lib::route::Detour;
use super::lib::wedge::lift;
use super::{Context, Slot};
use crate::layout::{Field, NONE, OWN_DIFFRACTED, OWN_REFLECTED, Stage};

pub(super) fn run(context: &Context, slot: &mut Slot) -> Stage {
    let world = context.world;
    let (envelope, region) = (slot.walk.scan.cone, slot.walk.region);
    let depth = envelope.depth(region.route.pivot);
    // The pivot on an edge lies beside the axis.
    let beside = region.route.pivot.distance(envelope.origin + depth * envelope.direction);
    let radius = slot.walk.region_radius(context.params, &envelope, &region.route);
    let cone = envelope.narrowed(region.near, radius + beside);
    if region.facet_count > 0 || slot.walk.measured == 1 {
        let mut traversal = Traversal::new(&world.triangle_tree, &cone);
        while let Some(index) = traversal.next(region.near, region.far) {
            let face = &world.faces[index as usize];
            let named = region.names(face.facet);
            if (named || slot.walk.measured == 1)
                && cone.meets(face, &world.planes[index as usize], region.near, region.far)
            {
                slot.walk.region.triangles += 1;
                if named {
                    add_reflection(context, slot, index as usize);
                }
            }
        }
    }
    if matches!(slot.walk.scan.own, OWN_REFLECTED | OWN_DIFFRACTED) {
        add_direct(context, slot);
    }

    let walk = &mut slot.walk;
    if walk.measured == 1 {
        let area = cone.area_at(depth);
        let triangles = walk.region.triangles as f32;
        walk.census += Vec4::new(area, area * area, triangles, triangles * triangles);
        walk.regions += 1;
    }
    walk.close_region();
    Stage::Interfere
}

fn add(context: &Context, slot: &mut Slot, field: &Field, detour: &Detour) {
    let region = &mut slot.walk.region;
    region.add(&field.scaled(region.route.factor(
        context.params,
        detour,
        1.0 / (detour.back + detour.onward),
    )));
}

fn add_reflection(context: &Context, slot: &mut Slot, index: usize) {
    let (world, params, walk) = (context.world, context.params, &slot.walk);
    let planes = &world.planes[index];
    let Some(detour) = walk.region.route.bounce(params, planes.surface) else { return };
    let normal = planes.surface.truncate();
    let lifted = detour.point + lift(params, detour.point) * normal.dot(detour.leaving).signum() * normal;
    if encloses(planes, detour.point, 0.0)
        && walk.admits(params, &walk.region.route, &detour)
        && walk.unblocked(context, &walk.region.route, [lifted; 2], &detour)
    {
        let material = &world.materials[world.faces[index].material as usize];
        let field = material.reflect(&walk.incident(params, &slot.path, &detour), normal, detour.arriving);
        add(context, slot, &field, &detour);
    }
}

/// The ray that runs straight from the source to the target, if it does so inside the cone. It
/// may cross the one wall of a sheet, or the two of a corner.
fn add_direct(context: &Context, slot: &mut Slot) {
    let walk = &slot.walk;
    let (route, cone) = (&walk.region.route, &walk.scan.cone);
    let line = (route.target() - route.source()).normalize_or_zero();
    let detour = route.detour(route.source().reject_from_normalized(line));
    if route.source().dot(line) >= 0.0
        || route.target().dot(line) <= 0.0
        || !walk.admits(context.params, route, &detour)
    {
        return;
    }
    let depth = cone.depth(detour.point);
    let margin = walk.region_radius(context.params, cone, route);
    let before = walk.room(detour.point, -line, (depth - walk.region.near).max(0.0) + margin);
    let beyond = walk.room(detour.point, line, (walk.region.far - depth).max(0.0) + margin);
    let mut field = walk.incident(context.params, &slot.path, &detour);
    let (mut origin, mut rest) = (detour.point - before * line, before + beyond);
    for walls in 0.. {
        let hit = Ray::new(origin, line).first_hit(context.world, rest);
        if hit.triangle == NONE {
            return add(context, slot, &field, &detour);
        }
        if walls == 2 * context.params.transmission {
            return;
        }
        let (triangle, point) = (hit.triangle as usize, origin + hit.distance * line);
        let normal = context.world.planes[triangle].surface.truncate();
        field = context.world.materials[context.world.faces[triangle].material as usize]
            .transmit(&field, normal, line);
        (origin, rest) = (
            point + 4.0 * (slack(origin) + slack(point)) * normal.dot(line).signum() * normal,
            rest - hit.distance,
        );
    }
}
