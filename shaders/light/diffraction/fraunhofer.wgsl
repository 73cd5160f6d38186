// The far field of an outline, as a sum over its edges, and how wave vectors are drawn from it.

import host::light::{DEFENCE, Region, SINC_BOUND};
import host::math::PI;
import package::common::gpu::queue::slot;
import package::common::math::complex::{Complex, delay};
import package::common::math::random::{hash, unit};
import package::common::math::sampling::{cauchy, cauchy_density, draw_disc};
import package::common::math::vector::{perp, perp_dot, with_lane};
import package::light::diffraction::window::Place;
import package::light::state::{edge_at, slots};

struct FarField {
    density: f32,
    lobes: f32,
}

struct Pattern {
    density: vec4f,
    drawn: vec4f,
}

fn lane_ratios() -> vec4f {
    let wavelengths = slots[slot].path.wavelengths;
    return select(wavelengths.x / wavelengths, vec4f(1.0), slots[slot].path.wave.single == 1u);
}

// An edge's unit direction, then its length.
fn measure(edge: vec4f) -> vec3f {
    let size = max(distance(edge.xy, edge.zw), 1e-12);
    return vec3f((edge.zw - edge.xy) / size, size);
}

fn lobe_length(lobe: f32, size: f32, sideways: f32) -> f32 {
    return min(2.0 / size, length(vec2f(lobe, sideways)));
}

fn draw_edge(region: Region, random: f32) -> Place {
    var rest = random * region.perimeter;
    var index = region.first;
    while index + 1u < region.count && rest >= measure(edge_at(index)).z {
        rest -= measure(edge_at(index)).z;
        index++;
    }
    return Place(index, min(rest / measure(edge_at(index)).z, 1.0), 0.0);
}

fn draw_lobe(region: Region, edge: vec4f, random: vec2f) -> vec2f {
    let line = measure(edge);
    let sideways = region.lobe * cauchy(random.x);
    return sideways * perp(line.xy) + lobe_length(region.lobe, line.z, sideways) * cauchy(random.y) * line.xy;
}

fn far_field(region: Region, q: vec2f) -> FarField {
    var sum = Complex();
    var density = 0.0;
    for (var index = region.first; index < region.count; index++) {
        let edge = edge_at(index);
        let line = measure(edge);
        let along = dot(q, line.xy);
        let sideways = perp_dot(line.xy, q);
        let half = 0.5 * along * line.z;
        let sinc = select(-delay(half).y / half, 1.0 - half * half / 6.0, abs(half) < 0.05);
        sum += sideways * line.z * sinc * delay(dot(q, 0.5 * (edge.xy + edge.zw) - region.passage));
        density += line.z * cauchy_density(sideways, region.lobe) * cauchy_density(along, lobe_length(region.lobe, line.z, sideways));
    }
    let amplitude = select(min(length(sum) / max(dot(q, q), 1e-12), region.area), region.area, dot(q, q) < 1e-4);
    return FarField(amplitude * amplitude / (4.0 * PI * PI * region.area), density / region.perimeter);
}

fn far_envelope(region: Region) -> vec2f {
    return vec2f(
        SINC_BOUND * f32(region.count - region.first) * region.perimeter / (region.area * region.lobe),
        region.area * region.lobe * region.lobe / (4.0 * PI),
    );
}

// Rejection sampling of the whole interfering sum. If no trial succeeds, the lobes stand in.
fn draw_far_field(region: Region, seed: vec4u) -> vec2f {
    let weights = far_envelope(region);
    let first = unit(seed);
    let trials = select(region.trials, 0u, first.w < DEFENCE);
    for (var trial = 0u; trial < trials; trial++) {
        let random = unit(hash(seed + vec4u(0u, 0u, 0u, trial)));
        let place = random.x * (weights.x + weights.y) / weights.x;
        var q = region.lobe * draw_disc(random.yz);
        if place < 1.0 {
            q = draw_lobe(region, edge_at(draw_edge(region, place).index), random.yz);
        }
        let field = far_field(region, q);
        let central = select(0.0, region.area / (4.0 * PI * PI), length(q) < region.lobe);
        if random.w * (weights.x * field.lobes + central) < field.density {
            return q;
        }
    }
    return draw_lobe(region, edge_at(draw_edge(region, first.z).index), first.xy);
}

fn pattern(region: Region, q: vec2f, ratios: vec4f) -> Pattern {
    let failure = pow(1.0 - 1.0 / dot(far_envelope(region), vec2f(1.0)), f32(region.trials));
    var result: Pattern;
    var field: FarField;
    for (var lane = 0u; lane < 4u; lane++) {
        if lane == 0u || any(ratios != vec4f(1.0)) {
            field = far_field(region, ratios[lane] * q);
        }
        result.density = with_lane(result.density, lane, field.density);
        result.drawn = with_lane(result.drawn, lane, mix(field.lobes, field.density, (1.0 - DEFENCE) * (1.0 - failure)));
    }
    return Pattern(ratios * ratios * result.density, ratios * ratios * result.drawn);
}
