// Next-event estimation: connects a lamp to the camera's latest vertex, or to the opening that it looks through.

import host::kernel::{GROUP_SIZE, STAGE_DIFFRACT, STAGE_SCATTER, STAGE_SHADOW};
import host::light::{INTEGRATOR_BIDIRECTIONAL, INTEGRATOR_LIGHT, STREAM_LAMP};
import host::physics::FROM_CAMERA;
import package::common::gpu::queue::{finish, slot};
import package::common::math::vector::{frame, mean};
import package::common::physics::stokes::{wave_bent, wave_scaled};
import package::light::diffraction::aperture::region_size;
import package::light::diffraction::fraunhofer::{lane_ratios, pattern};
import package::light::diffraction::window::window_point;
import package::light::lamp::{choose_lamp, illuminate, is_benched, is_visible, lamp_leg};
import package::light::link::{End, density_of, held_wave, join, latest_end, lay};
import package::light::sampling::{draw, search_stream};
import package::light::setup::setup;
import package::light::state::{slots, take_sample};

fn run() -> u32 {
    let path = &slots[slot].path;
    let at_opening = path.detour == 1u;
    let next = select(STAGE_SCATTER, STAGE_DIFFRACT, at_opening);
    let random = draw(select(STREAM_LAMP, search_stream(3u), at_opening));
    let lamp = choose_lamp(FROM_CAMERA, random.w);
    let ray = illuminate(lamp, select(path.vertex.position, window_point(), at_opening), random.xyz);
    // Rays stand in for the bench's light where no subpath from a card can be joined to the camera.
    let is_hidden = at_opening || (path.mirrored == 1u && path.depth + path.lensed > 0u);
    if all(ray.wave.stokes[0] == vec4f()) || (is_benched(lamp) && !is_hidden) {
        return next;
    }
    // What the two other strategies' densities are multiplied by.
    let density = density_of(lamp, ray);
    let factors = vec2f(
        select(0.0, 1.0 / density, is_visible(lamp) && (at_opening || setup.integrator != INTEGRATOR_LIGHT)),
        select(0.0, ray.densities.y / (density * ray.cosine), setup.integrator == INTEGRATOR_BIDIRECTIONAL),
    );
    path.tracks[1].leg = lamp_leg(lamp, ray);
    path.held = ray.wave;
    var receiver: End;
    if at_opening {
        receiver = opening_end(-ray.wave.direction);
    } else {
        receiver = latest_end(-ray.wave.direction);
    }
    let others = factors.x * receiver.density + select(0.0, factors.y * receiver.others, factors.y > 0.0);
    if !join(held_wave(), ray.origin, receiver, 1.0 / (1.0 + others), next) {
        return next;
    }
    path.link.pixel = path.pixel;
    lay(path.tracks[1].leg);
    if at_opening {
        // The search stops short of the opening, which has diffracted the light already.
        path.tracks[1].leg.end -= path.tracks[0].leg.start - path.tracks[0].region.near;
    }
    return STAGE_SHADOW;
}

// The opening's far field serves as its BSDF.
fn opening_end(direction: vec3f) -> End {
    let path = &slots[slot].path;
    let region = &path.tracks[0].region;
    let way = direction * frame(region.direction);
    let size = region_size(*region, path.wavelengths.x / region.index);
    let far = pattern(*region, size * way.xy, lane_ratios());
    let jacobian = size * size * way.z;
    let wave = wave_scaled(wave_bent(path.wave, direction), jacobian * far.density);
    return End(wave, window_point(), jacobian * mean(far.drawn), 0.0);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
