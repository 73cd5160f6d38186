// Adds a link to the film. It is dispatched once for each of the film's buffers.

import host::kernel::GROUP_SIZE;
import host::light::TABLE_OBSERVER;
import host::physics::SPECTRUM_SIZE;
import package::common::film::{film_add, is_first_part};
import package::common::gpu::queue::{finish, slot};
import package::light::flow::resume;
import package::light::setup::setup;
import package::light::state::{slots, take_sample};
import package::light::tables::spectrum_of;

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if !take_sample(id.x) {
        return;
    }
    let link = &slots[slot].path.link;
    let value = link.value * slots[slot].path.shares * f32(1u - (slots[slot].path.benched & slots[slot].path.mirrored));
    for (var channel = 0u; channel < setup.channels; channel++) {
        let response = select(spectrum_of(TABLE_OBSERVER + channel * SPECTRUM_SIZE), vec4f(1.0), setup.channels == 1u);
        film_add(setup.first_cell + link.pixel * setup.channels + channel, dot(value, response));
    }
    if is_first_part(id.x) {
        finish(resume());
    }
}
