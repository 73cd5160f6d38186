// Adds up the routes of a coherent light at one point. On the sensor that is a result, and on a card the start of a
// subpath. It is dispatched once for each of the film's buffers, so it changes nothing that it reads.

import host::kernel::{GROUP_SIZE, STAGE_EMIT, STAGE_SOURCE};
import host::light::{LATTICE, Lamp, Leg, Route, STREAM_EMISSION, STREAM_LAMP};
import host::math::{GOLDEN, TAU};
import host::physics::FROM_LAMP;
import host::tables::{patches, routes, tables};
import package::common::film::{film_add, is_first_part};
import package::common::gpu::queue::{finish, opaque, slot};
import package::common::math::complex::{Complex, delay, mul};
import package::common::math::random::{hash, unit};
import package::common::math::sampling::draw_disc;
import package::light::flow::{begin, retire};
import package::light::lamp::{choose_lamp, landed};
import package::light::sampling::draw;
import package::light::setup::setup;
import package::light::state::{slots, take_sample};
import package::light::surface::clearance;
import package::light::tables::{number, numbers, pick};

fn times(columns: vec4f, vector: vec2f) -> vec2f {
    return columns.xy * vector.x + columns.zw * vector.y;
}

fn stokes(field: vec4f) -> vec4f {
    let powers = vec2f(dot(field.xy, field.xy), dot(field.zw, field.zw));
    return vec4f(powers.x + powers.y, powers.x - powers.y, 2.0 * dot(field.xy, field.zw), 2.0 * (field.x * field.w - field.y * field.z));
}

// Lagrange's, of the values at −1, 0, 1 and 2.
fn cubic_weights(at: f32) -> vec4f {
    let gaps = at - vec4f(-1.0, 0.0, 1.0, 2.0);
    return gaps.yzwx * gaps.zwxy * gaps.wxyz * vec4f(-1.0 / 6.0, 0.5, -0.5, 1.0 / 6.0);
}

// The root of the irradiance and the phase, at a point from the patch's corner.
fn route_wave(route: Route, point: vec2f, tilt: vec2f, excess: f32) -> Complex {
    let offset = route.corner + point;
    let across = times(route.across, offset) - times(route.shift, tilt);
    let depth = dot(route.along, offset);
    // The front's ray through the point crosses the grid's plane at `foot`.
    let stretch = vec4f(1.0, 0.0, 0.0, 1.0) + depth * route.curvature;
    let area = stretch.x * stretch.w - stretch.y * stretch.z;
    let foot = times(stretch.wyzx * vec4f(1.0, -1.0, -1.0, 1.0), across) / max(area, 1e-6);
    let slope = times(route.curvature, foot);
    let place = times(route.to_grid, foot) * (1.0 + excess * route.far) + route.middle - 1.0;
    if min(area, stretch.x) <= 1e-6 || !(all(place >= vec2f()) && all(place < vec2f(route.size - 3u))) {
        return Complex();
    }
    let sag = dot(across, slope) / (1.0 + sqrt(1.0 + dot(slope, slope)));
    let turns = route.waves * (depth + sag) + dot(across, times(route.slope, tilt)) + dot(tilt, route.lean + times(route.bend, tilt));
    let size = sqrt(abs(dot(route.normal, vec3f(slope, 1.0))) / area);
    let wave = size * delay(TAU * (fract(turns) + fract(excess * (turns + route.lag))));

    let first = vec2u(place);
    let columns = cubic_weights(fract(place.x));
    var rows = cubic_weights(fract(place.y));
    var envelope = Complex();
    for (var row = 0u; row < 4u; row++) {
        let words = route.table + 2u * ((first.y + row) * route.size.x + first.x) + vec4u(0u, 2u, 4u, 6u);
        envelope += rows.x * Complex(dot(numbers(words), columns), dot(numbers(words + 1u), columns));
        rows = rows.yzwx;
    }
    return mul(envelope, wave);
}

struct Choice {
    stratum: u32,
    chance: f32,
    random: vec4f,
    colour: f32,
}

// Each pass visits every stratum once.
fn on_sensor(key: vec2u) -> Choice {
    // The product is taken five bits at a time, so as not to overflow.
    let place = key.x % setup.strata;
    let turn = key.x / setup.strata;
    var stratum = 0u;
    for (var digit = 0u; digit < 6u; digit++) {
        stratum = (32u * stratum + ((place >> (25u - 5u * digit)) & 31u) * setup.strata_stride) % setup.strata;
    }
    let bits = hash(vec4u(stratum, key.y, 0u, 0u) ^ setup.scramble);
    let colour = unit(vec4u(turn * GOLDEN + bits.x * (bits.y | 1u))).x;
    return Choice(stratum, 1.0 / f32(setup.strata), unit(LATTICE * reverseBits(turn) + bits), colour);
}

// The one that `emit` has chosen.
fn chosen_lamp() -> Lamp {
    return choose_lamp(FROM_LAMP, draw(STREAM_LAMP).x);
}

fn on_card() -> Choice {
    let place = draw(STREAM_LAMP);
    let lamp = chosen_lamp();
    // With few pixels, one of the lattice's coordinates has too few values for so many strata.
    let picked = pick(lamp.cards + 2u, tables(lamp.cards + 1u), fract(place.y + place.w / 256.0));
    return Choice(tables(lamp.cards) + picked.index, picked.chance, draw(STREAM_EMISSION), place.z);
}

fn patch_of(stratum: u32) -> u32 {
    var low = 0u;
    var high = opaque(setup.patches);
    while high - low > 1u {
        let middle = (low + high) / 2u;
        let is_past = patches(middle).first_stratum <= stratum;
        low = select(low, middle, is_past);
        high = select(middle, high, is_past);
    }
    return low;
}

fn run() -> u32 {
    let path = &slots[slot].path;
    var choice: Choice;
    if setup.camera == 1u {
        choice = on_card();
    } else {
        choice = on_sensor(path.key);
    }
    let own = patch_of(choice.stratum);
    let before = patches(own);
    let index = choice.stratum - before.first_stratum;
    let within = vec2u(index % before.strata.x, index / before.strata.x);

    let colour = choice.colour * f32(before.slice_count);
    let slice = min(u32(colour), before.slice_count - 1u);
    let excess = mix(number(before.slices + slice), number(before.slices + slice + 1u), colour - f32(slice));
    let point = (vec2f(within) + choice.random.xy) * before.step;
    let tilt = draw_disc(choice.random.zw);

    var first = vec4f();
    var second = vec4f();
    for (var member = before.first_route; member < before.end_route; member++) {
        let route = routes(member);
        let wave = route_wave(route, point, tilt, excess);
        first += vec4f(mul(wave, route.fields[0].xy), mul(wave, route.fields[0].zw));
        second += vec4f(mul(wave, route.fields[1].xy), mul(wave, route.fields[1].zw));
    }
    // Reading it again spares the loop its registers.
    let area = patches(opaque(own));
    let power = (stokes(first) + stokes(second)) * (area.step.x * area.step.y / choice.chance);

    if setup.camera == 1u {
        let lit = area.corner + point.x * area.right + point.y * area.up;
        let cosine = max(abs(dot(cross(area.right, area.up), area.direction)), 1e-3);
        path.origin = lit - 2.0 * clearance(lit) / cosine * area.direction;
        path.tracks[0].leg = Leg();
        path.parallel = 1u;
        path.benched = 0u;
        let wave = landed(chosen_lamp(), power, area.direction, area.right);
        if all(wave.stokes[0] == vec4f()) {
            return retire();
        }
        return begin(wave, vec2f());
    }
    let cell = (area.first + within) / area.split;
    let measured = max(dot(setup.analyser, power), 0.0);
    for (var channel = 0u; channel < opaque(setup.channels); channel++) {
        let strength = number(area.slices + area.slice_count + 1u + 3u * slice + channel);
        film_add(setup.first_cell + (cell.y * setup.columns + cell.x) * setup.channels + channel, measured * strength);
    }
    return select(STAGE_SOURCE, STAGE_EMIT, setup.traces_too == 1u);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if !take_sample(id.x) {
        return;
    }
    let next = run();
    if is_first_part(id.x) {
        finish(next);
    }
}
