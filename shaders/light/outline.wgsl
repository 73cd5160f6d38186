// Turns a region's edges into the outline of what is open, and decides how to sample it.

const RIM_CHORDS = 32.0;
const TRIAL_BUDGET = 512u;
const OUTSIDE = vec2f(1.7, 0.9137);

fn run() -> u32 {
    let path = &slots[slot].path;
    let region = &path.region;
    // Edges of one flat facet cannot hide each other.
    if all(region.facets == vec2u(NONE)) {
        if region.cursor == 0u {
            region.first = region.count;
        }
        while region.cursor < region.first {
            if steps >= STEP_BUDGET {
                return STAGE_OUTLINE;
            }
            add_visible(edge_at(region.cursor));
            region.cursor++;
        }
    }
    if region.tapered == 0u && region.count > region.first && region.count <= EDGE_LIMIT {
        add_rim();
    }
    if region.count > EDGE_LIMIT {
        atomicOr(&queues.control.faults, FAULT_CROWDED);
        return STAGE_SEEK;
    }
    if region.count == region.first || !plan() {
        return STAGE_SEEK;
    }
    path.partner = 0u;
    path.detour = 1u;
    return select(STAGE_DIFFRACT, STAGE_CONNECT, path.side == FROM_LAMP);
}

// Cuts an edge wherever another crosses it, and keeps the pieces that a ray can pass beside.
fn add_visible(edge: vec4f) {
    let leg = slots[slot].path.leg;
    let region = slots[slot].path.region;
    let line = measure(edge);
    let margin = leg_margin(leg, region);
    var start = 0.0;
    var kept = 0.0;
    while start < line.z {
        var end = line.z;
        for (var index = 0u; index < region.first; index++) {
            let other = edge_at(index);
            let heights = heights_over(edge, line.xy, other.xy, other.zw) - margin;
            if heights.x * heights.y < 0.0 {
                let cut = dot(mix(other.xy, other.zw, heights.x / (heights.x - heights.y)) - edge.xy, line.xy);
                if cut > start + 4.0 * margin && cut < line.z - 4.0 * margin {
                    end = min(end, cut);
                }
            }
        }
        steps += region.first;
        let beside = ray_through(leg, region, edge.xy + 0.5 * (start + end) * line.xy + margin * perp(line.xy));
        let along = frame(leg.direction) * vec3f(beside.tilt, 1.0);
        let pad = margin * region.radius;
        let depth = region.far - region.near + 2.0 * pad;
        let hidden = ray_blocked(beside.origin + pad * along, -normalize(along), depth * length(along));
        let stop = select(end, start, hidden);
        if stop > kept && (hidden || end == line.z) {
            add_edge(vec4f(edge.xy + kept * line.xy, edge.xy + stop * line.xy));
        }
        kept = select(kept, end, hidden);
        start = end;
    }
}

fn shoelace(region: Region) -> f32 {
    var sum = 0.0;
    for (var index = region.first; index < region.count; index++) {
        let edge = edge_at(index);
        sum += perp_dot(edge.xy - region.passage, edge.zw - edge.xy);
    }
    return sum;
}

fn on_rim(point: vec2f) -> bool {
    return dot(point, point) > 0.9999;
}

// Closes the outline along the open parts of a narrow beam's own rim.
fn add_rim() {
    let region = slots[slot].path.region;
    if region.clipped == 0u && shoelace(region) < 0.0 {
        add_arc(vec2f(1.0, 0.0), TAU);
    }
    for (var index = region.first; index < region.count; index++) {
        let end = edge_at(index).zw;
        if on_rim(end) {
            var sweep = TAU;
            for (var other = region.first; other < region.count; other++) {
                let start = edge_at(other).xy;
                let angle = heading(vec2f(dot(end, start), perp_dot(end, start)));
                if on_rim(start) {
                    sweep = min(sweep, select(angle, angle + TAU, angle < 0.0));
                }
            }
            add_arc(end, sweep);
        }
    }
    slots[slot].path.region.clipped = 0u;
}

fn add_arc(start: vec2f, sweep: f32) {
    let chords = max(ceil(sweep * RIM_CHORDS / TAU), 1.0);
    var last = start;
    for (var chord = 0.0; chord <= chords; chord += 1.0) {
        let turn = min(chord + 0.5, chords);
        let next = select(1.0, 1.0 / cos(0.5 * sweep / chords), turn < chords) * mul(start, from_angle(sweep * turn / chords));
        add_edge(vec4f(last, next));
        last = next;
    }
}

// The mean of w² out to a point of an edge.
fn mean_taper(edge: vec4f, share: f32) -> f32 {
    let point = mix(edge.xy, edge.zw, share);
    let r2 = dot(point, point);
    return 3.0 - 3.0 * r2 + r2 * r2;
}

// Measures the outline. Returns false if it is unsound, or if no one could see what it does to the light.
fn plan() -> bool {
    let path = &slots[slot].path;
    let leg = path.leg;
    var region = path.region;
    var net = vec2f();
    var low = vec2f(1.0);
    var high = vec2f(-1.0);
    var angle = 0.0;
    var area = 0.0;
    var power = 0.0;
    for (var index = region.first; index < region.count; index++) {
        let edge = edge_at(index);
        region.perimeter += measure(edge).z;
        net += edge.zw - edge.xy;
        low = min(low, min(edge.xy, edge.zw));
        high = max(high, max(edge.xy, edge.zw));
        let twice = perp_dot(edge.xy, edge.zw - edge.xy);
        angle += heading(vec2f(dot(edge.xy, edge.zw), twice));
        area += 0.5 * twice;
        power += twice * (5.0 * (mean_taper(edge, 0.11270167) + mean_taper(edge, 0.88729835)) + 8.0 * mean_taper(edge, 0.5)) / 36.0;
    }
    let closed = region.clipped == 0u && length(net) < 1e-3 * region.perimeter;
    region.anchor = region.passage;
    region.anchor_open = 1.0;
    var rim = PI * openness(region, vec2f()) - 0.5 * angle;
    if closed {
        area = 0.5 * shoelace(region);
        region.anchor = OUTSIDE;
        region.anchor_open = f32(area < 0.0);
        rim = PI * region.anchor_open;
    }
    let extent = distance(low, high);
    let hole = closed && rim == 0.0;
    let middle = taper(region, 0.5 * (low + high));
    region.area = area + rim;
    region.power = select(power + rim, region.area * middle * middle, region.tapered == 0u || (hole && extent < 0.05));
    let sound = select(rim >= -0.01 && rim < PI + 0.01, hole, region.tapered == 0u);
    if !sound || min(region.area, region.power) <= 0.0 || openness(region, region.passage) != 1.0 {
        return false;
    }

    // Past a mirror or glass, the light may go on as far as the scene does.
    let lands = path.side == FROM_CAMERA || leg.sensed == 1u
        || (path.hit != NONE && finishes[shading[path.hit].finish].kind <= FINISH_PLASTIC);
    var depth = leg.end - region.far + select(setup.radius, 0.0, lands);
    let to_plane = plane_depth(leg.origin, leg.direction) - region.far;
    depth = select(depth, min(depth, to_plane), to_plane > 0.0);
    let size = region_size(region, path.wavelengths.x);
    let scale = sqrt(region_curvature(region, depth));
    let gap = select(max(min(region.area, PI - region.area), 1e-9), region.area, hole);
    region.far_lobe = min((region.perimeter - length(net)) / (2.0 * gap), 0.25 * size);
    region.extent = select(1e9, extent, hole);
    region.lobe = suited(region, scale).x;
    region.straight = suited(region, scale).y;
    let spread = region.lobe / size;
    let pixel = setup.footprint * distance(setup.position, leg.origin + leg.end * leg.direction);
    if 16.0 * spread * region.source < leg.size || (lands && 4.0 * spread * depth < pixel) {
        return false;
    }
    let trials = TRIAL_BUDGET / (region.count - region.first);
    if is_far(region, scale) && 2.0 * f32(trials) >= dot(far_envelope(region), vec2f(1.0)) {
        region.trials = trials;
    }
    path.region = region;
    return true;
}
