// Evenly spread points for the antenna, and an order of samples that keeps neighbours together.

// Two steps of long division by a power of z² + z + 1.
fn sequence_divide(bits: u32, shift: u32, top: u32) -> u32 {
    let once = bits ^ ((bits & top) >> shift) ^ ((bits & top) >> (2u * shift));
    let lower = once & (top >> shift);
    return once ^ (lower >> shift) ^ (lower >> (2u * shift));
}

fn sequence_point(index: u32, scramble: vec4u) -> vec4u {
    var second = index ^ (index >> 16u);
    second ^= (second >> 8u) & 0x00ff00ffu;
    second ^= (second >> 4u) & 0x0f0f0f0fu;
    second ^= (second >> 2u) & 0x33333333u;
    second ^= (second >> 1u) & 0x55555555u;
    var third = sequence_divide(sequence_divide(index, 8u, 0xff000000u), 4u, 0xf000f000u);
    third = sequence_divide(sequence_divide(third, 2u, 0xc0c0c0c0u), 1u, 0x88888888u);
    var digits = vec4u(index, second, third, 0u) + scramble;
    digits ^= digits * 0x6c50b47cu;
    digits ^= digits * 0xb82f1e52u;
    digits ^= digits * 0xc7afe638u;
    digits ^= digits * 0x8d22f6e6u;
    return reverseBits(digits);
}

// The group and the point that go with place `number` of the samples from `first` to `end`.
fn sequence_in_order(number: u32, first: u32, end: u32, groups: u32) -> vec2u {
    let index = number / groups;
    let lowest = first / groups + u32(first % groups > 0u);
    let beyond = end / groups;
    let bits = firstLeadingBit(min(index ^ (lowest - 1u), index ^ beyond) | 1u);
    let block = (index >> bits) << bits;
    let place = number - block * groups;
    var within = (reverseBits(place) >> 1u) >> (31u - bits);
    within ^= (within & 0xccccccccu) >> 1u;
    within ^= (within & 0xf0f0f0f0u) >> 2u;
    within ^= (within & 0xff00ff00u) >> 4u;
    within ^= (within & 0xffff0000u) >> 8u;
    return select(vec2u(place >> bits, block | within), vec2u(number % groups, index), (index < lowest) | (index >= beyond));
}
