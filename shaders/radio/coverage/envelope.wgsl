// The cones round a beam as it starts, and after it has scattered.

import package::radio::params::params;

fn narrowest() -> vec4f {
    return vec4f(params.beam_radius, params.beam_slope, 1.0, 1.0);
}

// The envelope with at least these semi-axes that spreads into the source beam's solid angle.
fn fit(semi_axes: vec2f) -> vec4f {
    let major = max(max(semi_axes.x, semi_axes.y), params.beam_radius);
    let least = params.beam_radius * pow(major / params.beam_radius, 1.0 / 3.0);
    let stretch = major / max(semi_axes, vec2f(least));
    return vec4f(major, params.beam_slope * sqrt(stretch.x * stretch.y), stretch);
}
