// A sample's random numbers.

import host::light::{LATTICE, STREAM_SEARCH};
import host::physics::FROM_CAMERA;
import package::common::gpu::queue::slot;
import package::common::math::random::{hash, unit};
import package::light::setup::setup;
import package::light::state::slots;

// A shifted lattice over a pixel's samples, in an order of the stream's own. For subpaths from lamps
// it is also one over each pass, or over a plane's samples.
fn draw(stream: u32) -> vec4f {
    let path = &slots[slot].path;
    let key = select(vec2u(path.turn, select(0u, path.pixel, path.side == FROM_CAMERA)), path.key, setup.camera == 0u);
    let bits = hash(vec4u(key.y, path.side, path.depth, stream) ^ setup.scramble);
    let place = setup.camera * path.side * shuffled(path.rank, (bits.w * (bits.z | 1u)) ^ bits.y);
    return unit(LATTICE * shuffled(key.x, (bits.x * (bits.y | 1u)) ^ bits.z) + LATTICE.yzwx * place + bits);
}

fn shuffled(index: u32, seed: u32) -> u32 {
    var place = reverseBits(index) + seed;
    place ^= place * 0x6c50b47cu;
    place ^= place * 0xb82f1e52u;
    place ^= place * 0xc7afe638u;
    return place ^ (place * 0x8d22f6e6u);
}

fn search_stream(purpose: u32) -> u32 {
    return STREAM_SEARCH + 4u * slots[slot].path.searches + purpose;
}
