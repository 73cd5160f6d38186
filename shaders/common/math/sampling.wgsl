// The shapes that random numbers are warped to.

import host::math::{PI, TAU};
import package::common::math::elementary::{from_angle, sine};

fn draw_disc(random: vec2f) -> vec2f {
    return sqrt(random.x) * from_angle(TAU * random.y);
}

fn draw_cosine(random: vec2f) -> vec3f {
    return vec3f(draw_disc(random), sqrt(1.0 - random.x));
}

fn draw_cone(cap: f32, random: vec2f) -> vec3f {
    let drop = cap * random.x;
    return vec3f(sqrt(drop * (2.0 - drop)) * from_angle(TAU * random.y), 1.0 - drop);
}

fn cauchy(random: f32) -> f32 {
    return -cos(PI * random) / max(sine(PI * min(random, 1.0 - random)), 1e-7);
}

fn cauchy_density(value: f32, width: f32) -> f32 {
    return width / (PI * (width * width + value * value));
}

// Draws one of a series of items by its weight, in one pass and with one random number.
struct Reservoir {
    random: f32,
    total: f32,
}

// Whether the item replaces the one chosen so far.
fn offer(choice: ptr<function, Reservoir>, weight: f32) -> bool {
    choice.total += weight;
    let chance = weight / max(choice.total, 1e-37);
    let taken = choice.random < chance;
    choice.random = min(select((choice.random - chance) / (1.0 - chance), choice.random / chance, taken), 0.999999);
    return taken;
}
