// Starts the subpath from a lamp.

import host::kernel::{GROUP_SIZE, STAGE_SUPERPOSE};
import host::light::{INFINITE, INTEGRATOR_CAMERA, STREAM_EMISSION, STREAM_LAMP};
import host::physics::FROM_LAMP;
import package::common::gpu::queue::{finish, slot};
import package::light::flow::{begin, retire};
import package::light::lamp::{choose_lamp, is_benched, is_parallel, is_visible, lamp_emit, lamp_leg};
import package::light::sampling::draw;
import package::light::setup::setup;
import package::light::state::{slots, take_sample};

fn run() -> u32 {
    let path = &slots[slot].path;
    path.side = FROM_LAMP;
    path.depth = 0u;
    let place = draw(STREAM_LAMP);
    let lamp = choose_lamp(FROM_LAMP, place.x);
    if setup.camera == 1u && setup.patches > 0u && is_benched(lamp) {
        return STAGE_SUPERPOSE;
    }
    let ray = lamp_emit(lamp, place.yzw, draw(STREAM_EMISSION).xy);
    let leg = lamp_leg(lamp, ray);
    path.tracks[0].leg = leg;
    if all(ray.wave.stokes[0] == vec4f()) || (setup.integrator == INTEGRATOR_CAMERA && leg.coherence == INFINITE) {
        return retire();
    }
    path.origin = ray.origin;
    path.parallel = u32(is_parallel(lamp));
    path.benched = u32(dot(lamp.bench.xyz, ray.wave.direction) > lamp.bench.w);
    return begin(ray.wave, vec2f(ray.densities.x, select(0.0, ray.cosine, is_visible(lamp))) / ray.densities.y);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
