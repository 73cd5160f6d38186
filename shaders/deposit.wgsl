// Adds a crossing of the sensor to the film, whose cells src/film/mod.rs describes.
//
// It is dispatched once for each of the film's buffers.

struct FilmPart {
    first: u32,
    @size(12) count: u32,
}

@group(0) @binding(12) var<storage, read_write> film: array<atomic<u32>>;
@group(0) @binding(13) var<uniform> part: FilmPart;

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

fn run() -> u32 {
    let path = slots[slot].path;
    let walk = &slots[slot].walk;
    // Where nothing diffracts, the path's own field is exact and there is no walk.
    var share = field_power(path.field);
    if WAVES {
        share = path.boost * (*walk).beam.coherence * field_power((*walk).beam.field);
    }
    let power = path.weight * path.gain * share / path.facing;
    film_add(path.cell, power);
    if path.group > 0u {
        film_add(path.cell + path.group * params.sensor.group_stride, power);
    }
    if WAVES && (*walk).regions > 0u {
        let scale = ldexp(1.0f, -i32(CENSUS_SHIFT));
        film_add(0u, f32((*walk).regions) * scale);
        for (var cell = 1u; cell < CENSUS_CELLS; cell++) {
            film_add(cell, (*walk).census[cell - 1u] * scale);
        }
    }
    return after_trace(path);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        let stage = run();
        if part.first == 0u {
            finish(stage);
        }
    }
}
