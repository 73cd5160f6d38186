// An antenna's gain and polarisation: the transmitter's, or in a kernel that `RECEIVES`, the sensor's.

import host::kernel::EVEN_ANTENNA;
import host::math::{PI, TAU};
import host::physics::{
    CORE_ANGLE, CUT_SAMPLES, Field, LEAST_GAIN, PATTERN_HALF_WAVE_DIPOLE, PATTERN_SHORT_DIPOLE, PATTERN_TR38901,
    PATTERN_UNIFORM, TR38901_FLOOR, TR38901_WIDTH,
};
import package::common::gpu::budget::steps;
import package::common::gpu::queue::{batch, opaque};
import package::common::math::complex::{Complex, delay, mul};
import package::common::math::elementary::{heading, sine};
import package::common::math::vector::sideways;
import package::common::physics::field::field_compose;
@if(!RECEIVES) import package::radio::params::batches as owners;
@if(RECEIVES) import package::radio::receiver::receivers as owners;

// The place in `owners` of the antenna in use.
fn owner() -> u32 {
    @if(RECEIVES) return opaque(0u);
    @if(!RECEIVES) return batch;
}

fn from_loss(decibels: f32) -> f32 {
    return exp2(-0.1 * log2(10.0) * decibels);
}

fn antenna_frame() -> mat3x3f {
    return mat3x3f(owners[owner()].antenna.forward, owners[owner()].antenna.left, owners[owner()].antenna.up);
}

fn antenna_gain_towards(direction: vec3f) -> f32 {
    let antenna = &owners[owner()].antenna;
    let local = direction * antenna_frame();
    let lit = (((*antenna).half_azimuth >= PI) | (abs(heading(local.xy)) <= (*antenna).half_azimuth))
        & (((*antenna).half_elevation >= 0.5 * PI) | (abs(local.z) <= sine((*antenna).half_elevation)));
    return select(0.0, antenna_launch_gain(direction), lit);
}

// The gain along a direction in the launch range, which rounding must not put outside a sector.
fn antenna_launch_gain(direction: vec3f) -> f32 {
    if EVEN_ANTENNA {
        return max(owners[owner()].antenna.gain, LEAST_GAIN);
    }
    let local = direction * antenna_frame();
    return max(owners[owner()].antenna.gain * element_pattern(local) * array_factor(local), LEAST_GAIN);
}

// One element's gain over its peak.
fn element_pattern(local: vec3f) -> f32 {
    let pattern = opaque(owners[owner()].antenna.pattern);
    if pattern == PATTERN_UNIFORM {
        return 1.0;
    }
    let sine_squared = dot(local.xy, local.xy);
    if pattern == PATTERN_SHORT_DIPOLE {
        return sine_squared;
    }
    if pattern == PATTERN_HALF_WAVE_DIPOLE {
        // cos(½π cos θ), in a form that does not cancel near the axis.
        let lobe = sine(0.5 * PI * sine_squared / (1.0 + abs(local.z)));
        return lobe * lobe / max(sine_squared, 1e-20);
    }
    // Azimuth to the left, and elevation.
    let angles = vec2f(heading(local.xy), heading(vec2f(sqrt(sine_squared), local.z)));
    if pattern == PATTERN_TR38901 {
        return from_loss(min(12.0 * dot(angles, angles) / (TR38901_WIDTH * TR38901_WIDTH), TR38901_FLOOR));
    }
    return from_loss(measured_loss(-angles / TAU));
}

// The loss this many turns clockwise and down: a blend of the vertical cut's front and back, and
// what the horizontal cut adds to that, which fades towards the poles.
fn measured_loss(turns: vec2f) -> f32 {
    let bearing = turns.x - owners[owner()].antenna.cut_bearing;
    let behind = 2.0 * abs(bearing - floor(bearing + 0.5));
    let sideways = cos(radians(360.0) * turns.y) * cut_loss(0u, bearing);
    return max(mix(cut_loss(1u, turns.y), cut_loss(1u, 0.5 - turns.y), behind) + sideways, 0.0);
}

fn cut_loss(cut: u32, turns: f32) -> f32 {
    let place = fract(turns) * f32(CUT_SAMPLES);
    let index = cut * CUT_SAMPLES + (u32(place) + vec2u(0u, 1u)) % CUT_SAMPLES;
    let before = owners[owner()].antenna.cuts[index.x / 4u][index.x % 4u];
    return mix(before, owners[owner()].antenna.cuts[index.y / 4u][index.y % 4u], fract(place));
}

// |Σ w exp(jk d·r̂)|² over the elements at d, by Horner's rule along both of the array's axes.
fn array_factor(local: vec3f) -> f32 {
    let rows = opaque(owners[owner()].antenna.rows);
    let count = rows * owners[owner()].antenna.columns;
    if count == 1u {
        return 1.0;
    }
    // A GPU's sine and cosine leave these a little off the unit circle, and powers would show it.
    let across = normalize(delay(-owners[owner()].antenna.phase_steps.x * local.y));
    let down = normalize(delay(owners[owner()].antenna.phase_steps.y * local.z));
    var total = Complex();
    var sum = Complex();
    var row = rows;
    for (var left = count; left > 0u; left--) {
        let pair = owners[owner()].antenna.weights[(left - 1u) / 2u];
        sum = mul(sum, down) + select(pair.zw, pair.xy, (left & 1u) == 1u);
        row--;
        if row == 0u {
            total = mul(total, across) + sum;
            sum = Complex();
            row = rows;
        }
    }
    steps += count;
    return dot(total, total);
}

fn antenna_field(direction: vec3f) -> Field {
    let local = direction * antenna_frame();
    let azimuthal = sideways(local);
    let jones = owners[owner()].antenna.jones;
    return field_compose(antenna_frame() * cross(azimuthal, local), jones.xy, antenna_frame() * azimuthal, jones.zw);
}

// Half the range of azimuth, and of the sine of elevation, that paths start in.
fn antenna_launch_range(diffraction: u32) -> vec2f {
    let margin = select(0.0, CORE_ANGLE, diffraction == 1u);
    let elevation = min(owners[owner()].antenna.half_elevation + margin, 0.5 * PI);
    let azimuth = min(owners[owner()].antenna.half_azimuth + margin / max(cos(elevation), 0.01), PI);
    return vec2f(azimuth, select(sine(elevation), 1.0, elevation >= 0.5 * PI));
}
