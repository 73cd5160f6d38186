// Which stage comes next, where several stages have to decide the same.

import host::kernel::{
    STAGE_ARRIVE, STAGE_DEPOSIT, STAGE_DETOUR, STAGE_DIFFRACT, STAGE_EMIT, STAGE_ILLUMINATE, STAGE_INTERFERE,
    STAGE_SEEK, STAGE_SOURCE, STAGE_TRACE,
};
import host::light::{
    CENSUS_STRIDE, INFINITE, INTEGRATOR_CAMERA, LEG_PUPIL, LEG_RAY, METHOD_UTD, OWNER_CAMERA, OWNER_LAMP, WEIGH_LINK,
    WEIGH_VERTEX,
};
import host::math::{GOLDEN, NONE};
import host::physics::{FROM_CAMERA, FROM_LAMP, Wave};
import host::tables::triangle_tree;
import package::common::geometry::ray::{Hit, Ray, ray_resume};
import package::common::gpu::budget::STEP_BUDGET;
import package::common::gpu::queue::slot;
import package::common::physics::stokes::wave_state;
import package::light::diffraction::plan::is_resolved;
import package::light::diffraction::window::leg_range;
import package::light::link::measure_link;
import package::light::sensor::{pixel_at, sensor_crossing, sensor_importance};
import package::light::setup::setup;
import package::light::state::{linked, slots};
import package::light::surface::clearance;

fn retire() -> u32 {
    let path = &slots[slot].path;
    if path.side == FROM_CAMERA && (setup.integrator != INTEGRATOR_CAMERA || setup.small_lamps == 1u) {
        return STAGE_EMIT;
    }
    if all(path.gathered == vec4f()) {
        return STAGE_SOURCE;
    }
    path.link.value = path.gathered;
    path.link.pixel = path.pixel;
    path.link.resume = STAGE_SOURCE;
    return STAGE_DEPOSIT;
}

// Goes back from the link to the subpath.
fn resume() -> u32 {
    slots[slot].path.linked = 0u;
    return slots[slot].path.link.resume;
}

fn accept() -> u32 {
    let path = &slots[slot].path;
    if path.link.pixel != path.pixel {
        return STAGE_DEPOSIT;
    }
    path.gathered += path.link.value;
    return resume();
}

fn weigh(task: u32, depth: f32) -> u32 {
    let region = &slots[slot].path.tracks[linked].region;
    region.distance = region.travelled + depth / slots[slot].path.index;
    region.task = task;
    return STAGE_INTERFERE;
}

fn search_range() -> vec2f {
    let path = &slots[slot].path;
    let leg = path.tracks[linked].leg;
    let last = setup.camera & (path.side | linked) & u32(leg.kind != LEG_PUPIL);
    if leg.kind == LEG_RAY || path.depth + 1u + last > setup.max_depth {
        return vec2f();
    }
    return leg_range(leg, select(path.distance, leg.end, linked == 1u));
}

fn search() -> u32 {
    let range = search_range();
    if range.x < range.y {
        return STAGE_SEEK;
    }
    return reach_end();
}

fn is_measured() -> bool {
    return slots[slot].path.key.x * GOLDEN <= NONE / CENSUS_STRIDE;
}

fn enter_region() -> u32 {
    let path = &slots[slot].path;
    let region = &path.tracks[linked].region;
    if region.method == METHOD_UTD {
        region.state = select(wave_state(path.wave), path.link.state, linked == 1u);
    }
    let to_lamp = region.owner == OWNER_CAMERA && (path.depth > 0u || is_resolved(*region, setup.near + region.far));
    if linked == 1u || !(to_lamp || (region.owner == OWNER_LAMP && setup.camera == 1u)) {
        return STAGE_DIFFRACT;
    }
    path.partner = 0u;
    path.detour = 1u;
    return select(STAGE_DETOUR, STAGE_ILLUMINATE, to_lamp);
}

fn reach_end() -> u32 {
    let path = &slots[slot].path;
    let leg = &path.tracks[linked].leg;
    let end = leg.end;
    let open = path.tracks[linked].region.open == 1u;
    if leg.sensed == 1u {
        leg.start = max(leg.start, end);
        leg.end = path.distance;
        leg.sensed = 0u;
        path.link.resume = select(STAGE_SEEK, STAGE_ARRIVE, leg.kind == LEG_RAY);
        path.link.pixel = pixel_at(path.origin + end * path.wave.direction - setup.position);
        if path.link.pixel == NONE {
            return resume();
        }
        measure_link(path.wave, sensor_importance(-path.wave.direction), 1.0);
    } else if linked == 0u {
        if !open || (path.hit == NONE && path.side == FROM_LAMP) {
            return STAGE_ARRIVE;
        }
        return weigh(WEIGH_VERTEX, select(end, max(end, 1e-6 * INFINITE), path.hit == NONE));
    }
    if open {
        return weigh(WEIGH_LINK, end);
    }
    return accept();
}

fn follow() -> u32 {
    let path = &slots[slot].path;
    let leg = &path.tracks[0].leg;
    if setup.camera == 1u && leg.kind == LEG_RAY {
        return STAGE_ARRIVE;
    }
    let direction = path.wave.direction;
    let crossing = sensor_crossing(path.origin, direction);
    let crosses = crossing > 0.0 && crossing <= path.distance + 0.5 * clearance(path.origin + path.distance * direction);
    leg.origin = path.origin;
    leg.direction = direction;
    leg.end = select(path.distance, crossing, crosses);
    leg.sensed = u32(crosses);
    return search();
}

fn begin(wave: Wave, mis: vec2f) -> u32 {
    let path = &slots[slot].path;
    path.wave = wave;
    path.mis = mis;
    path.mirrored = 1u;
    path.index = 1.0;
    path.since_turn = -1.0;
    path.tracks[0].region.open = 0u;
    path.strength = vec4f(1.0);
    path.searches = 0u;
    path.detour = 0u;
    path.aimed = 0u;
    return STAGE_TRACE;
}

// Improves on a hit until the ray is done, or with `any_hit` has one. If the dispatch's steps run
// out first, the path's `node` is left above 0, and the stage must queue the path for itself again.
fn trace_on(ray: Ray, so_far: Hit, any_hit: bool) -> Hit {
    var index = slots[slot].path.node;
    let hit = ray_resume(ray, &index, so_far, any_hit, STEP_BUDGET);
    slots[slot].path.node = select(0u, index, index < triangle_tree(0u).skip && !(any_hit && hit.triangle != NONE));
    return hit;
}
