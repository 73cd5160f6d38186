// Sends a path on from the end of a segment: over an edge, or off or through a surface.

import host::coverage::{FAR_OFF, Path};
import host::geometry::{DIFFRACTED, EMITTED, REFLECTED, Segment};
import host::kernel::{GROUP_SIZE, STAGE_INTERACT, STAGE_SOURCE, STAGE_TRACE, WAVES};
import host::math::NONE;
import host::tables::{planes, wedges};
import package::common::geometry::ray::ray_joins;
import package::common::geometry::segment::{segment_at, segment_kind};
import package::common::geometry::wedge::{
    flush, wedge_at, wedge_lifted, wedge_normal, wedge_open_azimuth, wedge_section,
};
import package::common::gpu::budget::{afresh, steps};
import package::common::gpu::queue::batch;
import package::common::math::elementary::from_angle;
import package::common::math::random::unit;
import package::common::physics::air::air_kept;
import package::common::physics::field::field_turned;
import package::common::physics::front::{
    front_advanced, front_diffracted, front_ray_at, front_reflected, front_source_distance,
};
import package::radio::coverage::bounce::bounce;
import package::radio::coverage::fan::fan_sample;
import package::radio::coverage::guide::{edge_entry, prospects};
import package::radio::coverage::random::draw_bits;
import package::radio::coverage::state::{
    finish_path, forks, here, here_afresh, place_of, segment_place, segments, slots, take_path,
};
import package::radio::field::diffraction::diffract;
import package::radio::field::passage::{Passage, passage_over, run_apex, wedge_dark_side, wedge_fan_range};
import package::radio::params::{batches, params};

var<private> path: Path;

fn run() -> u32 {
    let stored = &slots[here()].path;
    var has_rays = WAVES && (*stored).edge_sample.sent < (*stored).edge_sample.rays;
    loop {
        if WAVES && has_rays {
            if take_edge() {
                break;
            }
        } else if (*stored).hit != NONE && (*stored).depth < params.max_depth && follow() {
            break;
        } else if !WAVES || (*stored).diffractions == 0u {
            return STAGE_SOURCE;
        } else {
            var earlier = forks[place_of((*stored).diffractions - 1u)].path;
            earlier.branches = (*stored).branches;
            *stored = earlier;
        }
        // Other lanes would wait for this one's next try, so it makes that in the next dispatch.
        has_rays = (*stored).edge_sample.sent < (*stored).edge_sample.rays;
        if has_rays && steps > 0u {
            return STAGE_INTERACT;
        }
    }
    (*stored).depth++;
    return STAGE_TRACE;
}

fn follow() -> bool {
    let stored = &slots[here()].path;
    path = *stored;
    var segment = segments[segment_place(path.depth)];
    segment.length = path.reach;
    segments[segment_place(path.depth)].length = path.reach;
    let normal = planes(path.hit).surface.xyz;
    var chances = vec3f(0.0, 0.0, 1.0);
    if WAVES {
        chances = prospects(path, segment_at(segment, path.reach));
    }
    let left = bounce(path, segment, normal, chances);
    if !left.survives {
        return false;
    }
    (*stored).field = left.field;
    (*stored).weight = path.weight / left.chance * air_kept(batches[batch].air, segment.origin, segment.direction, path.reach);
    (*stored).throughput = left.throughput;
    segments[segment_place(path.depth + 1u)] = left.next;
    // Only beams that may still light an edge have a use for their fronts.
    if WAVES {
        let guide_entry = select(path.guide_entry, NONE, segment_kind(left.next) == EMITTED);
        (*stored).guide_entry = guide_entry;
        if guide_entry != NONE {
            let front = front_advanced(path.front, path.reach);
            (*stored).front = front_reflected(front, select(vec3f(), normal, segment_kind(left.next) == REFLECTED));
        }
    }
    return true;
}

// `passage_over` and `diffract` each need most of the registers, so the path stays in memory.
fn take_edge() -> bool {
    steps++;
    path = slots[here()].path;
    let fork = &forks[place_of(path.diffractions)];
    let edge_sample = path.edge_sample;
    // For its later rays, the fork has all the rest already.
    if edge_sample.sent == 0u {
        (*fork).known = 0u;
        (*fork).path = path;
    }
    path.edge_sample.sent++;
    (*fork).path.edge_sample.sent = path.edge_sample.sent;
    (*fork).path.branches = path.branches;
    slots[here()].path.edge_sample.sent = path.edge_sample.sent;

    let segment = segments[segment_place(path.depth)];
    segments[segment_place(path.depth)].length = edge_sample.depth;
    let front = front_advanced(path.front, edge_sample.depth);
    let wedge = wedges(edge_sample.edge);
    let point = wedge_at(wedge, edge_sample.along);
    let arriving = front_ray_at(front, segment.direction, point - segment_at(segment, edge_sample.depth));
    let cos_beta = dot(arriving, wedge.direction);
    let sin_beta = length(wedge_section(wedge, arriving));

    // √(2kL) for a target as far off as the source. |D|² halves 1.5 / root from a boundary.
    let root = sqrt(params.wavenumber * front_source_distance(front, wedge.direction, front.radius_v)) * sin_beta;
    let incidence = wedge_open_azimuth(wedge, -arriving);
    let to_source = -front.radius_v * arriving;
    let range = wedge_fan_range(wedge, incidence, wedge_dark_side(wedge, to_source, flush(point)));
    let guide_entry = edge_entry(edge_sample.edge);
    let leaving = fan_sample(wedge, guide_entry, incidence, 1.5 / root, (f32(edge_sample.sent) + path.fan_draw) / f32(edge_sample.rays));
    if (leaving.azimuth < range.x) | (leaving.azimuth > range.y) {
        return false;
    }
    let turn = sin_beta * from_angle(leaving.azimuth);
    let direction = normalize(cos_beta * wedge.direction + turn.x * wedge.tangents[0].xyz + turn.y * wedge_normal(wedge, 0u));
    // dP = w K |D|² sin β dφ. `propagate` puts in D, once it knows the field and how far the ray goes.
    let share = edge_sample.density * sin_beta / leaving.density;
    var passage = passage_over(edge_sample.edge, point, to_source, FAR_OFF * front.radius_v * direction, segment.direction);
    let origin = wedge_lifted(wedges(passage.last), passage.exit);
    if !passage.exists || (passage.crossed > 0u && !run_is_free(wedge_lifted(wedges(afresh(edge_sample.edge)), point), origin, passage)) {
        return false;
    }

    let stored = &slots[here_afresh()].path;
    path = *stored;
    segments[segment_place(path.depth + 1u)] = Segment(origin, 0.0, direction, 4u * edge_sample.edge + DIFFRACTED);
    let edge = wedges(afresh(edge_sample.edge)).direction;
    let bits = draw_bits(path, 3u + edge_sample.sent);
    let arrived = segments[segment_place(path.depth)];
    (*stored).weight = path.weight * share * air_kept(batches[batch].air, arrived.origin, arrived.direction, arrived.length);
    (*stored).gain = path.edge_sample.gain;
    (*stored).front = front_diffracted(front_advanced(path.front, path.edge_sample.depth), edge, direction, passage.length);
    (*stored).key = bits.xy;
    (*stored).fan_draw = unit(bits).z;
    (*stored).guide_entry = guide_entry;
    (*stored).fan_place = leaving.place;
    (*stored).diffractions = path.diffractions + 1u;
    (*stored).branches = path.branches + 1u;
    passage.onward = passage.back;
    (*stored).field = diffract(field_turned(path.field, segment.direction, arriving), passage);
    return true;
}

// Whether nothing stands on the body between the two ends of a run.
fn run_is_free(entry: vec3f, exit: vec3f, passage: Passage) -> bool {
    return ray_joins(entry, run_apex(entry, exit, passage), exit, 2u);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_path(id.x) {
        finish_path(run());
    }
}
