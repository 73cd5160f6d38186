// What air and rain absorb along a straight line.

import host::physics::{Atmosphere, MOST_ABSORBED};

// The share of power that is left.
fn air_kept(air: Atmosphere, origin: vec3f, direction: vec3f, length: f32) -> f32 {
    if air.gases.x == 0.0 {
        return 1.0;
    }
    let end = origin.z + length * direction.z;
    let low = min(origin.z, end);
    let high = max(origin.z, end);
    // The shares of the line that lie under the floor, and under the rain's top.
    let below = saturate((vec2f(air.floor, air.rain_top) - low) / max(high - low, 1e-6));
    let bottom = max(low, air.floor);
    let fall = air.thinning * max(high - bottom, 0.0);
    let mean = select((1.0 - exp(-min(fall, vec2f(80.0)))) / max(fall, vec2f(0.01)), 1.0 - 0.5 * fall, fall < vec2f(0.01));
    let density = below.x + (1.0 - below.x) * mean * exp(-min(air.thinning * (bottom - air.floor), vec2f(80.0)));
    let rain = mix(air.rain.x, air.rain.y, direction.z * direction.z);
    return exp(-min(length * (dot(air.gases, density) + rain * below.y), MOST_ABSORBED));
}
