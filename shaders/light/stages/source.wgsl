// Starts a sample: its wavelengths, and its ray from the camera.

import host::kernel::{GROUP_SIZE, STAGE_EMIT, STAGE_SUPERPOSE};
import host::light::{STREAM_SENSOR, TABLE_PRIMARIES};
import host::math::NONE;
import host::physics::{FROM_CAMERA, FROM_LAMP, SPECTRUM_SIZE};
import package::common::gpu::queue::{finish, queues, scheduled, slot};
import package::light::diffraction::window::pupil_leg;
import package::light::flow::begin;
import package::light::sampling::draw;
import package::light::sensor::{blurred, camera_density, forward, sensor_importance};
import package::light::setup::setup;
import package::light::state::{slots, take_sample};
import package::light::tables::{number, pick, spectrum_of};

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(start_sample(queues.control.started - scheduled() + id.x));
    }
}

fn start_sample(sample: u32) -> u32 {
    let path = &slots[slot].path;
    let low = setup.first_sample.x + sample;
    path.key = vec2u(low, setup.first_sample.y + u32(low < sample));
    path.gathered = vec4f();
    path.kept = 0u;
    path.depth = 0u;
    path.parallel = 0u;
    path.node = 0u;
    path.side = FROM_LAMP;
    path.pixel = NONE;
    path.lensed = 0u;
    if setup.camera == 1u {
        let pixels = setup.columns * setup.rows;
        let place = setup.first_pixel + sample;
        let pixel = (place + setup.scramble.w % pixels) % pixels;
        path.rank = place % pixels;
        path.side = FROM_CAMERA;
        path.pixel = pixel * setup.stride % pixels * setup.stride % pixels * setup.stride % pixels;
        path.turn = setup.first_pass + place / pixels;
    }

    let random = draw(STREAM_SENSOR);
    for (var lane = 0u; lane < 4u; lane++) {
        let band = pick(setup.band_table, setup.bands, fract(random.x + 0.25 * f32(lane)));
        let start = setup.band_table + setup.bands + 1u + band.index;
        let width = number(start + setup.bands);
        path.wavelengths[lane] = number(start) + width * band.rest;
        path.lines[lane] = f32(width == 0.0);
        path.shares[lane] = 0.25 * (width + f32(width == 0.0)) / band.chance;
    }
    for (var colour = 0u; colour < 3u; colour++) {
        path.primaries[colour] = spectrum_of(TABLE_PRIMARIES + colour * SPECTRUM_SIZE);
    }
    if setup.camera == 0u {
        return select(STAGE_EMIT, STAGE_SUPERPOSE, setup.patches > 0u);
    }

    let cell = vec2f(vec2u(path.pixel % setup.columns, path.pixel / setup.columns));
    let place = blurred(setup.half_size * (2.0 * (cell + random.yz) / vec2f(vec2u(setup.columns, setup.rows)) - 1.0));
    let direction = normalize(forward() + place.x * setup.right + place.y * setup.up);
    path.origin = setup.front + setup.near * (place.x * setup.right + place.y * setup.up);
    path.tracks[0].leg = pupil_leg();
    return begin(sensor_importance(direction), vec2f(1.0 / camera_density(direction), 0.0));
}
