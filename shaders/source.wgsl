// Starts a path at the antenna.

// 2³² over the first two powers of the root of x³ = x + 1, whose multiples fill a square evenly.
// (Two of the three steps that suit a cube do not: their points fall on 35 lines.) The third is the
// best of 12,000 at keeping k · steps far from whole numbers for small whole k.
const STEPS = vec4u(0xc13fa9a9u, 0x91e10da7u, 0xe7947105u, 0u);

struct Drawn {
    bin: u32,
    place: f32,
    density: f32,
}

// Inverts the piecewise linear distribution function at `table`. `bins` is a power of two.
fn invert(table: u32, bins: u32, drawn: f32) -> Drawn {
    var bin = 0u;
    for (var leap = bins / 2u; leap > 0u; leap /= 2u) {
        bin += select(0u, leap, guide[table + bin + leap] <= drawn);
    }
    let below = guide[table + bin];
    let mass = guide[table + bin + 1u] - below;
    return Drawn(bin, (f32(bin) + (drawn - below) / mass) / f32(bins), mass * f32(bins));
}

fn run(number: u32) -> u32 {
    let low = params.first_sample.x + number;
    let high = params.first_sample.y + u32(low < number);
    // Each of the noise estimate's groups walks the sequence from a random start of its own.
    let group = low % params.sensor.groups;
    let scramble = hash(params.scramble ^ vec4u(high, group, 0u, 0u));

    // One path in four goes straight for the sensor, and the rest look for an edge first.
    let turned = low / params.sensor.groups + scramble.w;
    var goal = GOAL_SENSOR;
    var place = turned;
    var share = 1.0;
    if params.diffraction == 1u {
        let direct = (turned & 3u) == 3u;
        goal = select(GOAL_EDGE, GOAL_SENSOR, direct);
        place = select(3u * (turned >> 2u) + (turned & 3u), turned >> 2u, direct);
        share = select(0.75, 0.25, direct);
    }
    let draws = unit(STEPS * place + scramble);

    let table = params.guide + goal * GUIDE_SIZE;
    let row = invert(table, GUIDE_ROWS, draws.y);
    let column = invert(table + GUIDE_ROWS + 1u + row.bin * (GUIDE_COLUMNS + 1u), GUIDE_COLUMNS, draws.x);
    let range = antenna_launch_range(goal);
    let angles = (2.0 * vec2f(column.place, row.place) - 1.0) * range;
    let level = from_angle(angles.x) * sqrt(max(1.0 - angles.y * angles.y, 0.0));
    let direction = normalize(antenna_frame() * vec3f(level, angles.y));

    var path: Path;
    path.front = front_emitted(direction);
    path.key = hash(vec4u(low, high, scramble.xy)).xy;
    path.goal = goal;
    // An edge is lit by the gain towards itself, which `interact` puts in.
    path.gain = select(1.0, antenna_launch_gain(direction), goal == GOAL_SENSOR);
    path.weight = path.gain * range.x * range.y / PI / (share * row.density * column.density);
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
