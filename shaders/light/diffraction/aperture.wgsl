// The Fresnel field behind an outline.

import host::light::{CORNER_SIZE, METHOD_UTD, Region, TABLE_CORNER};
import host::math::{PI, TAU};
import package::common::gpu::queue::slot;
import package::common::math::complex::{Complex, delay, mul};
import package::common::math::elementary::{heading, signum};
import package::common::math::sampling::{Reservoir, cauchy_density, offer};
import package::common::math::vector::perp_dot;
import package::light::diffraction::fraunhofer::{lobe_length, measure};
import package::light::diffraction::window::Place;
import package::light::state::{edge_at, slots};
import package::light::tables::numbers;

struct NearField {
    intensity: f32,
    straight: f32,
    turned: f32,
    share: f32,
    state: vec4f,
}

fn straight_share(chance: f32, straight: f32, turned: f32) -> f32 {
    return chance * straight / max(chance * straight + (1.0 - chance) * turned, 1e-30);
}

// The heights over an edge of two points.
fn heights_over(edge: vec4f, direction: vec2f, first: vec2f, second: vec2f) -> vec2f {
    return vec2f(perp_dot(direction, first - edge.xy), perp_dot(direction, second - edge.xy));
}

fn edge_crossing(edge: vec4f, first: vec2f, second: vec2f, heights: vec2f) -> f32 {
    let left = vec2f(perp_dot(second - first, edge.xy - first), perp_dot(second - first, edge.zw - first)) > vec2f();
    return select(f32(heights.y >= 0.0) - f32(heights.x >= 0.0), 0.0, left.x == left.y);
}

fn corner(d: f32, t: f32) -> Complex {
    let r = max(length(vec2f(d, t)), 1e-12);
    let last = f32(CORNER_SIZE - 1u);
    let place = min(last * vec2f(r / (1.0 + r), t * (1.0 + r) / (r * (1.0 + t))), vec2f(last - 1e-3));
    let words = TABLE_CORNER + 2u * (u32(place.y) * CORNER_SIZE + u32(place.x)) + vec4u(0u, 1u, 2u, 3u);
    let pair = mix(numbers(words), numbers(words + 2u * CORNER_SIZE), fract(place.y));
    return mix(pair.xy, pair.zw, fract(place.x)) * (d / (r * (1.0 + r) * (1.0 + t)));
}

fn taper(region: Region, point: vec2f) -> f32 {
    return select(1.0, sqrt(3.0) * max(1.0 - dot(point, point), 0.0), region.tapered == 1u);
}

fn openness(region: Region, point: vec2f) -> f32 {
    var open = region.anchor_open;
    for (var index = region.first; index < region.count; index++) {
        let edge = edge_at(index);
        open += edge_crossing(edge, region.anchor, point, heights_over(edge, measure(edge).xy, region.anchor, point));
    }
    return open;
}

fn region_size(region: Region, wavelength: f32) -> f32 {
    return TAU * 1e9 / wavelength * region.radius;
}

fn region_curvature(region: Region, depth: f32) -> f32 {
    let size = region_size(region, slots[slot].path.wavelengths.x);
    return 0.5 * size * region.radius * (1.0 / max(depth, 1e-3 * region.radius) + 1.0 / region.source);
}

fn is_far(region: Region, scale: f32) -> bool {
    return scale * region.extent < 1.5;
}

// The lobes' width and the chance of going straight.
fn suited(region: Region, scale: f32) -> vec2f {
    let lobe = max(region.far_lobe, 1.2 * scale);
    return vec2f(lobe, clamp(1.0 - 2.0 * region.perimeter / (PI * lobe * region.area), 0.02, select(0.95, 0.5, region.method == METHOD_UTD)));
}

// For an edge that runs from `ends.x` to `ends.y` past the point.
fn landing_density(lobe: f32, curvature: f32, sideways: f32, ends: vec2f, size: f32) -> f32 {
    let width = lobe_length(lobe, size, sideways) / (2.0 * curvature);
    return cauchy_density(sideways, lobe) * heading(vec2f(width * width + ends.x * ends.y, width * size));
}

// Draws where a turned ray that lands at `point` has left. The density of landing there is by wave vector.
fn draw_exit_to(region: Region, point: vec2f, curvature: f32, random: vec2f) -> Place {
    var choice = Reservoir(random.x, 0.0);
    var chosen = region.first;
    for (var index = region.first; index < region.count; index++) {
        let line = measure(edge_at(index));
        let offset = edge_at(index).xy - point;
        let ends = dot(offset, line.xy) + vec2f(0.0, line.z);
        if offer(&choice, landing_density(region.lobe, curvature, 2.0 * curvature * perp_dot(offset, line.xy), ends, line.z)) {
            chosen = index;
        }
    }
    let line = measure(edge_at(chosen));
    let offset = edge_at(chosen).xy - point;
    let start = dot(offset, line.xy);
    let width = lobe_length(region.lobe, line.z, 2.0 * curvature * perp_dot(offset, line.xy)) / (2.0 * curvature);
    let along = width * tan(mix(atan(start / width), atan((start + line.z) / width), random.y)) - start;
    return Place(chosen, saturate(along / line.z), choice.total / (2.0 * curvature * PI * region.perimeter));
}

// The phase of the wave from a point, against that from the exit.
fn phase_from(region: Region, curvature: f32, point: vec2f) -> Complex {
    let offset = point - region.exit;
    return delay(dot(offset, curvature * offset - region.turn));
}

// The field where the ray lands that left from the region's exit.
fn near_field(region: Region, curvature: f32) -> NearField {
    let scale = sqrt(curvature);
    let point = region.exit + region.turn / (2.0 * curvature);
    var field = Complex();
    var open = region.anchor_open;
    var densities = vec2f();
    let ideal = suited(region, scale);
    for (var index = region.first; index < region.count; index++) {
        let edge = edge_at(index);
        let line = measure(edge);
        let heights = heights_over(edge, line.xy, region.anchor, point);
        open += edge_crossing(edge, region.anchor, point, heights);
        let start = dot(edge.xy - point, line.xy);
        let end = start + line.z;
        let d = scale * heights.y;
        let nearest = edge.xy + clamp(-start, 0.0, line.z) * line.xy;
        var wave = signum(start) * mul(corner(d, scale * abs(start)), phase_from(region, curvature, edge.xy))
            - signum(end) * mul(corner(d, scale * abs(end)), phase_from(region, curvature, edge.zw));
        if start < 0.0 && end >= 0.0 {
            wave += 2.0 * mul(corner(signum(d) * max(abs(d), 1e-9), 0.0), phase_from(region, curvature, nearest));
        }
        field -= taper(region, nearest) / TAU * wave;

        let sideways = 2.0 * curvature * heights.y;
        densities.x += landing_density(region.lobe, curvature, sideways, vec2f(start, end), line.z);
        densities.y += landing_density(ideal.x, curvature, sideways, vec2f(start, end), line.z);
    }
    // Rounding leaves gaps between edges, through which a point far outside the window can seem open.
    let passing = select(0.0, taper(region, point) * saturate(open), dot(point, point) < 1.1);
    if passing > 0.0 {
        field += passing * phase_from(region, curvature, point);
    }
    densities *= region.power * 2.0 * curvature / (PI * region.perimeter);
    let is_shared = !is_far(region, scale) && dot(point, point) < 1.1;
    let share = select(0.0, straight_share(ideal.y, passing * passing, densities.y), is_shared);
    return NearField(dot(field, field), passing * passing, densities.x, share, vec4f(1.0, 0.0, 0.0, 0.0));
}
