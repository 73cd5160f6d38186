// What stays fixed while light is traced.

import host::light::{SETUP, Setup};

var<private> setup: Setup;

// Only the first is filled. The second keeps a compiler from knowing which is read: see `opaque`.
@group(0) @binding(SETUP) var<uniform> setups: array<Setup, 2>;
