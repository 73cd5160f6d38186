// What the sensor listens with.

import host::radio::{RECEIVER, Receiver};

@group(0) @binding(RECEIVER) var<uniform> receiver: Receiver;
