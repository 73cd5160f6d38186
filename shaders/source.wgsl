// Starts a path at the antenna.

// 2³² over the first two powers of the root of x³ = x + 1, whose multiples fill a square evenly.
// (Two of the three steps that suit a cube do not: their points fall on 35 lines.) The third is the
// best of 12,000 at keeping k · steps far from whole numbers for small whole k.
const STEPS = vec4u(0xc13fa9a9u, 0x91e10da7u, 0xe7947105u, 0u);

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
    let low = params.first_sample.x + number;
    let high = params.first_sample.y + u32(low < number);
    // Each of the noise estimate's groups walks the sequence from a random start of its own.
    let group = low % params.sensor.groups;
    let scramble = hash(params.scramble ^ vec4u(high, group, 0u, 0u));

    let draws = unit(STEPS * (low / params.sensor.groups) + scramble);

    let row = slice(params.guide, GUIDE_ROWS, draws.y);
    let column = slice(params.guide + GUIDE_ROWS + 1u + row.index * (GUIDE_COLUMNS + 1u), GUIDE_COLUMNS, draws.x);
    let range = antenna_launch_range(params.diffraction);
    let angles = (2.0 * vec2f(column.place, row.place) - 1.0) * range;
    let level = from_angle(angles.x) * sqrt(max(1.0 - angles.y * angles.y, 0.0));
    let direction = normalize(antenna_frame() * vec3f(level, angles.y));

    var path: Path;
    path.front = front_emitted(direction);
    path.key = hash(vec4u(low, high, scramble.xy)).xy;
    path.feed.seeking = f32(params.diffraction);
    path.weight = range.x * range.y * row.width * column.width / PI;
    path.gain = antenna_gain_towards(direction);
    path.guess = 1.0;
    path.throughput = 1.0;
    path.fan_draw = draws.z;
    path.group = group;
    slots[slot].path = path;
    segments[place_of(0u)] = Segment(params.antenna.position, 0.0, direction, EMITTED);
    return STAGE_TRACE;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run(queues.control.started - scheduled() + id.x));
    }
}
