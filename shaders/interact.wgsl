// Sends a path on from the end of a segment: over an edge, or off or through a surface.
// src/cpu/interact.rs explains the tree that a sample grows, and the constants.

const SEEKING_CHANCE = 0.5;
const FAR_OFF = 1e4;
const ROULETTE_POWER = 1e-6;

var<private> path: Path;

fn run() -> u32 {
    path = slots[slot].path;
    loop {
        if WAVES && path.feed.sent < path.feed.rays {
            if take_edge() {
                break;
            }
        } else if path.hit != NONE && path.depth < params.max_depth && follow() {
            break;
        } else if !WAVES || path.diffractions == 0u {
            return STAGE_SOURCE;
        } else {
            let branches = path.branches;
            path = forks[place_of(path.diffractions - 1u)].path;
            path.branches = branches;
        }
        // Other lanes would wait for this one's next try, so it makes that in the next dispatch.
        if path.feed.sent < path.feed.rays && steps > 0u {
            slots[slot].path = path;
            return STAGE_INTERACT;
        }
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
    let material = materials[faces[path.hit].material];
    let response = material_response(material, abs(slope));
    let reflected = factors_power(response.reflection) * (1.0 + material.scattering);
    let transmitted = factors_power(response.transmission) * f32(params.transmission);
    if reflected + transmitted < 1e-30 {
        return false;
    }

    // By amplitude, not power: the weaker way may be the only one into a room.
    let reflect_chance = select(1.0, sqrt(reflected) / (sqrt(reflected) + sqrt(transmitted)), transmitted > 0.0);
    let reflects = draws.y < reflect_chance;
    let kept = select(transmitted, reflected, reflects);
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
    var factors = response.transmission;
    if reflects {
        factors = response.reflection;
    }
    let mirrored = normalize(reflect(segment.direction, normal));
    var field = factors_apply(factors, path.field, normal, segment.direction, select(segment.direction, mirrored, reflects));
    if reflects {
        let origin = segment_at(segment, segment_last_free_depth(segment, path.reach, normal));
        next = Segment(origin, 0.0, mirrored, 4u * path.hit + REFLECTED);
        if material_scatters(material, &path, draws.w) {
            next = Segment(origin, 0.0, lambertian(path, -signum(slope) * normal), 4u * path.hit + EMITTED);
            field = diffuse_field(material, path.field, field, segment.direction, next.direction);
        } else {
            path.front = front_reflected(path.front, normal);
        }
    }
    path.field = field;
    segments[place_of(path.depth + 1u)] = next;
    return true;
}

fn take_edge() -> bool {
    steps++;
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
    let to_source = -front.radius_v * arriving;
    let range = wedge_fan_range(wedge, incidence, wedge_dark_side(wedge, to_source, flush(point)));
    let fan = fan_new(wedge, point, incidence, range, 1.5 / root);
    let azimuth = fan_sample(fan, (f32(feed.sent) + path.fan_draw) / f32(feed.rays));
    let turn = sin_beta * from_angle(azimuth);
    let direction = normalize(cos_beta * wedge.direction + turn.x * wedge.tangents[0].xyz + turn.y * wedge_normal(wedge, 0u));
    var passage = passage_over(feed.edge, point, to_source, FAR_OFF * front.radius_v * direction, segment.direction);
    let origin = wedge_lifted(wedges[passage.last], passage.exit);
    if !passage.exists || (passage.crossed > 0u && !run_is_free(wedge_lifted(wedge, point), origin, passage)) {
        return false;
    }

    // dP = w K |D|² sin β dφ. `carry` puts in D, once it knows the field and how far the ray goes.
    path.weight *= feed.density * sin_beta / fan_density(fan, azimuth);
    passage.onward = passage.back;
    path.field = diffract(field_turned(path.field, segment.direction, arriving), passage);
    path.gain = feed.gain;
    path.front = front_diffracted(front, wedge.direction, direction, passage.length);
    let bits = draw_bits(path, 3u + feed.sent);
    path.key = bits.xy;
    path.fan_draw = unit(bits).z;
    path.feed.seeking = select(0.0, 1.0 / SEEKING_CHANCE, unit(bits).w < SEEKING_CHANCE);
    path.diffractions++;
    path.branches++;
    segments[place_of(path.depth + 1u)] = Segment(origin, 0.0, direction, 4u * feed.edge + DIFFRACTED);
    return true;
}

// Whether nothing stands on the body between the two ends of a run.
fn run_is_free(entry: vec3f, exit: vec3f, passage: Passage) -> bool {
    let across = cross(passage.arriving, passage.leaving);
    let ahead = dot(cross(exit - entry, passage.leaving), across) / max(squared(across), 1e-12);
    let apex = entry + select(0.5 * (exit - entry), max(ahead, 0.0) * passage.arriving, passage.crossed > 1u);
    return ray_joins(entry, apex, exit, 2u);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
