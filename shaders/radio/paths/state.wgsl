// The state of the walks and the candidates in flight, and the rays that they ask for.

import host::geometry::Segment;
import host::kernel::{STAGE_SHADOW, STAGE_TRACE};
import host::math::NONE;
import host::paths::{SEQUENCES, SETUP, SLOTS, Setup, Slot, Step, VERTICES, Vertex};
import package::common::gpu::queue::slot;

@group(0) @binding(SETUP) var<uniform> setup: Setup;
@group(0) @binding(SLOTS) var<storage, read_write> slots: array<Slot>;
@group(0) @binding(SEQUENCES) var<storage, read_write> sequences: array<Step>;
@group(0) @binding(VERTICES) var<storage, read_write> vertices: array<Vertex>;

// The stage `then` finds the first hit in the slot's `leg`.
fn ask_first_hit(origin: vec3f, direction: vec3f, limit: f32, then: u32) -> u32 {
    slots[slot].leg = Segment(origin, limit, direction, NONE);
    slots[slot].then = then;
    return STAGE_TRACE;
}

// The stage `then` finds in `is_blocked` whether anything stands on the first `count` of the slot's `sightlines`.
fn ask_shadows(count: u32, then: u32) -> u32 {
    slots[slot].untested = count;
    slots[slot].then = then;
    return STAGE_SHADOW;
}

// A vector's direction, and its length in `w`.
fn measured(vector: vec3f) -> vec4f {
    let size = length(vector);
    return select(vec4f(1.0, 0.0, 0.0, 0.0), vec4f(vector / max(size, 1e-30), size), size > 0.0);
}
