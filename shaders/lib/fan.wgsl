// Draws the azimuth at which a ray leaves an edge, on its Keller cone.

const LOBE_SHARE = 0.15;
const SENSOR_SHARE = 0.4;
const OPEN_SHARE = 1.0 - 2.0 * LOBE_SHARE - SENSOR_SHARE;

// A mixture: a Cauchy lobe on each face's shadow or reflection boundary, the azimuths that lead
// to the sensor, and all of the open space.
struct Fan {
    range: vec2f,
    boundaries: vec2f,
    width: f32,
    towards_sensor: vec2f,
}

fn corner_turn(middle: vec2f, corner: vec2f) -> f32 {
    return heading(vec2f(dot(middle, middle + corner) - 1e-20, perp_dot(middle, corner)));
}

// The range of open azimuths that the sensor spans, or all of them if that is no help.
fn sensor_azimuths(wedge: Wedge, point: vec3f, open: vec2f) -> vec2f {
    let sensor = params.sensor;
    let middle = wedge_section(wedge, sensor.center - point);
    let right = wedge_section(wedge, sensor.right * sensor.half_size.x);
    let up = wedge_section(wedge, sensor.up * sensor.half_size.y);
    let rising = vec2f(corner_turn(middle, right + up), corner_turn(middle, -right - up));
    let falling = vec2f(corner_turn(middle, right - up), corner_turn(middle, up - right));
    let margin = sensor.bulge / max(length(middle), 1e-9);
    let low = -largest(vec3f(-min(rising, falling), 0.0)) - margin;
    let high = largest(vec3f(max(rising, falling), 0.0)) + margin;
    var first = wedge_azimuth(wedge, sensor.center - point) + low;
    if first + 0.5 * (high - low) > 0.5 * (open.x + open.y + TAU) {
        first -= TAU;
    }
    let range = vec2f(max(first, open.x), min(first + high - low, open.y));
    return select(open, range, high - low < PI && range.y - range.x > 1e-3);
}

fn fan_new(wedge: Wedge, point: vec3f, incidence: f32, range: vec2f, width: f32) -> Fan {
    let boundaries = vec2f(abs(PI - incidence), wedge.angle - abs(PI - wedge.angle + incidence));
    return Fan(range, boundaries, width, sensor_azimuths(wedge, point, range));
}

fn fan_lobe_range(fan: Fan, boundary: f32) -> vec2f {
    return atan((fan.range - boundary) / fan.width);
}

fn fan_sample(fan: Fan, drawn: f32) -> f32 {
    let rest = drawn - 2.0 * LOBE_SHARE;
    var azimuth = mix(fan.range.x, fan.range.y, (rest - SENSOR_SHARE) / OPEN_SHARE);
    if rest < 0.0 {
        let boundary = select(fan.boundaries.x, fan.boundaries.y, drawn >= LOBE_SHARE);
        let range = fan_lobe_range(fan, boundary);
        azimuth = boundary + fan.width * tan(mix(range.x, range.y, drawn / LOBE_SHARE - step(LOBE_SHARE, drawn)));
    } else if rest < SENSOR_SHARE {
        azimuth = mix(fan.towards_sensor.x, fan.towards_sensor.y, rest / SENSOR_SHARE);
    }
    return clamp(azimuth, fan.range.x, fan.range.y);
}

fn fan_lobe(fan: Fan, boundary: f32, azimuth: f32) -> f32 {
    let range = fan_lobe_range(fan, boundary);
    let off = azimuth - boundary;
    return fan.width / (off * off + fan.width * fan.width) / (range.y - range.x);
}

fn fan_density(fan: Fan, azimuth: f32) -> f32 {
    let range = fan.towards_sensor;
    let sensor = select(0.0, SENSOR_SHARE / (range.y - range.x), azimuth >= range.x && azimuth <= range.y);
    let lobes = fan_lobe(fan, fan.boundaries.x, azimuth) + fan_lobe(fan, fan.boundaries.y, azimuth);
    return LOBE_SHARE * lobes + sensor + OPEN_SHARE / (fan.range.y - fan.range.x);
}
