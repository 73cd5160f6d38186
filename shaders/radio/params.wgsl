// The batches of samples that are in flight, each from one transmitter.

import host::gpu::{BATCHES, BATCH_PLACES};
import host::radio::{PARAMS, Params};

// The first of them, for what all transmitters share.
@group(0) @binding(PARAMS) var<uniform> params: Params;
@group(0) @binding(BATCHES) var<uniform> batches: array<Params, BATCH_PLACES>;
