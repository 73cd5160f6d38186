// Where a ray crosses the sensor.

// With a depth of 0, there is none.
struct Crossing {
    depth: f32,
    cell: u32,
}

// |cos θ| of a crossing.
fn sensor_cosine(direction: vec3f) -> f32 {
    return abs(dot(cross(params.sensor.right, params.sensor.up), direction));
}

fn sensor_crossing(segment: Segment, hit: Hit) -> Crossing {
    let sensor = params.sensor;
    let normal = cross(sensor.right, sensor.up);
    let slope = dot(normal, segment.direction);
    if abs(slope) < 1e-20 {
        return Crossing();
    }
    let depth = dot(normal, sensor.center - segment.origin) / slope;
    // A sensor that lies on a surface counts what arrives there, whichever way rounding falls.
    let lies_on_hit = hit.triangle != NONE
        && abs((depth - hit.distance) * slope) < slack(segment.origin) + slack(segment_at(segment, hit.distance))
        && abs(dot(planes[hit.triangle].surface.xyz, normal)) > 0.9999;
    let offset = segment_at(segment, depth) - sensor.center;
    let place = 0.5 + 0.5 * vec2f(dot(offset, sensor.right), dot(offset, sensor.up)) / sensor.half_size;
    if depth <= 0.0 || (depth >= hit.distance && !lies_on_hit) || any(place < vec2f(0.0)) || any(place >= vec2f(1.0)) {
        return Crossing();
    }
    let counts = vec2u(sensor.columns, sensor.rows);
    let cell = min(vec2u(place * vec2f(counts)), counts - 1u);
    return Crossing(depth, sensor.first_cell + cell.y * sensor.columns + cell.x);
}

// The guide's tile that holds a cell of the film.
fn sensor_tile(cell: u32) -> u32 {
    let sensor = params.sensor;
    let index = cell - sensor.first_cell;
    return index / sensor.columns * TILES / sensor.rows * TILES + index % sensor.columns * TILES / sensor.columns;
}
