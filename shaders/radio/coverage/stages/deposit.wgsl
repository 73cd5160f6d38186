// Adds a crossing of the sensor to the film. It is dispatched once for each of the film's buffers.

import host::coverage::Path;
import host::film::{CENSUS_CELLS, CENSUS_SHIFT};
import host::kernel::{GROUP_SIZE, WAVES};
import host::physics::Field;
import package::common::film::{film_add, is_first_part};
import package::common::gpu::queue::{finish, take};
@if(!RECEIVES) import package::common::physics::field::field_power;
@if(RECEIVES) import package::radio::coverage::reception::received_power;
import package::radio::coverage::state::{after_trace, here, slots};
import package::radio::params::params;

fn taken(path: Path, field: Field) -> f32 {
    @if(RECEIVES) return received_power(path, field);
    @if(!RECEIVES) return field_power(field);
}

fn run() -> u32 {
    let path = slots[here()].path;
    let walk = &slots[here()].walk;
    // Where nothing diffracts, the path's own field is exact and there is no walk.
    var share: f32;
    if WAVES {
        share = path.boost * (*walk).beam.coherence * taken(path, (*walk).beam.field);
    } else {
        share = taken(path, path.field);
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
        if is_first_part(id.x) {
            finish(stage);
        }
    }
}
