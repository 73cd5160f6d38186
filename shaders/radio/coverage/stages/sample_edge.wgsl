// Finds the edges that a beam's core meets, draws one of them, and decides how many rays leave it.

import host::coverage::{BRANCH_BUDGET, ENTRY_LEAST_RAYS, ENTRY_WORTH, EdgeSample, MOST_RAYS, OVERRUN, Path, SHARP};
import host::geometry::{NEAR_FIELD, Segment, Wedge};
import host::kernel::{GROUP_SIZE, STAGE_SAMPLE_EDGE};
import host::math::NONE;
import host::physics::CORE_ANGLE;
import host::tables::{edge_tree, planes, wedges};
import package::common::geometry::cone::cone_around;
import package::common::geometry::ray::{height, ray_joins, segment_last_free_depth};
import package::common::geometry::segment::{leaves_surface, segment_at, segment_item};
import package::common::geometry::traversal::{traversal_new, traversal_next, traversal_unfinished};
import package::common::geometry::wedge::{
    core_radius, flush, lift, wedge_approach, wedge_at, wedge_holds, wedge_incidence, wedge_lifted, wedge_normal,
    wedge_section, wedge_strength, wedge_tangent,
};
import package::common::gpu::queue::{finish, take};
import package::common::math::elementary::signum;
import package::common::math::vector::squared;
import package::common::physics::field::field_power;
import package::common::physics::front::{front_advanced, front_ray_at, front_unfolded};
import package::radio::antenna::antenna_gain_towards;
import package::radio::coverage::guide::{edge_entry, guide};
import package::radio::coverage::random::draw;
import package::radio::coverage::state::{after_edge_sample, here, segment_place, segments, slots};
import package::radio::field::passage::wedge_dark_side;
import package::radio::params::params;

var<private> path: Path;

fn run() -> u32 {
    path = slots[here()].path;
    let draws = draw(path, 0u);
    let segment = segments[segment_place(path.depth)];
    let bounds = edge_tree(0u);
    let exit = dot(bounds.center - segment.origin, segment.direction) + dot(bounds.half, abs(segment.direction));
    let far = min(exit, path.reach + 2.0 * OVERRUN * core_radius(path.front.radius_v + path.reach));

    // The core is a paraboloid. The cone that touches it a third of the way along holds it.
    let touching = path.front.radius_v + max(far, params.wavelength) / 3.0;
    let radius = 0.5 * core_radius(touching);
    var traversal = traversal_new(cone_around(segment, path.front, vec4f(radius, radius / touching, 1.0, 1.0)), true);

    var edge_sample = path.edge_sample;
    if traversal.index == 0u {
        edge_sample = EdgeSample();
        edge_sample.seeking = path.edge_sample.seeking;
        edge_sample.draw = draws.x;
    }
    loop {
        let edge = traversal_next(&traversal, 0.0, far);
        if edge == NONE {
            break;
        }
        let wedge = wedges(edge);
        let approach = wedge_approach(wedge, segment.origin, segment.direction);
        let lit = illumination(segment, wedge, approach);
        if lit.x > 0.0 {
            let guide_entry = edge_entry(edge);
            let power = path.weight * field_power(path.field) * edge_sample.seeking * lit.y * lit.x;
            let demand = min(max(guide[guide_entry + ENTRY_WORTH] * power, guide[guide_entry + ENTRY_LEAST_RAYS] * lit.z), 1e30);
            edge_sample.demand += demand;
            let chance = demand / edge_sample.demand;
            if edge_sample.draw < chance {
                let rest = edge_sample.draw / chance;
                edge_sample = EdgeSample(edge, approach.x, approach.y, lit.x / demand, lit.y, 0u, edge_sample.demand, rest, 0u, 0u, edge_sample.seeking);
            } else {
                edge_sample.draw = (edge_sample.draw - chance) / (1.0 - chance);
            }
            edge_sample.draw = min(edge_sample.draw, 0.999999);
        }
    }
    if traversal_unfinished(traversal) {
        slots[here()].path.edge_sample = edge_sample;
        return STAGE_SAMPLE_EDGE;
    }

    if edge_sample.demand > 0.0 {
        let crowding = min(BRANCH_BUDGET / f32(max(path.branches, 1u)), 1.0);
        let rays = min(edge_sample.demand, MOST_RAYS) * crowding * crowding;
        edge_sample.rays = u32(rays + draws.y);
        edge_sample.tried = edge_sample.rays;
        edge_sample.density *= edge_sample.demand * edge_sample.seeking / select(f32(edge_sample.rays), rays, rays < 1.0);
        if edge_sample.rays > 0u && !in_sight(segment, edge_sample) {
            edge_sample.rays = 0u;
        }
    }
    slots[here()].path.edge_sample = edge_sample;
    path.edge_sample = edge_sample;
    return after_edge_sample(path);
}

// The core reaches through walls, so the edge must be in sight of the central ray.
fn in_sight(segment: Segment, edge_sample: EdgeSample) -> bool {
    let wedge = wedges(edge_sample.edge);
    var free = edge_sample.depth;
    if path.hit != NONE {
        free = min(free, segment_last_free_depth(segment, path.reach, planes(path.hit).surface.xyz));
    }
    let point = wedge_lifted(wedge, wedge_at(wedge, edge_sample.along));
    // A sheet's rays start in its plane, which a ray that skims it cannot reach with certainty.
    let sharp = wedge.angle > SHARP;
    let before = point - select(0.0, lift(point), sharp) * segment.direction;
    return ray_joins(segment_at(segment, free), before, point, select(1u, 2u, sharp));
}

// K, per metre across the edge, where the central ray comes closest to it; the gain; and the
// edge's strength.
fn illumination(segment: Segment, wedge: Wedge, approach: vec2f) -> vec3f {
    let core = core_radius(path.front.radius_v + max(approach.x, 0.0));
    let margin = core / max(length(wedge_section(wedge, segment.direction)), 1e-3);
    if (approach.x <= 0.0) | !wedge_holds(wedge, approach.y, margin) {
        return vec3f();
    }
    let front = front_advanced(path.front, approach.x);
    let point = wedge_at(wedge, approach.y);
    let offset = point - segment_at(segment, approach.x);
    let apart = length(wedge_section(wedge, offset + front.radius_v * segment.direction));
    // Near the source, K must stay narrow in angle.
    let radius = min(core, CORE_ANGLE * apart);
    if (squared(offset) > radius * radius) | (approach.x > path.reach + OVERRUN * radius)
        | (apart < NEAR_FIELD * params.wavelength) {
        return vec3f();
    }

    // The rim of the surface just left was lit on the way in, and D holds the reflection.
    let tolerance = flush(point);
    if leaves_surface(segment) {
        let plane = planes(segment_item(segment)).surface;
        if height(plane, point) * signum(dot(plane.xyz, segment.direction)) < tolerance {
            return vec3f();
        }
    }
    let arriving = front_ray_at(front, segment.direction, offset);
    let incidence = wedge_incidence(wedge, -front.radius_v * arriving, segment.direction, tolerance);
    if incidence.azimuth > wedge.angle {
        return vec3f();
    }

    // Rays that skim a face strike it long before its edge, so those on the open side count double.
    let side = u32(incidence.azimuth > 0.5 * wedge.angle);
    let normal = wedge_normal(wedge, side);
    let skims = (dot(arriving, wedge_tangent(wedge, side).xyz) < 0.0) & (abs(dot(arriving, normal)) < 1.0 / OVERRUN);
    var gain = path.gain;
    if path.diffractions == 0u {
        gain = antenna_gain_towards(front_unfolded(front, segment.direction, segments[segment_place(0u)].direction, arriving));
    }
    let lit = (gain > 0.0) & (length(wedge_section(wedge, arriving)) > 1e-3);
    let strength = wedge_strength(wedge, wedge_dark_side(wedge, -front.radius_v * arriving, tolerance));
    return f32(lit) * vec3f(select(0.5, f32(dot(offset, normal) < 0.0), skims) / radius, gain, strength);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
