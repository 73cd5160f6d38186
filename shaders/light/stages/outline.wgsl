// Turns a region's edges into the outline of what is open.

import host::film::FAULT_CROWDED;
import host::kernel::{GROUP_SIZE, STAGE_CENSUS, STAGE_OUTLINE, STAGE_SEEK};
import host::light::RIM_CHORDS;
import host::math::{NONE, TAU};
import package::common::geometry::ray::ray_blocked;
import package::common::gpu::budget::{STEP_BUDGET, steps};
import package::common::gpu::queue::{finish, queues, slot};
import package::common::math::complex::mul;
import package::common::math::elementary::{from_angle, heading};
import package::common::math::vector::{frame, perp, perp_dot};
import package::light::diffraction::aperture::heights_over;
import package::light::diffraction::fraunhofer::measure;
import package::light::diffraction::plan::{plan, shoelace};
import package::light::diffraction::window::{leg_margin, ray_through};
import package::light::flow::{enter_region, is_measured};
import package::light::setup::setup;
import package::light::state::{add_edge, edge_at, linked, note_at, slots, take_sample};

fn run() -> u32 {
    let region = &slots[slot].path.tracks[linked].region;
    // Edges of one flat facet cannot hide each other.
    if all(region.facets == vec2u(NONE)) {
        if region.cursor == 0u {
            region.first = region.count;
        }
        while region.base + region.cursor < region.first {
            if steps >= STEP_BUDGET {
                return STAGE_OUTLINE;
            }
            add_visible(region.base + region.cursor);
            region.cursor++;
        }
    }
    if region.tapered == 0u && region.count > region.first && region.count <= setup.room {
        add_rim();
    }
    if region.count > setup.room {
        atomicOr(&queues.control.faults, FAULT_CROWDED);
        return STAGE_SEEK;
    }
    if region.count == region.first || !plan() {
        return STAGE_SEEK;
    }
    if is_measured() {
        return STAGE_CENSUS;
    }
    return enter_region();
}

// Cuts an edge wherever another crosses it, and keeps the pieces that a ray can pass beside.
fn add_visible(number: u32) {
    let leg = slots[slot].path.tracks[linked].leg;
    let region = slots[slot].path.tracks[linked].region;
    let edge = edge_at(number);
    let line = measure(edge);
    let margin = leg_margin(leg, region);
    var start = 0.0;
    var kept = 0.0;
    while start < line.z {
        var end = line.z;
        for (var index = region.base; index < region.first; index++) {
            let other = edge_at(index);
            let heights = heights_over(edge, line.xy, other.xy, other.zw) - margin;
            if heights.x * heights.y < 0.0 {
                let cut = dot(mix(other.xy, other.zw, heights.x / (heights.x - heights.y)) - edge.xy, line.xy);
                if cut > start + 4.0 * margin && cut < line.z - 4.0 * margin {
                    end = min(end, cut);
                }
            }
        }
        steps += region.first - region.base;
        let beside = ray_through(leg, region, edge.xy + 0.5 * (start + end) * line.xy + margin * perp(line.xy));
        let along = frame(leg.direction) * vec3f(beside.tilt, 1.0);
        let pad = margin * region.radius;
        let depth = region.far - region.near + 2.0 * pad;
        let hidden = ray_blocked(beside.origin + pad * along, -normalize(along), depth * length(along));
        let stop = select(end, start, hidden);
        if stop > kept && (hidden || end == line.z) {
            let note = note_at(number);
            let depths = note.x + (note.y - note.x) * vec2f(kept, stop) / line.z;
            add_edge(vec4f(edge.xy + kept * line.xy, edge.xy + stop * line.xy), vec3f(depths, note.z));
        }
        kept = select(kept, end, hidden);
        start = end;
    }
}

fn on_rim(point: vec2f) -> bool {
    return dot(point, point) > 0.9999;
}

// Closes the outline along the open parts of a narrow beam's own rim.
fn add_rim() {
    let region = slots[slot].path.tracks[linked].region;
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
    slots[slot].path.tracks[linked].region.clipped = 0u;
}

fn add_arc(start: vec2f, sweep: f32) {
    let chords = max(ceil(sweep * RIM_CHORDS / TAU), 1.0);
    var last = start;
    for (var chord = 0.0; chord <= chords; chord += 1.0) {
        let turn = min(chord + 0.5, chords);
        let next = select(1.0, 1.0 / cos(0.5 * sweep / chords), turn < chords) * mul(start, from_angle(sweep * turn / chords));
        add_edge(vec4f(last, next), vec3f(-1.0));
        last = next;
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
