// What the sensor listens with.

import host::radio::{RECEIVER, Receiver};

// Only the first is filled. The second keeps a compiler from knowing which is read: see `opaque`.
@group(0) @binding(RECEIVER) var<uniform> receivers: array<Receiver, 2>;
