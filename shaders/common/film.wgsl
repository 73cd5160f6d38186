// Exact sums in the cells of the film.

import host::film::{CELL_FRACTION_BITS, CELL_WORDS, FAULT_FILM_FULL, FAULT_NOT_FINITE};
import host::gpu::{FILM, FILM_PART, FilmPart};
import package::common::gpu::queue::queues;

@group(0) @binding(FILM) var<storage, read_write> film: array<atomic<u32>>;
@group(0) @binding(FILM_PART) var<uniform> part: FilmPart;

fn film_add(cell: u32, value: f32) {
    let bits = bitcast<u32>(value);
    let exponent = (bits >> 23u) & 0xffu;
    if exponent == 0xffu {
        atomicOr(&queues.control.faults, FAULT_NOT_FINITE);
        return;
    }
    if cell - part.first >= part.count {
        return;
    }
    // The value is its 24-bit significand times 2^(exponent − 150).
    let shift = i32(exponent + CELL_FRACTION_BITS) - 150;
    let significand = ((bits & 0x7fffffu) | 0x800000u) >> u32(clamp(-shift, 0, 31));
    let within = u32(max(shift, 0)) % 32u;
    var word = u32(max(shift, 0)) / 32u;
    var low = significand << within;
    var high = (significand >> 1u) >> (31u - within);
    while (low | high) != 0u {
        if word >= CELL_WORDS {
            atomicOr(&queues.control.faults, FAULT_FILM_FULL);
            return;
        }
        let before = atomicAdd(&film[(cell - part.first) * CELL_WORDS + word], low);
        low = high + u32(before + low < before);
        high = 0u;
        word++;
    }
}

// Whether this dispatch sends the paths on. The others leave no other trace, so they are counted.
fn is_first_part(invocation: u32) -> bool {
    if invocation == 0u {
        atomicAdd(&queues.control.deposits[min(part.first, 1u)], 1u);
    }
    return part.first == 0u;
}
