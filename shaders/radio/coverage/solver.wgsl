// What the shared modules ask of their solver, for a map.

import package::radio::coverage::state::{here, slots};
import package::radio::params::params;

fn wavelength() -> f32 {
    return params.wavelength;
}

fn wavenumber() -> f32 {
    return params.wavenumber;
}

// Where a traversal of cones goes on that an earlier dispatch broke off, or 0.
fn saved_node() -> u32 {
    return slots[here()].path.node;
}

fn save_node(node: u32) {
    slots[here()].path.node = node;
}
