//! Scene to flat buffers.

mod topology;
