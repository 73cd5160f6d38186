// What the shared modules ask of their solver, for light.

import package::common::gpu::queue::slot;
import package::light::state::slots;

// In nm.
fn wavelengths() -> vec4f {
    return slots[slot].path.wavelengths;
}

// Where a traversal of cones goes on that an earlier dispatch broke off, or 0.
fn saved_node() -> u32 {
    return slots[slot].path.node;
}

fn save_node(node: u32) {
    slots[slot].path.node = node;
}
