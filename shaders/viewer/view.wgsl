// Draws the model, and the result on its sheet. Colours are sRGB, as egui takes them.

struct View {
    matrix: mat4x4f,
    // A point's place on the sheet, from 0 to 1, is its dot product with these.
    across: vec4f,
    along: vec4f,
    // The values at the two ends of the colour bar.
    range: vec2f,
    scale: u32,
    // 1 to show `first` against `second`.
    compares: u32,
    // The model is cut away above this height.
    ceiling: f32,
    // The height of the sheet, and that over which walls brighten above it.
    floor: f32,
    rise: f32,
    gain: f32,
}

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var first: texture_2d<f32>;
@group(0) @binding(2) var second: texture_2d<f32>;
@group(0) @binding(3) var palette: texture_2d<f32>;

// Values of `view.scale`, which the pipeline sets.
override DECIBELS: u32;
override CATEGORY: u32;
override COLOUR: u32;

const UNREACHED = vec3f(58.0 / 255.0);
const LUMINANCE = vec3f(0.2126, 0.7152, 0.0722);

struct Point {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) @interpolate(flat) colour: vec4f,
    // `view.scale`. Lavapipe would compile the shader anew for a branch on the uniform itself.
    @location(2) @interpolate(flat) scale: u32,
}

@vertex
fn place(@location(0) position: vec3f, @location(1) colour: vec4f) -> Point {
    var clip = view.matrix * vec4f(position, 1.0);
    // The sheet, which has no colour of its own, wins against a surface that it lies on.
    clip.z *= select(1.0, 1.0002, colour.a == 0.0);
    return Point(clip, position, colour, view.scale);
}

@fragment
fn solid(point: Point) -> @location(0) vec4f {
    if point.position.z > view.ceiling {
        discard;
    }
    // Streets are darker than roofs, which tells neighbours apart.
    let openness = 0.68 + 0.32 * sqrt(saturate((point.position.z - view.floor) / view.rise));
    return vec4f(openness * point.colour.rgb, 1.0);
}

@fragment
fn outline(point: Point) -> @location(0) vec4f {
    // A difference is white where there is none.
    return vec4f(select(1.0, 0.3, view.compares == 1u) * point.colour.rgb, point.colour.a);
}

fn decibels(power: f32) -> f32 {
    return 3.0103 * log2(max(power, 2e-38));
}

fn swatch(index: u32) -> vec3f {
    return textureLoad(palette, vec2u(index, 0u), 0).rgb;
}

fn graded(value: f32) -> vec3f {
    return swatch(u32(255.0 * saturate((value - view.range.x) / (view.range.y - view.range.x)) + 0.5));
}

// The twin of `display` in src/io/output/picture.rs.
fn encoded(colour: vec3f) -> vec3f {
    let grey = max(dot(colour, LUMINANCE), 0.0);
    let least = min(min(colour.r, colour.g), colour.b);
    let inside = select(colour, mix(vec3f(grey), colour, grey / max(grey - least, 1e-30)), least < 0.0);
    let peak = clamp(max(max(inside.r, inside.g), inside.b), 1e-12, 1e18);
    let shown = peak / sqrt(1.0 + peak * peak);
    let light = saturate(shown * mix(inside / peak, vec3f(1.0), 1.0 - 1.0 / (1.0 + 0.03 * (peak - shown))));
    return select(1.055 * pow(light, vec3f(1.0 / 2.4)) - 0.055, 12.92 * light, light <= vec3f(0.0031308));
}

fn shade(scale: u32, one: vec3f, other: vec3f) -> vec3f {
    let compares = view.compares == 1u;
    if scale == DECIBELS {
        let reached = one.x > 0.0 || (compares & (other.x > 0.0));
        return select(UNREACHED, graded(decibels(one.x) - select(0.0, decibels(other.x), compares)), reached);
    }
    if scale == CATEGORY {
        return select(UNREACHED, swatch((u32(one.x) + 255u) % 256u), one.x > 0.0);
    }
    if scale == COLOUR {
        return select(encoded(view.gain * one), graded(dot(one - other, LUMINANCE)), compares);
    }
    return graded(one.x - select(0.0, other.x, compares));
}

@fragment
fn sheet(point: Point) -> @location(0) vec4f {
    let size = textureDimensions(first);
    let position = vec4f(point.position, 1.0);
    let place = saturate(vec2f(dot(view.across, position), dot(view.along, position)));
    let cell = min(vec2u(place * vec2f(size)), size - 1u);
    return vec4f(shade(point.scale, textureLoad(first, cell, 0).rgb, textureLoad(second, cell, 0).rgb), 1.0);
}
