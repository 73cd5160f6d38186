// What lights emit, and how rays to and from them are drawn.

import host::light::{
    INFINITE, LAMP_AREA, LAMP_BEAM, LAMP_ENVIRONMENT, LAMP_POINT, LAMP_SUN, LEG_RAY, LEG_WAVE, Lamp, Leg,
};
import host::math::{NONE, PI, TAU};
import host::physics::{FROM_CAMERA, Wave};
import host::tables::{lamps, tables};
import package::common::gpu::queue::slot;
import package::common::math::elementary::{from_angle, heading};
import package::common::math::sampling::{draw_cone, draw_cosine, draw_disc};
import package::common::math::vector::{frame, squared, unit_or};
import package::common::physics::stokes::{wave_new, wave_scaled};
import package::light::diffraction::window::widest_window;
import package::light::setup::setup;
import package::light::state::slots;
import package::light::surface::{Point, leave, point_within};
import package::light::tables::{chance_of, painted, pick, texture_at};

struct Emission {
    wave: Wave,
    origin: vec3f,
    length: f32,
    densities: vec2f,
    cosine: f32,
}

fn choose_lamp(side: u32, random: f32) -> Lamp {
    return lamps(pick(setup.lamp_table + select(0u, setup.lamps + 1u, side == FROM_CAMERA), setup.lamps, random).index);
}

fn is_visible(lamp: Lamp) -> bool {
    return lamp.kind >= LAMP_AREA || (lamp.kind == LAMP_SUN && lamp.cap > 0.0);
}

fn is_benched(lamp: Lamp) -> bool {
    return lamp.bench.w < 0.0;
}

fn is_parallel(lamp: Lamp) -> bool {
    return lamp.kind != LAMP_POINT && lamp.kind != LAMP_AREA;
}

fn cone_density(lamp: Lamp) -> f32 {
    return select(1.0, 1.0 / max(TAU * lamp.cap, 1e-30), lamp.cap > 0.0);
}

fn sky_axes(lamp: Lamp) -> mat3x3f {
    return mat3x3f(lamp.axis, cross(lamp.axis, lamp.direction), lamp.direction);
}

fn draw_point(lamp: Lamp, random: vec3f) -> Point {
    let triangle = tables(lamp.table + lamp.count + 1u + pick(lamp.table, lamp.count, random.z).index);
    return point_within(triangle, sqrt(random.x) * vec2f(random.y, 1.0 - random.y));
}

// A point of the unit square, by row and column, drawn from the lamp's table; then its density.
fn draw_cell(lamp: Lamp, random: vec2f) -> vec3f {
    let rows = lamp.count;
    let row = pick(lamp.table, rows, random.x);
    let column = pick(lamp.table + rows + 1u + row.index * (2u * rows + 1u), 2u * rows, random.y);
    let place = vec2f(f32(row.index) + row.rest, 0.5 * (f32(column.index) + column.rest));
    return vec3f(place / f32(rows), row.chance * column.chance * f32(2u * rows * rows));
}

// A direction in which a lamp that is no surface shines.
fn draw_direction(lamp: Lamp, random: vec2f) -> vec3f {
    if lamp.kind != LAMP_ENVIRONMENT {
        return frame(lamp.direction) * draw_cone(lamp.cap, random);
    }
    if lamp.table == NONE {
        return -draw_cone(2.0, random);
    }
    let angles = vec2f(TAU, PI) * draw_cell(lamp, random).yx;
    let down = from_angle(angles.y);
    return sky_axes(lamp) * -vec3f(down.y * from_angle(angles.x), down.x);
}

// What a lamp sends in `direction`, and the densities. Only an area uses `point`.
fn shine(lamp: Lamp, point: Point, direction: vec3f) -> Emission {
    var ray = Emission(Wave(), lamp.position, 0.0, vec2f(1.0, 1.0 / max(PI * lamp.radius * lamp.radius, 1e-30)), 1.0);
    var share = 1.0;
    var uv = vec2f();
    if lamp.kind == LAMP_AREA {
        let facing = dot(point.plane, direction);
        let cosine = select(facing, abs(facing), lamp.both_sides == 1u);
        share = f32(cosine > 1e-6);
        uv = point.uv;
        ray.cosine = max(cosine, 1e-6);
        ray.origin = leave(point.position, point.plane, direction);
        ray.densities = vec2f(1.0, ray.cosine / (PI * f32(1u + lamp.both_sides))) / lamp.area;
    } else if lamp.kind == LAMP_POINT {
        let angle = heading(vec2f(dot(direction, lamp.direction), length(cross(direction, lamp.direction))));
        share = select(max((lamp.outer - angle) / max(lamp.outer - lamp.inner, 1e-9), 0.0), 1.0, angle <= lamp.inner);
        if lamp.ease > 0.0 {
            let ramp = saturate(lamp.ease * (lamp.cap - 0.5 * squared(direction - lamp.direction)));
            share = ramp * ramp;
        }
        ray.densities = vec2f(1.0, cone_density(lamp));
    } else if lamp.kind != LAMP_ENVIRONMENT {
        share = cone_density(lamp);
        ray.densities *= share;
    } else if lamp.table == NONE {
        ray.densities *= 0.25 / PI;
    } else {
        let rows = lamp.count;
        let local = -direction * sky_axes(lamp);
        uv = vec2f(fract(heading(local.xy) / TAU), heading(vec2f(local.z, length(local.xy))) / PI);
        let cell = min(vec2u(uv * vec2f(2.0, 1.0) * f32(rows)), vec2u(2u * rows, rows) - 1u);
        let chance = chance_of(lamp.table, cell.y) * chance_of(lamp.table + rows + 1u + cell.y * (2u * rows + 1u), cell.x);
        ray.densities *= chance * f32(rows * rows) / (PI * PI * max(length(local.xy), 1e-6));
    }
    ray.densities *= vec2f(lamp.direct_chance, lamp.chance);

    ray.wave = wave_new(share * lamp_strength(lamp, uv), vec4f(1.0, lamp.polarised, 0.0, 0.0), direction, lamp.axis);
    return ray;
}

fn lamp_strength(lamp: Lamp, uv: vec2f) -> vec4f {
    let path = &slots[slot].path;
    var strength = select(vec4f(), path.lines * lamp.emission.rgb.x, path.wavelengths == vec4f(lamp.line));
    if lamp.line == 0.0 {
        strength = (1.0 - path.lines) * painted(lamp.emission, texture_at(lamp.emission.texture, uv).xyz);
    }
    return strength;
}

// Its light where the bench gives this Stokes vector for unit strength, over the chance of choosing it.
fn landed(lamp: Lamp, stokes: vec4f, direction: vec3f, axis: vec3f) -> Wave {
    return wave_new(lamp_strength(lamp, vec2f()) / lamp.chance, stokes, direction, axis);
}

// What a Gaussian beam's ray is weighted by, and 1 for any other.
fn profile(lamp: Lamp, ray: Emission) -> f32 {
    let aside = (ray.origin - lamp.position) / max(lamp.radius, 1e-30);
    let turn = ray.wave.direction - lamp.direction;
    let askew = select(0.0, 0.5 * dot(turn, turn) / max(lamp.cap, 1e-30), lamp.cap > 0.0);
    let weight = select(1.0, lamp.inner, lamp.cap > 0.0) * exp(-lamp.inner * (dot(aside, aside) + askew));
    return select(1.0, weight, lamp.kind == LAMP_BEAM && lamp.inner > 0.0);
}

// Draws a ray that starts a subpath.
fn lamp_emit(lamp: Lamp, place: vec3f, aim: vec2f) -> Emission {
    var point: Point;
    var direction: vec3f;
    if lamp.kind == LAMP_AREA {
        point = draw_point(lamp, place);
        let side = aim.x * f32(1u + lamp.both_sides);
        direction = frame(point.plane) * draw_cosine(vec2f(fract(side), aim.y)) * select(-1.0, 1.0, side < 1.0);
    } else {
        direction = draw_direction(lamp, aim);
    }
    var ray = shine(lamp, point, direction);
    var start = draw_disc(place.xy);
    var share = 1.0;
    if lamp.kind == LAMP_BEAM && lamp.table != NONE {
        let cell = draw_cell(lamp, place.xy);
        start = 2.0 * cell.xy - 1.0;
        share = f32(dot(start, start) < 1.0) * 4.0 / (PI * cell.z);
    }
    if is_parallel(lamp) {
        ray.origin += lamp.radius * (frame(direction) * vec3f(start, select(-1.0, 0.0, lamp.kind == LAMP_BEAM)));
    }
    ray.wave = wave_scaled(ray.wave, vec4f(share * profile(lamp, ray) * ray.cosine / max(ray.densities.y, 1e-30)));
    return ray;
}

// Draws a ray that ends at `lit`.
fn illuminate(lamp: Lamp, lit: vec3f, random: vec3f) -> Emission {
    var point = Point(0u, lamp.position, vec3f(), vec3f(), vec2f());
    if lamp.kind == LAMP_AREA {
        point = draw_point(lamp, random);
    }
    var direction = unit_or(lit - point.position, vec3f());
    if is_parallel(lamp) {
        direction = draw_direction(lamp, random.xy);
    }
    var ray = shine(lamp, point, direction);
    var share = 1.0 / max(ray.densities.x, 1e-30);
    if is_parallel(lamp) {
        ray.length = dot(lit - lamp.position, direction) + select(lamp.radius, 0.0, lamp.kind == LAMP_BEAM);
        ray.origin = lit - ray.length * direction;
        if lamp.kind == LAMP_BEAM && (ray.length <= 0.0 || distance(ray.origin, lamp.position) > lamp.radius) {
            share = 0.0;
        }
    } else {
        ray.length = distance(lit, ray.origin);
        share *= ray.cosine / max(ray.length * ray.length, 1e-30);
    }
    ray.wave = wave_scaled(ray.wave, vec4f(share * profile(lamp, ray)));
    return ray;
}

fn coherent_from(lamp: Lamp) -> f32 {
    let from_afar = select(INFINITE, 0.0, lamp.kind != LAMP_ENVIRONMENT && 8.0 * lamp.cap <= 0.01);
    return select(20.0 * lamp.radius, from_afar, is_parallel(lamp));
}

fn lamp_leg(lamp: Lamp, ray: Emission) -> Leg {
    let source = select(0.0, INFINITE, is_parallel(lamp));
    let size = select(2.0 * lamp.radius, INFINITE * sqrt(8.0 * lamp.cap), is_parallel(lamp));
    let coherence = select(INFINITE, coherent_from(lamp), setup.small_lamps == 1u);
    let narrow = lamp.kind == LAMP_BEAM && coherence == 0.0 && lamp.radius <= 2.0 * widest_window();
    let kind = select(LEG_RAY, LEG_WAVE, (coherence < INFINITE) | (setup.gap > 0.0));
    let beam = select(0.0, lamp.radius, narrow);
    let offset = select(vec3f(), ray.origin - lamp.position, narrow);
    return Leg(ray.origin, kind, ray.wave.direction, source, offset, beam, 0.0, ray.length, size, coherence, vec2f(), 0u, 0.0);
}
