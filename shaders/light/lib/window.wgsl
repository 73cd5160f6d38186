// The window round a ray, within which edges diffract together.

const DEPTH = 4.0;
const EDGE_ON = 1e-5;

struct Stretch {
    ends: vec4f,
    depths: vec2f,
    clipped: bool,
    found: bool,
}

struct Exit {
    edge: vec4f,
    point: vec2f,
    start: vec2f,
}

// A ray of the same wave at the window, and its direction's part across the leg.
struct Neighbour {
    origin: vec3f,
    tilt: vec2f,
}

fn draw_passage(leg: Leg, random: vec2f) -> vec2f {
    if leg.beam > 0.0 {
        let place = (leg.offset * frame(leg.direction)).xy / leg.beam;
        return place * (0.9999 / max(length(place), 0.9999));
    }
    return sqrt(max(1.0 - pow(1.0 - random.x, 1.0 / 3.0), 0.0)) * from_angle(TAU * random.y);
}

fn radius_at(leg: Leg, depth: f32) -> f32 {
    return select(setup.window * sqrt(min(leg.source + depth, 2.0 * setup.radius)), leg.beam, leg.beam > 0.0);
}

fn leg_cone(leg: Leg, far: f32) -> Cone {
    let axes = frame(leg.direction);
    var cone: Cone;
    cone.origin = leg.origin;
    cone.radius = (1.0 + length(leg.passage)) * radius_at(leg, far);
    cone.direction = leg.direction;
    cone.x_axis = axes[0];
    cone.y_axis = axes[1];
    return cone;
}

// The part of an edge that bounds the light in the window, within a range of depths.
fn silhouette(leg: Leg, wedge: Wedge, range: vec2f, plane: f32) -> Stretch {
    let axes = frame(leg.direction);
    let anchor = (wedge.anchor - leg.origin) * axes;
    let stride = wedge.direction * axes;
    let bounds = (range - anchor.z) / select(stride.z, 1e-12, abs(stride.z) < 1e-12);
    let span = vec2f(max(wedge.span.x, min(bounds.x, bounds.y)), min(wedge.span.y, max(bounds.x, bounds.y)));
    if span.x >= span.y || dot(stride.xy, stride.xy) < 1e-10 {
        return Stretch();
    }
    let closest = clamp(-dot(anchor.xy, stride.xy) / dot(stride.xy, stride.xy), span.x, span.y);
    let nearest = anchor + closest * stride;
    let from_source = max(leg.source + nearest.z, 1e-12);

    // The edge is a silhouette if both faces lie to one side of the light that grazes it.
    let light = vec3f(nearest.xy / from_source, 1.0);
    let normal = unit_or(cross(stride, light), vec3f());
    let tangents = mat2x3f(wedge.tangents[0].xyz * axes, wedge.tangents[1].xyz * axes);
    let sides = normal * tangents;
    let first_is_firm = abs(sides.x) > abs(sides.y);
    let firm = select(sides.y, sides.x, first_is_firm);
    let is_rear = select(tangents[0].z, tangents[1].z, first_is_firm) < 0.0;
    if !select(sides.x * sides.y > 0.0, is_rear, any(abs(sides) < vec2f(EDGE_ON))) || abs(firm) < EDGE_ON {
        return Stretch();
    }

    let depth = select(plane, nearest.z, plane < 0.0);
    let scale = (leg.source + depth) / (from_source * radius_at(leg, depth));
    let middle = leg.passage + scale * nearest.xy;
    let along = scale * (stride.xy - stride.z * light.xy);
    let foot = -dot(middle, along) / dot(along, along);
    let reach = (1.0 - dot(middle + foot * along, middle + foot * along)) / dot(along, along);
    if reach <= 0.0 {
        return Stretch();
    }
    let shrink = stride.z / from_source;
    let seen = (span - closest) / max(1.0 + shrink * (span - closest), vec2f(1e-6));
    let kept = vec2f(max(seen.x, foot - sqrt(reach)), min(seen.y, foot + sqrt(reach)));
    let depths = nearest.z + stride.z * kept / max(1.0 - shrink * kept, vec2f(1e-6));
    let order = select(kept.yx, kept, firm > 0.0);
    return Stretch(
        vec4f(middle + order.x * along, middle + order.y * along),
        vec2f(min(depths.x, depths.y), max(depths.x, depths.y)),
        any(kept != seen) || any(span != wedge.span),
        (kept.y - kept.x) * length(along) >= 1e-6,
    );
}

fn ray_through(leg: Leg, region: Region, point: vec2f) -> Neighbour {
    let aside = region.radius * (point - region.passage);
    return Neighbour(leg.origin + frame(leg.direction) * vec3f(aside, region.far), aside / region.source);
}

fn leg_margin(leg: Leg, region: Region) -> f32 {
    return clearance(max(abs(leg.origin), abs(leg.origin + region.far * leg.direction))) / region.radius;
}

fn draw_exit(leg: Leg, region: Region, random: f32) -> Exit {
    if region.trials > 0u {
        return Exit(vec4f(), region.passage, region.passage);
    }
    var exit = draw_edge(region, random);
    exit.start += leg_margin(leg, region) * perp(measure(exit.edge).xy);
    return exit;
}
