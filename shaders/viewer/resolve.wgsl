// Turns the film, whose cells src/film/mod.rs describes, into the quantity on show.

import host::film::{CELL_FRACTION_BITS, CELL_WORDS};
import host::kernel::{COMBINE_BEST, COMBINE_RATIO, COMBINE_SINR, COMBINE_SUM};
import host::viewer::{STRONGEST, TILE};

struct Recipe {
    // Layers come in groups of `channels`, interleaved texel by texel. These are the film cell at
    // which the first group starts, and the step to the next.
    first: u32,
    layer_stride: u32,
    channels: u32,
    combine: u32,
    // For SINR: the layer that serves, or `STRONGEST`; and the receiver's noise.
    server: u32,
    noise: f32,
    // From a cell's sum to its value, in two factors that each fit an f32.
    scale: vec2f,
    // What each layer adds to each of four sums.
    weights: array<vec4f>,
}

@group(0) @binding(0) var<storage, read> recipe: Recipe;
@group(0) @binding(1) var<storage, read> film: array<u32>;
@group(0) @binding(2) var result: texture_storage_2d<rgba32float, write>;

fn value(layer: u32, texel: u32) -> f32 {
    let cell = recipe.first + layer / recipe.channels * recipe.layer_stride + texel * recipe.channels + layer % recipe.channels;
    var sum = 0.0;
    for (var word = 0u; word < CELL_WORDS; word++) {
        sum += ldexp(f32(film[cell * CELL_WORDS + word]), i32(32u * word) - i32(CELL_FRACTION_BITS));
    }
    return sum * recipe.scale.x * recipe.scale.y;
}

@compute @workgroup_size(TILE, TILE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(result);
    if any(id.xy >= size) {
        return;
    }
    var sums = vec4f(0.0);
    // Layers are ranked by their first weight, and the winner's second gives what is shown.
    var best = vec2f(0.0);
    var number = 0u;
    var others = recipe.noise;
    for (var layer = 0u; layer < arrayLength(&recipe.weights); layer++) {
        let terms = recipe.weights[layer] * value(layer, id.y * size.x + id.x);
        sums += terms;
        if select(layer == recipe.server, terms.x > best.x, recipe.server == STRONGEST) {
            others += best.x;
            best = terms.xy;
            number = layer + 1u;
        } else {
            others += terms.x;
        }
    }
    var shown = 0.0;
    switch recipe.combine {
        case COMBINE_SUM: {
            textureStore(result, id.xy, sums);
            return;
        }
        case COMBINE_RATIO: {
            shown = select(0.0, min(length(sums.yzw / sums.x), 1.0), sums.x > 0.0);
        }
        case COMBINE_BEST: {
            shown = best.y;
        }
        case COMBINE_SINR: {
            shown = select(0.0, best.x / others, best.x > 0.0);
        }
        default: {
            shown = f32(number);
        }
    }
    textureStore(result, id.xy, vec4f(shown, 0.0, 0.0, 0.0));
}
