// Starts a path at the antenna.

import host::coverage::{GUIDE_COLUMNS, GUIDE_ROWS, Path};
import host::geometry::{EMITTED, Segment};
import host::kernel::{GROUP_SIZE, STAGE_TRACE, WAVES};
import host::math::{GOLDEN, NONE, PI};
import package::common::gpu::queue::{batch, finish, queues, scheduled, take};
import package::common::math::elementary::from_angle;
import package::common::math::quasirandom::{sequence_in_order, sequence_point};
import package::common::math::random::{hash, unit};
import package::common::physics::front::front_emitted;
import package::radio::antenna::{antenna_field, antenna_frame, antenna_gain_towards, antenna_launch_range};
import package::radio::coverage::guide::{guide, launch_entry};
import package::radio::coverage::state::{here, segment_place, segments, slots};
import package::radio::params::{batches, params};

struct Slice {
    index: u32,
    place: f32,
    width: f32,
}

// Draws from `count` equally likely slices, whose bounds are at `table`.
fn slice(table: u32, count: u32, drawn: f32) -> Slice {
    let scaled = drawn * f32(count);
    let index = u32(scaled);
    let width = guide[table + index + 1u] - guide[table + index];
    return Slice(index, guide[table + index] + fract(scaled) * width, width * f32(count));
}

fn run(number: u32) -> u32 {
    let low = batches[batch].first_sample.x + number;
    let high = batches[batch].first_sample.y + u32(low < number);
    // A batch may run into the next 2³² samples, which are a sequence of their own.
    let first = select(batches[batch].first_sample.x, 0u, low < number);
    let end = low + min(batches[batch].sample_count - number, ~low);
    let place = sequence_in_order(low, first, end, params.sensor.groups);
    // Each of the noise estimate's groups has its own scrambling.
    let scramble = hash(batches[batch].scramble ^ vec4u(high, place.x, 0u, 0u));
    let draws = unit(sequence_point(place.y, scramble));

    let row = slice(batches[batch].guide, GUIDE_ROWS, draws.y);
    let column = slice(batches[batch].guide + GUIDE_ROWS + 1u + row.index * (GUIDE_COLUMNS + 1u), GUIDE_COLUMNS, draws.x);
    let range = antenna_launch_range(params.diffraction);
    let angles = (2.0 * vec2f(column.place, row.place) - 1.0) * range;
    let level = from_angle(angles.x) * sqrt(max(1.0 - angles.y * angles.y, 0.0));
    let direction = normalize(antenna_frame() * vec3f(level, angles.y));

    let mixed = place.y * GOLDEN;
    var path: Path;
    if WAVES {
        path.front = front_emitted(direction);
    }
    path.key = scramble.zw ^ vec2u((mixed << 16u) | (mixed >> 16u), 0u);
    path.guide_entry = select(NONE, launch_entry(), WAVES);
    path.weight = range.x * range.y * row.width * column.width / PI;
    path.gain = antenna_gain_towards(direction);
    path.field = antenna_field(direction);
    path.throughput = 1.0;
    path.fan_draw = draws.z;
    path.group = place.x;
    slots[here()].path = path;
    segments[segment_place(0u)] = Segment(batches[batch].antenna.position, 0.0, direction, EMITTED);
    return STAGE_TRACE;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run(queues.control.started - scheduled() + id.x));
    }
}
