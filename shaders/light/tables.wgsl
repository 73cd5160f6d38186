// Spectra, textures and distributions, which all lie in one array of words.

import host::light::Paint;
import host::math::NONE;
import host::model::{TEXELS_FLOAT, TEXELS_SRGB, TEXTURE_HEADER, WRAP_CLAMP, WRAP_REPEAT};
import host::physics::{SHORTEST_NM, SPECTRUM_SIZE, STEP_NM};
import host::tables::tables;
import package::common::gpu::queue::slot;
import package::light::state::slots;

struct Pick {
    index: u32,
    chance: f32,
    rest: f32,
}

fn number(index: u32) -> f32 {
    return bitcast<f32>(tables(index));
}

fn numbers(index: vec4u) -> vec4f {
    return vec4f(number(index.x), number(index.y), number(index.z), number(index.w));
}

fn spectrum_of(table: u32) -> vec4f {
    let steps_in = (slots[slot].path.wavelengths - f32(SHORTEST_NM)) / f32(STEP_NM);
    let place = clamp(steps_in, vec4f(), vec4f(f32(SPECTRUM_SIZE) - 1.001));
    let low = numbers(table + vec4u(place));
    return low + (numbers(table + 1u + vec4u(place)) - low) * fract(place);
}

fn chance_of(table: u32, index: u32) -> f32 {
    return number(table + index + 1u) - number(table + index);
}

fn pick(table: u32, count: u32, random: f32) -> Pick {
    var low = 0u;
    var high = count;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if number(table + middle) <= random {
            low = middle;
        } else {
            high = middle;
        }
    }
    let chance = chance_of(table, low);
    return Pick(low, chance, min((random - number(table + low)) / chance, 0.999999));
}

fn wrapped(place: i32, size: i32, mode: u32) -> u32 {
    // Remainders of negative numbers differ between back ends.
    let turned = i32(u32(select(place, -1 - place, place < 0)) % u32(2 * size));
    let twice = select(turned, 2 * size - 1 - turned, place < 0);
    let other = select(min(twice, 2 * size - 1 - twice), clamp(place, 0, size - 1), mode == WRAP_CLAMP);
    return u32(select(other, twice % size, mode == WRAP_REPEAT));
}

fn texel_at(picture: u32, place: vec2i) -> vec4f {
    let row = wrapped(place.y, i32(tables(picture + 1u)), tables(picture + 4u));
    let index = row * tables(picture) + wrapped(place.x, i32(tables(picture)), tables(picture + 3u));
    if tables(picture + 2u) == TEXELS_FLOAT {
        let first = picture + TEXTURE_HEADER + 3u * index;
        return vec4f(number(first), number(first + 1u), number(first + 2u), 1.0);
    }
    let value = unpack4x8unorm(tables(picture + TEXTURE_HEADER + index));
    if tables(picture + 2u) == TEXELS_SRGB {
        let curved = pow((value.xyz + 0.055) / 1.055, vec3f(2.4));
        return vec4f(select(curved, value.xyz / 12.92, value.xyz <= vec3f(0.04045)), value.w);
    }
    return value;
}

fn texture_at(picture: u32, uv: vec2f) -> vec4f {
    if picture == NONE {
        return vec4f(1.0);
    }
    let turn = numbers(picture + vec4u(6u, 7u, 8u, 9u));
    let moved = uv.x * turn.xy + uv.y * turn.zw + vec2f(number(picture + 10u), number(picture + 11u));
    var place = clamp(moved * vec2f(f32(tables(picture)), f32(tables(picture + 1u))) - 0.5, vec2f(-1e9), vec2f(1e9));
    place = select(place, floor(place + 0.5), tables(picture + 5u) == 1u);
    var value = vec4f();
    for (var index = 0; index < 4; index++) {
        let offset = vec2i(index & 1, index >> 1u);
        let share = select(1.0 - fract(place), fract(place), offset == vec2i(1));
        value += share.x * share.y * texel_at(picture, vec2i(floor(place)) + offset);
    }
    return value;
}

fn painted(paint: Paint, texel: vec3f) -> vec4f {
    let primaries = slots[slot].path.primaries;
    let lifted = mat3x4f(primaries[0], primaries[1], primaries[2]) * (paint.rgb * texel);
    if paint.spectrum == NONE {
        return lifted;
    }
    return lifted * spectrum_of(paint.spectrum);
}
