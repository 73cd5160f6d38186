// Sends a path on from the end of a segment: over an edge, or off or through a surface.
// src/cpu/interact.rs explains the tree that a sample grows, and the constants.

const SEEKING_CHANCE = 0.5;
const ROULETTE_POWER = 1e-4;

var<private> path: Path;

fn run() -> u32 {
    path = slots[slot].path;
    let branches = path.branches;
    while path.feed.sent >= path.feed.rays {
        if path.hit != NONE && path.depth < params.max_depth && follow() {
            break;
        }
        if path.diffractions == 0u {
            return STAGE_SOURCE;
        }
        path = forks[place_of(path.diffractions - 1u)].path;
    }
    path.branches = branches;
    if path.feed.sent < path.feed.rays {
        take_edge();
    }
    path.depth++;
    slots[slot].path = path;
    return STAGE_TRACE;
}

fn follow() -> bool {
    let segment = segments[place_of(path.depth)];
    segments[place_of(path.depth)].length = path.reach;
    let draws = draw(path, 1u);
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
    let kept = select(transmitted, reflected, reflects);
    path.guess *= kept;
    path.throughput *= kept;
    let survival = clamp(path.throughput / ROULETTE_POWER, 0.25, 1.0);
    if draws.z >= survival {
        return false;
    }
    path.throughput /= survival;
    path.weight /= survival * select(1.0 - reflect_chance, reflect_chance, reflects);

    path.front = front_advanced(path.front, path.reach);
    let beyond = segment_at(segment, path.reach) + segment_clearance(segment, path.reach) * signum(slope) * normal;
    var next = Segment(beyond, 0.0, segment.direction, 4u * path.hit + TRANSMITTED);
    if reflects {
        path.front = front_reflected(path.front, normal);
        let origin = segment_at(segment, segment_last_free_depth(segment, path.reach, normal));
        next = Segment(origin, 0.0, normalize(reflect(segment.direction, normal)), 4u * path.hit + REFLECTED);
    }
    segments[place_of(path.depth + 1u)] = next;
    return true;
}

fn take_edge() {
    let fork = &forks[place_of(path.diffractions)];
    if path.feed.sent == 0u {
        (*fork).known = 0u;
    }
    let feed = path.feed;
    path.feed.sent++;
    (*fork).path = path;

    let segment = segments[place_of(path.depth)];
    segments[place_of(path.depth)].length = feed.depth;
    let front = front_advanced(path.front, feed.depth);
    let wedge = wedges[feed.edge];
    let point = wedge_at(wedge, feed.along);
    let arriving = front_ray_at(front, segment.direction, point - segment_at(segment, feed.depth));
    let cos_beta = dot(arriving, wedge.direction);
    let sin_beta = length(wedge_section(wedge, arriving));

    // √(2kL) for a target as far off as the source. |D|² halves 1.5 / root from a boundary.
    let root = sqrt(params.wavenumber * front_source_distance(front, wedge.direction, front.radius_v)) * sin_beta;
    let incidence = wedge_open_azimuth(wedge, -arriving);
    let fan = fan_new(wedge, point, incidence, 1.5 / root);
    let azimuth = fan_sample(fan, (f32(feed.sent) + path.fan_draw) / f32(feed.rays));
    let turn = sin_beta * from_angle(azimuth);
    let direction = normalize(cos_beta * wedge.direction + turn.x * wedge.tangents[0].xyz + turn.y * wedge_normal(wedge, 0u));

    // dP = w K |D|² sin β dφ. `carry` puts in D, once it knows how far the ray goes.
    path.weight *= feed.density * sin_beta / fan_density(fan, azimuth);
    path.guess *= mean_power(wedge, incidence, azimuth, root) / (sin_beta * sin_beta);
    path.gain = feed.gain;
    path.front = front_diffracted(front, wedge.direction, direction);
    let bits = draw_bits(path, 3u + feed.sent);
    path.key = bits.xy;
    path.fan_draw = unit(bits).z;
    path.feed.seeking = select(0.0, 1.0 / SEEKING_CHANCE, unit(bits).w < SEEKING_CHANCE);
    path.diffractions++;
    path.branches++;
    segments[place_of(path.depth + 1u)] = Segment(wedge_lifted(wedge, point), 0.0, direction, 4u * feed.edge + DIFFRACTED);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
