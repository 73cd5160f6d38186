// The camera and the plane.

import host::light::STREAM_BLUR;
import host::math::{NONE, TAU};
import host::physics::Wave;
import package::common::math::elementary::from_angle;
import package::common::physics::stokes::wave_new;
import package::light::sampling::draw;
import package::light::setup::setup;

fn forward() -> vec3f {
    return cross(setup.up, setup.right);
}

fn pixel_at(offset: vec3f) -> u32 {
    let place = 0.5 + 0.5 * vec2f(dot(offset, setup.right), dot(offset, setup.up)) / setup.half_size;
    let counts = vec2u(setup.columns, setup.rows);
    let cell = min(vec2u(place * vec2f(counts)), counts - 1u);
    return select(NONE, cell.y * setup.columns + cell.x, all(place >= vec2f()) && all(place < vec2f(1.0)));
}

// A point of the picture, shifted at random by the pixels' filter. The border is a mirror.
fn blurred(place: vec2f) -> vec2f {
    let random = draw(STREAM_BLUR);
    let shift = setup.blur * sqrt(max(-2.0 * log(1.0 - random.x), 0.0)) * from_angle(TAU * random.y);
    let cycle = fract(0.25 * ((place + shift) / setup.half_size + 1.0));
    return select(place, setup.half_size * (1.0 - abs(4.0 * cycle - 2.0)), setup.blur > 0.0);
}

fn sensor_importance(direction: vec3f) -> Wave {
    return wave_new(vec4f(1.0), setup.analyser * vec4f(1.0, 1.0, -1.0, 1.0), direction, setup.right);
}

fn camera_density(direction: vec3f) -> f32 {
    let ahead = dot(direction, forward());
    return 1.0 / (4.0 * setup.half_size.x * setup.half_size.y * ahead * ahead * ahead);
}

fn plane_depth(origin: vec3f, direction: vec3f) -> f32 {
    let slope = dot(forward(), direction);
    if setup.camera == 1u || slope == 0.0 {
        return -1.0;
    }
    return dot(forward(), setup.position - origin) / slope;
}

fn sensor_crossing(origin: vec3f, direction: vec3f) -> f32 {
    let depth = plane_depth(origin, direction);
    return select(depth, -1.0, pixel_at(origin + depth * direction - setup.position) == NONE);
}
