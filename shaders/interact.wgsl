// Chooses how a path goes on from the end of a segment: over an edge, or off or through a surface.
// src/cpu/interact.rs explains the constants.

const DIFFRACT_CHANCE = 0.6;
const AGAIN_CHANCE = 0.3;
const ROULETTE_POWER = 1e-4;

var<private> path: Path;

fn run() -> u32 {
    path = slots[slot].path;
    let segment = segments[place_of(path.depth)];
    let draws = draw(path, 1u);
    // A beam that looks for an edge must keep one interaction for it.
    let may_follow = path.hit != NONE && path.depth + u32(path.goal == GOAL_EDGE) < params.max_depth;
    if path.feed.edge == NONE && !may_follow {
        return STAGE_SOURCE;
    }
    let chance = select(select(1.0, DIFFRACT_CHANCE, may_follow), 0.0, path.feed.edge == NONE);
    var goes_on: bool;
    if draws.x < chance {
        path.weight /= chance;
        goes_on = take_edge(segment, draws);
    } else {
        path.weight /= 1.0 - chance;
        goes_on = follow(segment, draws);
    }
    if !goes_on {
        return STAGE_SOURCE;
    }
    path.depth++;
    slots[slot].path = path;
    return STAGE_TRACE;
}

fn clearance(segment: Segment) -> f32 {
    return 4.0 * (slack(segment.origin) + slack(segment_at(segment, segment.length)));
}

// Backing off along the ray, unlike along the normal, cannot cross a neighbouring wall.
fn last_free_depth(segment: Segment, normal: vec3f) -> f32 {
    return max(segment.length - clearance(segment) / max(abs(dot(normal, segment.direction)), 1e-9), 0.0);
}

fn follow(segment: Segment, draws: vec4f) -> bool {
    let normal = planes[path.hit].surface.xyz;
    let slope = dot(normal, segment.direction);
    let response = material_response(materials[faces[path.hit].material], abs(slope));
    let reflected = factors_power(response.reflection);
    let transmitted = factors_power(response.transmission) * f32(params.transmission);
    if reflected + transmitted < 1e-30 {
        return false;
    }

    // By amplitude, not power: the weaker way may be the only one into a room.
    let reflect_chance = select(1.0, sqrt(reflected) / (sqrt(reflected) + sqrt(transmitted)), transmitted > 0.0);
    let reflects = draws.y < reflect_chance;
    path.throughput *= select(transmitted, reflected, reflects);
    let survival = clamp(path.throughput / ROULETTE_POWER, 0.25, 1.0);
    if draws.z >= survival {
        return false;
    }
    path.throughput /= survival;
    path.weight /= survival * select(1.0 - reflect_chance, reflect_chance, reflects);

    path.front = front_advanced(path.front, segment.length);
    let beyond = segment_at(segment, segment.length) + clearance(segment) * signum(slope) * normal;
    var next = Segment(beyond, 0.0, segment.direction, 4u * path.hit + TRANSMITTED);
    if reflects {
        path.front = front_reflected(path.front, normal);
        let origin = segment_at(segment, last_free_depth(segment, normal));
        next = Segment(origin, 0.0, normalize(reflect(segment.direction, normal)), 4u * path.hit + REFLECTED);
    }
    segments[place_of(path.depth + 1u)] = next;
    return true;
}

fn take_edge(segment: Segment, draws: vec4f) -> bool {
    let feed = path.feed;
    let front = front_advanced(path.front, feed.depth);
    let wedge = wedges[feed.edge];
    let point = wedge_at(wedge, feed.along);
    let arriving = front_ray_at(front, segment.direction, point - segment_at(segment, feed.depth));
    if path.diffractions == 0u {
        let launch = segments[place_of(0u)].direction;
        path.gain = antenna_gain_towards(front_unfolded(front, segment.direction, launch, arriving));
        path.weight *= path.gain;
    }

    // The core reaches through walls, so the edge must be in sight of the central ray.
    var free = feed.depth;
    if path.hit != NONE {
        free = min(free, last_free_depth(segment, planes[path.hit].surface.xyz));
    }
    let eye = segment_at(segment, free);
    let origin = wedge_lifted(wedge, point);
    let gap = max(distance(eye, origin), 1e-20);
    let cos_beta = dot(arriving, wedge.direction);
    let sin_beta = length(wedge_section(wedge, arriving));
    if path.gain == 0.0 || sin_beta < 1e-3 || ray_blocked(eye, (origin - eye) / gap, gap) {
        return false;
    }

    let again = select(0.0, AGAIN_CHANCE, path.depth + 1u < params.max_depth);
    path.goal = select(GOAL_SENSOR, GOAL_EDGE, draws.y < again);
    let goal_chance = select(1.0 - again, again, draws.y < again);

    // |D|² halves about this far from a boundary.
    let width = 1.5 / (sqrt(params.wavenumber * front_source_distance(front, wedge.direction, front.radius_v)) * sin_beta);
    let fan = fan_new(wedge, point, wedge_open_azimuth(wedge, -arriving), width, path.goal);
    let azimuth = fan_sample(fan, select(draws.z, path.fan_draw, path.diffractions == 0u));
    let turn = sin_beta * from_angle(azimuth);
    let direction = normalize(cos_beta * wedge.direction + turn.x * wedge.tangents[0].xyz + turn.y * wedge_normal(wedge, 0u));

    // dP = w K |D|² sin β dφ. `carry` puts in D, once it knows how far the ray goes.
    path.weight *= feed.density * feed.total * sin_beta / (fan_density(fan, azimuth) * goal_chance);
    path.front = front_diffracted(front, wedge.direction, direction);
    path.diffractions++;
    segments[place_of(path.depth)].length = feed.depth;
    segments[place_of(path.depth + 1u)] = Segment(origin, 0.0, direction, 4u * feed.edge + DIFFRACTED);
    return true;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
