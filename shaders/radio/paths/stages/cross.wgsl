// Takes a path's legs through the walls that it may still cross, and reports it if it gets to its end.

import host::geometry::TRANSMITTED;
import host::kernel::{GROUP_SIZE, STAGE_CROSS, STAGE_SOURCE};
import host::math::NONE;
import host::paths::{Sightline, Vertex, Wall};
import host::physics::MATERIAL_SLAB;
import host::tables::{faces, planes};
import package::common::geometry::ray::slack;
import package::common::geometry::segment::segment_at;
import package::common::gpu::queue::{finish, slot, take};
import package::common::math::elementary::signum;
import package::common::math::vector::largest;
import package::radio::field::surface::materials;
import package::radio::paths::report::{report, reserve, walls};
import package::radio::paths::state::{ask_first_hit, ask_shadows, measured, slots, vertices};
import package::radio::paths::vertex::clear_point;

// Asks what stands on the rest of the leg, which is the slot's first sightline.
fn look_ahead() -> u32 {
    slots[slot].trial.has_asked = 1u;
    if slots[slot].trial.walls == 0u {
        return ask_shadows(1u, STAGE_CROSS);
    }
    let line = slots[slot].sightlines[0];
    let way = measured(line.end - line.start);
    return ask_first_hit(line.start, way.xyz, way.w, STAGE_CROSS);
}

fn start_leg() -> u32 {
    let trial = &slots[slot].trial;
    let place = (*trial).request.first + (*trial).index;
    var start = (*trial).request.start;
    if (*trial).index > 0u {
        start = clear_point(vertices[place - 1u], true);
    }
    let end = clear_point(vertices[place], false);
    // A ray is finest where it starts, so that is at the end which is nearer the origin.
    let backwards = largest(abs(end)) < largest(abs(start));
    (*trial).is_backwards = u32(backwards);
    slots[slot].sightlines[0] = Sightline(select(start, end, backwards), select(end, start, backwards));
    return look_ahead();
}

fn cross_wall() -> u32 {
    let leg = slots[slot].leg;
    if materials[faces(leg.start).material].kind != MATERIAL_SLAB {
        return STAGE_SOURCE;
    }
    let trial = &slots[slot].trial;
    let point = segment_at(leg, leg.length);
    let place = reserve();
    if place != NONE {
        let end = vertices[(*trial).request.first + (*trial).index];
        let vertex = Vertex(point, 4u * leg.start + TRANSMITTED, end.arriving, 0.0, point, end.last);
        let order = select(~(*trial).walls, (*trial).walls, (*trial).is_backwards == 1u);
        walls[place] = Wall(vertex, slots[slot].number, (*trial).index, order);
    }
    let normal = planes(leg.start).surface.xyz;
    let clearance = 4.0 * (slack(leg.origin) + slack(point));
    slots[slot].sightlines[0].start = point + clearance * signum(dot(normal, leg.direction)) * normal;
    (*trial).walls--;
    return look_ahead();
}

fn run() -> u32 {
    let trial = &slots[slot].trial;
    if (*trial).has_asked == 1u {
        if ((*trial).walls == 0u) & (slots[slot].is_blocked == 1u) {
            return STAGE_SOURCE;
        }
        if ((*trial).walls > 0u) & (slots[slot].leg.start != NONE) {
            return cross_wall();
        }
        if (*trial).index == (*trial).request.count {
            report.outcomes[slots[slot].number] = vec2u((*trial).index + 1u, (*trial).index);
            return STAGE_SOURCE;
        }
        (*trial).index++;
    }
    return start_leg();
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
