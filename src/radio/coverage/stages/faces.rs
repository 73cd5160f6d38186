//! Collects the triangles of a region's frustum, adds the terms of geometrical optics, and closes it.

use glam::Vec4;

use crate::geometry::ray::{Ray, encloses, slack};
use crate::geometry::records::Cone;
use crate::geometry::stream::trace_stream;
use crate::geometry::sweep::sweep;
use crate::geometry::traversal::Frustum;
use crate::geometry::wedge::lift;
use crate::math::NONE;
use crate::physics::field::Field;
use crate::radio::coverage::records::{OWN_DIFFRACTED, OWN_REFLECTED, Stage, Walk};
use crate::radio::coverage::route::Detour;
use crate::radio::coverage::{Context, Slot};
use crate::radio::records::Params;

pub(crate) fn run(context: &Context, slots: &mut [&mut Slot]) {
    let (world, params) = (context.world, context.params);
    let (mut searches, mut frusta) = (Vec::new(), Vec::new());
    for (index, Slot { walk, .. }) in slots.iter().map(|slot| &**slot).enumerate() {
        if walk.region.facet_count > 0 || walk.measured == 1 {
            let cone = region_cone(params, walk);
            frusta.push(Frustum::new(&cone, walk.region.near, walk.region.far));
            searches.push((index, cone));
        }
    }
    let mut mirrors = Vec::new();
    sweep(&world.triangle_tree, &world.faces, &mut frusta, |_, pairs| {
        for (search, triangle) in (0..pairs.items.len()).map(|place| pairs.get(place)) {
            let ((index, cone), face) = (&searches[search], &world.faces[triangle]);
            let (walk, planes) = (&mut slots[*index].walk, &world.planes[triangle]);
            let (near, far) = (walk.region.near, walk.region.far);
            let meets = || cone.meets(face, planes, near, far);
            walk.region.triangles += u32::from(walk.measured == 1 && meets());
            if walk.region.names(face.facet)
                && let Some(detour) = walk.region.route.bounce(params, planes.surface)
                && encloses(planes, detour.point, 0.0)
                && walk.admits(params, &walk.region.route, &detour)
                && meets()
            {
                mirrors.push((*index, triangle, detour));
            }
        }
    });
    // Sums depend on their order, which must not depend on the other paths.
    mirrors.sort_unstable_by_key(|&(index, triangle, _)| (index, triangle));
    add_reflections(context, slots, &mirrors);

    for slot in slots {
        if matches!(slot.walk.scan.own, OWN_REFLECTED | OWN_DIFFRACTED) {
            add_direct(context, slot);
        }
        let walk = &mut slot.walk;
        if walk.measured == 1 {
            let area = region_cone(params, walk).area_at(walk.scan.cone.depth(walk.region.route.pivot));
            let triangles = walk.region.triangles as f32;
            walk.census += Vec4::new(area, area * area, triangles, triangles * triangles);
            walk.regions += 1;
        }
        walk.close_region();
        slot.stage = if walk.batch.next < walk.batch.count { Stage::Interfere } else { Stage::Propagate };
    }
}

/// The part of the envelope that matters to the region.
fn region_cone(params: &Params, walk: &Walk) -> Cone {
    let (envelope, route) = (&walk.scan.cone, &walk.region.route);
    // The pivot on an edge lies beside the axis.
    let beside = route.pivot.distance(envelope.origin + envelope.depth(route.pivot) * envelope.direction);
    envelope.narrowed(walk.region.near, walk.region_radius(params, envelope, route) + beside)
}

fn add(context: &Context, slot: &mut Slot, field: &Field, detour: &Detour) {
    let region = &mut slot.walk.region;
    region.add(&field.scaled(region.route.factor(
        context.params,
        detour,
        1.0 / (detour.back + detour.onward),
    )));
}

/// Each of the `mirrors` is the place of a slot, a triangle, and the way by that.
fn add_reflections(context: &Context, slots: &mut [&mut Slot], mirrors: &[(usize, usize, Detour)]) {
    let (world, params) = (context.world, context.params);
    let mut queries = Vec::with_capacity(2 * mirrors.len());
    for (index, triangle, detour) in mirrors {
        let (walk, normal) = (&slots[*index].walk, world.planes[*triangle].surface.truncate());
        let lifted = detour.point
            + lift(params.wavelength, detour.point) * normal.dot(detour.leaving).signum() * normal;
        queries.extend(walk.sight_lines(params, &walk.region.route, [lifted; 2], detour));
    }
    trace_stream(world, &mut queries);
    for (&(index, triangle, detour), [before, after]) in mirrors.iter().zip(queries.as_chunks().0) {
        if before.is_free() && after.is_free() {
            let (slot, normal) = (&mut *slots[index], world.planes[triangle].surface.truncate());
            let material = &world.materials[world.faces[triangle].material as usize];
            let field =
                material.reflect(&slot.walk.incident(params, &slot.path, &detour), normal, detour.arriving);
            add(context, slot, &field, &detour);
        }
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
