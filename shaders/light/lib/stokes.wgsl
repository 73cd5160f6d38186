// Stokes vectors and Mueller matrices. src/cpu/light/lib/stokes.rs gives the conventions.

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
    let twice = select(1.0, 0.25, (wave.single & importance.single) == 1u);
    return max(twice * (s[0] * w[0] + s[1] * w[1] - s[2] * w[2] + s[3] * w[3]), vec4f());
}
