// The state of a path in flight.

import host::changes::store_changes;
import host::coverage::{FORKS, Fork, Path, SEGMENTS, SLOTS, Slot};
import host::geometry::Segment;
import host::kernel::{STAGE_INTERACT, STAGE_SAMPLE_EDGE, STAGE_SOURCE};
import host::math::NONE;
import package::common::gpu::budget::afresh;
import package::common::gpu::queue::{finish, slot, take};
import package::radio::params::params;

// A kernel that is linked with `HOLDS_STATE` works on a copy of its slot. One with `HOLDS_SEGMENT` also
// keeps its latest segment to itself: without diffraction, no stage looks back at an earlier one.
@if(!HOLDS_STATE) @group(0) @binding(SLOTS) var<storage, read_write> slots: array<Slot>;
@if(HOLDS_STATE) @group(0) @binding(SLOTS) var<storage, read_write> stored_slots: array<Slot>;
@if(HOLDS_STATE) var<private> slots: array<Slot, 1>;
@if(HOLDS_STATE) var<private> as_taken: Slot;

@if(!HOLDS_SEGMENT) @group(0) @binding(SEGMENTS) var<storage, read_write> segments: array<Segment>;
@if(HOLDS_SEGMENT) @group(0) @binding(SEGMENTS) var<storage, read_write> stored_segments: array<Segment>;
@if(HOLDS_SEGMENT) var<private> segments: array<Segment, 1>;

@group(0) @binding(FORKS) var<storage, read_write> forks: array<Fork>;

// This path's place in `slots`.
fn here() -> u32 {
    @if(HOLDS_STATE) return 0u;
    @if(!HOLDS_STATE) return slot;
}

// The same, for what must be read again and not kept in registers.
fn here_afresh() -> u32 {
    @if(HOLDS_STATE) return 0u;
    @if(!HOLDS_STATE) return afresh(slot);
}

// Where this path's fork `index` is stored, or its segment `index`.
fn place_of(index: u32) -> u32 {
    return slot * (params.max_depth + 1u) + index;
}

// The place in `segments` of this path's segment `index`.
fn segment_place(index: u32) -> u32 {
    @if(HOLDS_SEGMENT) return 0u;
    @if(!HOLDS_SEGMENT) return place_of(index);
}

// `take` and `finish`, for a stage that may work on a copy.
fn take_path(invocation: u32) -> bool {
    if !take(invocation) {
        return false;
    }
    @if(HOLDS_STATE) {
        as_taken = stored_slots[slot];
        slots[0] = as_taken;
    }
    return true;
}

fn finish_path(stage: u32) {
    @if(HOLDS_STATE) store_changes(slot, as_taken, slots[0]);
    finish(stage);
}

// Stores a path that began in this kernel, for the next to go on with.
@if(HOLDS_SEGMENT)
fn hand_on() {
    stored_slots[slot].path = slots[0].path;
    stored_segments[place_of(slots[0].path.depth)] = segments[0];
}

// The stage that follows a segment's tracing, and its deposit if it has one.
fn after_trace(path: Path) -> u32 {
    return select(after_edge_sample(path), STAGE_SAMPLE_EDGE, path.edge_sample.seeking > 0.0);
}

fn after_edge_sample(path: Path) -> u32 {
    return select(STAGE_INTERACT, STAGE_SOURCE, (path.hit == NONE) & (path.edge_sample.rays == 0u) & (path.diffractions == 0u));
}

// A segment as the walk sees it: the last one ends at the sensor.
fn walked(index: u32) -> Segment {
    var segment = segments[segment_place(index)];
    segment.length = select(segment.length, slots[here()].path.crossing, index == slots[here()].path.depth);
    return segment;
}
