// Finds the edges that a beam's core meets, and draws one of them. src/cpu/feed.rs explains how.

// The core's radius over √(λ s′).
const CORE_SIZE = 0.5;

// A ray that strikes a surface still feeds edges this many core radii farther on.
const OVERRUN = 4.0;

fn core_radius(distance: f32) -> f32 {
    return CORE_SIZE * sqrt(params.wavelength * distance);
}

fn run() -> u32 {
    let path = slots[slot].path;
    let segment = segments[place_of(path.depth)];
    let bounds = edge_tree[0];
    let exit = dot(bounds.center - segment.origin, segment.direction) + dot(bounds.half, abs(segment.direction));
    let far = min(exit, segment.length + 2.0 * OVERRUN * core_radius(path.front.radius_v + segment.length));

    // The core is a paraboloid. The cone that touches it a third of the way along holds it.
    let touching = path.front.radius_v + max(far, params.wavelength) / 3.0;
    let radius = 0.5 * core_radius(touching);
    var traversal = traversal_new(cone_around(segment, path.front, vec4f(radius, radius / touching, 1.0, 1.0)), true);

    var feed = path.feed;
    if traversal.index == 0u {
        feed = Feed(NONE, 0.0, 0.0, 0.0, 0.0, draw(path, 0u).x);
    }
    loop {
        let edge = traversal_next(&traversal, 0.0, far);
        if edge == NONE {
            break;
        }
        let wedge = wedges[edge];
        let approach = wedge_approach(wedge, segment.origin, segment.direction);
        let density = profile(segment, path.front, wedge, approach);
        if density > 0.0 {
            // A nearly flat wedge sends little, so it is drawn less often.
            let share = density * clamp(4.0 * (wedge.angle / PI - 1.0), 0.1, 1.0);
            feed.total += share;
            let chance = share / feed.total;
            if feed.draw < chance {
                feed = Feed(edge, approach.x, approach.y, density / share, feed.total, feed.draw / chance);
            } else {
                feed.draw = (feed.draw - chance) / (1.0 - chance);
            }
            feed.draw = min(feed.draw, 0.999999);
        }
    }
    slots[slot].path.feed = feed;
    if traversal_unfinished(traversal) {
        return STAGE_FEED;
    }
    return select(STAGE_INTERACT, STAGE_SOURCE, feed.edge == NONE && path.hit == NONE);
}

// K, per metre across the edge, where the central ray comes closest to it.
fn profile(segment: Segment, first_front: Front, wedge: Wedge, approach: vec2f) -> f32 {
    if approach.x <= 0.0 || !wedge_holds(wedge, approach.y) {
        return 0.0;
    }
    let front = front_advanced(first_front, approach.x);
    let point = wedge_at(wedge, approach.y);
    let offset = point - segment_at(segment, approach.x);
    let apart = length(wedge_section(wedge, offset + front.radius_v * segment.direction));
    // Near the source, K must stay narrow in angle.
    let radius = min(core_radius(front.radius_v), CORE_ANGLE * apart);
    if (squared(offset) > radius * radius) | (approach.x > segment.length + OVERRUN * radius)
        | (apart < NEAR_FIELD * params.wavelength) {
        return 0.0;
    }

    // The rim of the surface just left was fed on the way in, and D holds the reflection.
    let tolerance = flush(point);
    if leaves_surface(segment) {
        let plane = planes[segment_item(segment)].surface;
        if height(plane, point) * signum(dot(plane.xyz, segment.direction)) < tolerance {
            return 0.0;
        }
    }
    let arriving = front_ray_at(front, segment.direction, offset);
    let incidence = wedge_incidence(wedge, -front.radius_v * arriving, segment.direction, tolerance);
    if incidence.azimuth > wedge.angle {
        return 0.0;
    }

    // Rays that skim a face strike it long before its edge, so those on the open side count double.
    let side = u32(incidence.azimuth > 0.5 * wedge.angle);
    let normal = wedge_normal(wedge, side);
    let skims = (dot(arriving, wedge_tangent(wedge, side).xyz) < 0.0) & (abs(dot(arriving, normal)) < 1.0 / OVERRUN);
    return select(0.5, f32(dot(offset, normal) < 0.0), skims) / radius;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
