// Finds the next connection that carries light from the lamp's latest vertex, to the camera or to one of its vertices.

import host::kernel::{GROUP_SIZE, STAGE_CONNECT, STAGE_SCATTER, STAGE_SHADOW};
import host::light::INTEGRATOR_BIDIRECTIONAL;
import host::math::NONE;
import package::common::gpu::queue::{finish, slot};
import package::common::math::vector::squared;
import package::light::diffraction::window::{pupil_leg, scattered_leg};
import package::light::link::{held_wave, join, latest_end, lay, next_partner, receiver_of};
import package::light::setup::setup;
import package::light::state::{slots, take_sample};
import package::light::surface::is_unseen;

fn run() -> u32 {
    let path = &slots[slot].path;
    for (var partner = next_partner(); partner != NONE; partner = next_partner()) {
        var receiver = receiver_of(partner, path.vertex.position);
        let unseen = is_unseen(path.vertex.bsdf.flags, path.vertex.bsdf.plane, receiver.wave.direction);
        if receiver.density <= 0.0 || (partner == 0u && unseen) {
            continue;
        }
        path.held = receiver.wave;
        let sender = latest_end(-receiver.wave.direction);
        let others = receiver.density * sender.others + sender.density * receiver.others;
        let apart = max(squared(path.vertex.position - select(setup.position, receiver.position, partner > 0u)), 1e-24);
        let share = 1.0 / (apart + select(0.0, others, setup.integrator == INTEGRATOR_BIDIRECTIONAL));
        receiver.wave = held_wave();
        if sender.density <= 0.0 || !join(sender.wave, sender.position, receiver, share, STAGE_CONNECT) {
            continue;
        }
        if partner > 0u {
            lay(scattered_leg());
            path.tracks[1].leg.origin = sender.position;
        } else {
            // The camera's own subpath counts what it sees through a narrow opening, so look for one as it does.
            lay(pupil_leg());
            path.tracks[1].leg.origin = path.link.end;
            path.tracks[1].leg.direction *= -1.0;
        }
        return STAGE_SHADOW;
    }
    return STAGE_SCATTER;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
