// The antenna's gain and polarisation.

// The greatest angle between a central ray and an edge that it feeds.
const CORE_ANGLE = 0.2;

fn antenna_frame() -> mat3x3f {
    return mat3x3f(params.antenna.forward, params.antenna.left, params.antenna.up);
}

fn antenna_gain_towards(direction: vec3f) -> f32 {
    let antenna = params.antenna;
    let local = direction * antenna_frame();
    let lit = (antenna.half_azimuth >= PI || abs(heading(local.xy)) <= antenna.half_azimuth)
        && (antenna.half_elevation >= 0.5 * PI || abs(local.z) <= sine(antenna.half_elevation));
    return select(0.0, antenna.gain, lit);
}

fn antenna_field(direction: vec3f) -> Field {
    let local = direction * antenna_frame();
    let azimuthal = sideways(local);
    let axis = select(cross(azimuthal, local), azimuthal, params.antenna.horizontal == 1u);
    return Field(antenna_frame() * axis, vec3f());
}

// Half the range of azimuth, and of the sine of elevation, that paths start in.
fn antenna_launch_range(goal: u32) -> vec2f {
    let margin = select(0.0, CORE_ANGLE, goal == GOAL_EDGE);
    let elevation = min(params.antenna.half_elevation + margin, 0.5 * PI);
    let azimuth = min(params.antenna.half_azimuth + margin / max(cos(elevation), 0.01), PI);
    return vec2f(azimuth, select(sine(elevation), 1.0, elevation >= 0.5 * PI));
}
