// The state of one sample.

import host::light::{OUTLINES, Path, SLOTS, VERTICES, Vertex};
import package::common::gpu::queue::{batch, opaque, slot, take};
import package::light::setup::{setup, setups};

struct Slot {
    path: Path,
}

@group(0) @binding(SLOTS) var<storage, read_write> slots: array<Slot>;
@group(0) @binding(VERTICES) var<storage, read_write> vertices: array<Vertex>;
@group(0) @binding(OUTLINES) var<storage, read_write> outlines: array<vec4f>;

// The track in use.
var<private> linked: u32;

fn edge_place(index: u32) -> u32 {
    return slot * setup.room * (1u + setup.utd) + index;
}

fn edge_at(index: u32) -> vec4f {
    return outlines[edge_place(index)];
}

fn note_at(index: u32) -> vec3f {
    return outlines[edge_place(setup.utd * setup.room + index)].xyz;
}

// A count beyond the room tells that the list has overflowed.
fn add_edge(ends: vec4f, note: vec3f) {
    let count = slots[slot].path.tracks[linked].region.count;
    if count < setup.room {
        outlines[edge_place(count)] = ends;
        if setup.utd == 1u {
            outlines[edge_place(setup.room + count)] = vec4f(note, 0.0);
        }
    }
    slots[slot].path.tracks[linked].region.count = count + 1u;
}

fn take_sample(invocation: u32) -> bool {
    let taken = take(invocation);
    // Only these differ between batches. The rest is the same in all lanes, and so takes none of their registers.
    setup = setups[opaque(0u)];
    setup.analyser = setups[batch].analyser;
    setup.first_sample = setups[batch].first_sample;
    setup.first_pass = setups[batch].first_pass;
    setup.first_pixel = setups[batch].first_pixel;
    setup.first_cell = setups[batch].first_cell;
    linked = slots[slot].path.linked;
    return taken;
}
