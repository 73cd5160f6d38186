// Ends a segment: counts what the camera sees there, and makes the vertex.

import host::kernel::{GROUP_SIZE, STAGE_CONNECT, STAGE_ILLUMINATE, STAGE_SCATTER, STAGE_TRACE};
import host::light::{INTEGRATOR_BIDIRECTIONAL, INTEGRATOR_CAMERA, INTEGRATOR_LIGHT, LAMP_SUN, STREAM_FINISH};
import host::math::NONE;
import host::physics::{FINISH_DIFFUSE, FROM_CAMERA, FROM_LAMP};
import host::tables::{finishes, lamps, shading};
import package::common::gpu::queue::{finish, slot};
import package::common::math::vector::squared;
import package::common::physics::bsdf::connects;
import package::common::physics::stokes::{wave_collapsed, wave_measured, wave_scaled};
import package::light::flow::retire;
import package::light::lamp::{Emission, coherent_from, shine};
import package::light::sampling::draw;
import package::light::sensor::forward;
import package::light::setup::setup;
import package::light::state::{slots, take_sample, vertices};
import package::light::surface::{Point, bsdf_at, is_unseen, leave, point_near};

fn run() -> u32 {
    let path = &slots[slot].path;
    let direction = path.wave.direction;
    // The subpath's own wave stays unweighted, as a specular bounce leaves its region open.
    path.vertex.wave = path.wave;
    if path.tracks[0].region.open == 1u {
        path.vertex.wave = wave_scaled(wave_collapsed(path.wave), vec4f(path.gain));
    }
    var point: Point;
    let is_first = path.side == FROM_CAMERA && path.depth == 0u;
    // The lamps that the ray has run into.
    var seen = vec2u(0u, select(setup.distant, 0u, is_first & (setup.hides_lamps == 1u)));
    if path.hit != NONE {
        point = point_near(path.hit, path.origin + path.distance * direction);
        if is_first && is_unseen(finishes(shading(path.hit).finish).flags, point.plane, direction) {
            path.origin = leave(point.position, point.plane, direction);
            path.mis.x = 0.0;
            return STAGE_TRACE;
        }
        if path.parallel == 0u {
            let span = path.distance + select(0.0, setup.near / dot(direction, forward()), is_first);
            path.mis.x *= span * span;
        }
        path.mis /= max(abs(dot(point.plane, direction)), 1e-6);
        path.parallel = 0u;
        // For `NONE` the end wraps to 0.
        seen = shading(path.hit).lamp + vec2u(0u, 1u);
    }
    for (var index = seen.x; path.side == FROM_CAMERA && index < seen.y; index++) {
        let lamp = lamps(index);
        // Turns that a lamp is coherent for are drawn from its side.
        let counts = path.since_turn < 0.0 || path.since_turn + path.distance < coherent_from(lamp);
        if counts && (lamp.kind != LAMP_SUN || squared(direction + lamp.direction) < 2.0 * lamp.cap) {
            see(shine(lamp, point, -direction));
        }
    }
    if path.hit == NONE || path.depth >= setup.max_depth {
        return retire();
    }

    let bsdf = bsdf_at(point, draw(STREAM_FINISH));
    if bsdf.kind == FINISH_DIFFUSE && all(bsdf.colour == vec4f()) {
        return retire();
    }
    if path.side == FROM_CAMERA && (path.lensed & path.mirrored) == 1u {
        // Only lamps connect to an opening before the camera, and no vertex does.
        path.mis.x = 0.0;
    }
    path.vertex.bsdf = bsdf;
    path.vertex.position = point.position;
    path.vertex.depth = path.depth;
    path.vertex.mis = path.mis;
    path.vertex.mirrored = path.mirrored;
    if !connects(bsdf) {
        return STAGE_SCATTER;
    }
    if path.side == FROM_LAMP {
        // After an aimed turn the camera has had this light, by a detour.
        path.partner = path.aimed;
        return select(STAGE_SCATTER, STAGE_CONNECT, setup.camera == 1u && setup.integrator != INTEGRATOR_CAMERA);
    }
    // Behind an opening that turns the camera's ray, a vertex stands in for the camera.
    if setup.integrator == INTEGRATOR_LIGHT && path.lensed == 0u {
        return STAGE_SCATTER;
    }
    if setup.vertices > 0u {
        vertices[slot * setup.vertices + path.kept] = path.vertex;
        path.kept++;
    }
    return STAGE_ILLUMINATE;
}

fn see(emission: Emission) {
    let path = &slots[slot].path;
    var others = 0.0;
    if path.mirrored == 0u || path.lensed == 1u {
        let from_lamps = select(0.0, emission.densities.y * path.mis.y, setup.integrator == INTEGRATOR_BIDIRECTIONAL);
        others = emission.densities.x * path.mis.x + from_lamps;
    }
    path.gathered += wave_measured(emission.wave, path.vertex.wave) / (1.0 + others);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
