// What stays fixed while light is traced.

import host::gpu::{BATCHES, BATCH_PLACES};
import host::light::Setup;

var<private> setup: Setup;

@group(0) @binding(BATCHES) var<uniform> setups: array<Setup, BATCH_PLACES>;
