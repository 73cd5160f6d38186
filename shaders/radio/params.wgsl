// One transmitter's batch of samples.

import host::radio::{PARAMS, Params};

@group(0) @binding(PARAMS) var<uniform> params: Params;
