// The camera and the plane.

import host::math::NONE;
import host::physics::Wave;
import package::common::physics::stokes::wave_new;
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
