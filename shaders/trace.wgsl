// Traces a segment's central ray, and notes where it crosses the sensor.

fn run() -> u32 {
    let path = &slots[slot].path;
    let place = place_of((*path).depth);
    let segment = segments[place];
    let ray = ray_new(segment.origin, segment.direction);
    var index = (*path).node;
    var hit = Hit(params.diameter, NONE);
    if index != 0u {
        hit = Hit(segment.length, (*path).hit);
    }
    loop {
        let triangle = ray_next(ray, &index, hit.distance, STEP_BUDGET);
        if triangle == NONE {
            break;
        }
        hit = ray_improve(ray, triangle, hit);
    }
    let unfinished = index < triangle_tree[0].skip;
    segments[place].length = hit.distance;
    (*path).hit = hit.triangle;
    (*path).feed.edge = NONE;
    (*path).node = select(0u, index, unfinished);
    if unfinished {
        atomicAdd(&queues.control.resumed_rays, 1u);
        return STAGE_TRACE;
    }
    if hit.distance == 0.0 {
        return STAGE_SOURCE;
    }
    if (*path).goal == GOAL_EDGE {
        return STAGE_FEED;
    }
    if crosses_sensor(segment, hit) {
        slots[slot].walk.task = TASK_LAUNCH;
        return STAGE_CARRY;
    }
    return select(STAGE_INTERACT, STAGE_SOURCE, hit.triangle == NONE);
}

fn crosses_sensor(segment: Segment, hit: Hit) -> bool {
    let sensor = params.sensor;
    let normal = cross(sensor.right, sensor.up);
    let slope = dot(normal, segment.direction);
    if abs(slope) < 1e-20 {
        return false;
    }
    let depth = dot(normal, sensor.center - segment.origin) / slope;
    // A sensor that lies on a surface counts what arrives there, whichever way rounding falls.
    let lies_on_hit = hit.triangle != NONE
        && abs((depth - hit.distance) * slope) < slack(segment.origin) + slack(segment_at(segment, hit.distance))
        && abs(dot(planes[hit.triangle].surface.xyz, normal)) > 0.9999;
    let offset = segment_at(segment, depth) - sensor.center;
    let place = 0.5 + 0.5 * vec2f(dot(offset, sensor.right), dot(offset, sensor.up)) / sensor.half_size;
    if depth <= 0.0 || (depth >= hit.distance && !lies_on_hit) || any(place < vec2f(0.0)) || any(place >= vec2f(1.0)) {
        return false;
    }
    let counts = vec2u(sensor.columns, sensor.rows);
    let cell = min(vec2u(place * vec2f(counts)), counts - 1u);
    slots[slot].path.crossing = depth;
    slots[slot].path.cell = sensor.first_cell + cell.y * sensor.columns + cell.x;
    return true;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
