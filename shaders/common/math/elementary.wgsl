// Signs, angles and sines that every driver gets right.

import host::math::{PI, TAU};

// Unlike `sign`, never 0.
fn signum(value: f32) -> f32 {
    return select(1.0, -1.0, value < 0.0);
}

// The angle of a vector. Drivers disagree on atan2(0, 0), and some on atan2(y, 0).
fn heading(vector: vec2f) -> f32 {
    let size = abs(vector);
    let octant = atan(min(size.x, size.y) / max(max(size.x, size.y), 1e-37));
    let quadrant = select(octant, 0.5 * PI - octant, size.y > size.x);
    return signum(vector.y) * select(quadrant, PI - quadrant, vector.x < 0.0);
}

fn from_angle(angle: f32) -> vec2f {
    // Only within half a turn of zero does WGSL promise any accuracy.
    let near_zero = select(angle, angle - TAU, angle > PI);
    return vec2f(cos(near_zero), sin(near_zero));
}

// For x in [0, π]. A GPU's sine has a fixed absolute error, which a small angle cannot bear.
fn sine(x: f32) -> f32 {
    return select(sin(x), x * (1.0 - x * x / 6.0 * (1.0 - x * x / 20.0)), x < 0.25);
}
