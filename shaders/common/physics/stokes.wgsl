// Stokes vectors and Mueller matrices.

import host::physics::Wave;
import package::common::math::complex::mul;
import package::common::math::vector::{frame, reject, squared, unit_or};

struct Mueller {
    a: vec4f,
    b: vec4f,
    c: vec4f,
    s: vec4f,
    diffuse: vec4f,
}

const NEUTRAL = Mueller(vec4f(1.0), vec4f(), vec4f(1.0), vec4f(), vec4f());

fn mueller_scaled(m: Mueller, by: vec4f) -> Mueller {
    return Mueller(m.a * by, m.b * by, m.c * by, m.s * by, m.diffuse * by);
}

fn across(axis: vec3f, direction: vec3f) -> vec3f {
    let rest = reject(axis, direction);
    return select(frame(direction)[0], unit_or(rest, rest), squared(rest) > 1e-10);
}

fn wave_new(power: vec4f, state: vec4f, direction: vec3f, axis: vec3f) -> Wave {
    let stokes = array(state.x * power, state.y * power, state.z * power, state.w * power);
    return Wave(stokes, direction, 0u, across(axis, direction));
}

fn wave_turned(wave: Wave, axis: vec3f) -> array<vec4f, 4> {
    let angle = vec2f(dot(wave.axis, axis), dot(cross(wave.direction, wave.axis), axis));
    let twice = mul(angle, angle);
    let s = wave.stokes;
    return array(s[0], twice.x * s[1] + twice.y * s[2], twice.x * s[2] - twice.y * s[1], s[3]);
}

fn wave_through(wave: Wave, m: Mueller, own_axis: vec3f, direction: vec3f) -> Wave {
    let axis = across(own_axis, wave.direction);
    let s = wave_turned(wave, axis);
    let stokes = array(
        (m.a + m.diffuse) * s[0] + m.b * s[1],
        m.b * s[0] + m.a * s[1],
        m.c * s[2] - m.s * s[3],
        m.s * s[2] + m.c * s[3],
    );
    return Wave(stokes, direction, wave.single, across(axis, direction));
}

fn wave_bent(wave: Wave, direction: vec3f) -> Wave {
    return Wave(wave.stokes, direction, wave.single, across(wave.axis, direction));
}

fn first_lane(stokes: array<vec4f, 4>) -> vec4f {
    return vec4f(stokes[0].x, stokes[1].x, stokes[2].x, stokes[3].x);
}

fn wave_state(wave: Wave) -> vec4f {
    let state = first_lane(wave_turned(wave, frame(wave.direction)[0]));
    return select(vec4f(1.0, 0.0, 0.0, 0.0), state / state.x, state.x > 0.0);
}

fn wave_with_state(wave: Wave, state: vec4f) -> Wave {
    let stokes = wave_new(wave.stokes[0], state, wave.direction, wave.axis).stokes;
    return Wave(stokes, wave.direction, wave.single, frame(wave.direction)[0]);
}

fn wave_response(wave: Wave, importance: Wave) -> vec4f {
    let parts = first_lane(wave_turned(importance, frame(wave.direction)[0]));
    return overlap(wave, importance) * wave.stokes[0].x * parts * vec4f(1.0, 1.0, -1.0, 1.0);
}

fn overlap(wave: Wave, importance: Wave) -> f32 {
    return select(1.0, 0.25, (wave.single & importance.single) == 1u);
}

fn wave_scaled(wave: Wave, by: vec4f) -> Wave {
    let s = wave.stokes;
    return Wave(array(s[0] * by, s[1] * by, s[2] * by, s[3] * by), wave.direction, wave.single, wave.axis);
}

fn collapse(single: u32) -> vec4f {
    return vec4f(select(4.0, 1.0, single == 1u), 0.0, 0.0, 0.0);
}

fn wave_collapsed(wave: Wave) -> Wave {
    return Wave(wave_scaled(wave, collapse(wave.single)).stokes, wave.direction, 1u, wave.axis);
}

fn wave_measured(wave: Wave, importance: Wave) -> vec4f {
    let s = wave_turned(wave, importance.axis);
    let w = importance.stokes;
    return max(overlap(wave, importance) * (s[0] * w[0] + s[1] * w[1] - s[2] * w[2] + s[3] * w[3]), vec4f());
}
