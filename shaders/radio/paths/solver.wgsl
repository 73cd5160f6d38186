// What the shared modules ask of their solver, for links.

import package::common::gpu::queue::slot;
import package::radio::paths::state::{setup, slots};

fn wavelength() -> f32 {
    return setup.wavelength;
}

fn wavenumber() -> f32 {
    return setup.wavenumber;
}

// Where a traversal goes on that an earlier dispatch broke off, or 0.
fn saved_node() -> u32 {
    return slots[slot].node;
}

fn save_node(node: u32) {
    slots[slot].node = node;
}
