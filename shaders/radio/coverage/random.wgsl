// A path's random numbers.

import host::coverage::Path;
import package::common::math::random::{hash, unit};

fn draw_bits(path: Path, stream: u32) -> vec4u {
    return hash(vec4u(path.key, path.depth, stream));
}

fn draw(path: Path, stream: u32) -> vec4f {
    return unit(draw_bits(path, stream));
}
