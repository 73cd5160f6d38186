//! Starts a path at the antenna.

use glam::{UVec2, UVec4, Vec2, Vec3, Vec4Swizzles};

use super::lib::random::{hash, unit};
use super::{Context, Slot};
use crate::layout::{
    EMITTED, Front, GOAL_EDGE, GOAL_SENSOR, GUIDE_COLUMNS, GUIDE_ROWS, GUIDE_SIZE, Path, Segment, Stage,
};

/// 2³² over the first two powers of the root of x³ = x + 1, whose multiples fill a square evenly.
/// (Two of the three steps that suit a cube do not: their points fall on 35 lines.) The third is the
/// best of 12,000 at keeping k · steps far from whole numbers for small whole k.
const STEPS: UVec4 = UVec4::new(0xc13f_a9a9, 0x91e1_0da7, 0xe794_7105, 0);

pub(super) fn run(context: &Context, slot: &mut Slot, number: u32) -> Stage {
    let params = context.params;
    let (low, carry) = params.first_sample.x.overflowing_add(number);
    let high = params.first_sample.y + u32::from(carry);
    // Each of the noise estimate's groups walks the sequence from a random start of its own.
    let (group, turn) = (low % params.sensor.groups, low / params.sensor.groups);
    let scramble = hash(params.scramble ^ UVec4::new(high, group, 0, 0));

    // One path in four goes straight for the sensor, and the rest look for an edge first. Each
    // kind walks its own evenly spread sequence, from a random start.
    let turned = turn.wrapping_add(scramble.w);
    let (goal, place, share) = match (params.diffraction, turned & 3) {
        (0, _) => (GOAL_SENSOR, turned, 1.0),
        (_, 3) => (GOAL_SENSOR, turned >> 2, 0.25),
        (_, turn) => (GOAL_EDGE, 3 * (turned >> 2) + turn, 0.75),
    };
    let draw = unit(STEPS.wrapping_mul(UVec4::splat(place)).wrapping_add(scramble));

    let table = &context.guide[(params.guide + goal * GUIDE_SIZE) as usize..];
    let (row, row_density) = invert(&table[..=GUIDE_ROWS as usize], draw.y);
    let columns = (GUIDE_ROWS + 1 + row.0 * (GUIDE_COLUMNS + 1)) as usize;
    let (column, column_density) = invert(&table[columns..][..=GUIDE_COLUMNS as usize], draw.x);

    launch(
        context,
        slot,
        goal,
        Vec2::new(column.1, row.1),
        hash(UVec4::new(low, high, scramble.x, scramble.y)).xy(),
    );
    slot.path.weight /= share * row_density * column_density;
    slot.path.fan_draw = draw.z;
    slot.path.group = group;
    Stage::Trace
}

/// Inverts a piecewise linear distribution function: the bin, the place in [0, 1], the density.
fn invert(cumulative: &[f32], draw: f32) -> ((u32, f32), f32) {
    let bins = (cumulative.len() - 1) as f32;
    let bin = cumulative.partition_point(|&value| value <= draw) - 1;
    let mass = cumulative[bin + 1] - cumulative[bin];
    ((bin as u32, (bin as f32 + (draw - cumulative[bin]) / mass) / bins), mass * bins)
}

/// Starts the path at `place` in the unit square of azimuth and sine of elevation.
pub(super) fn launch(context: &Context, slot: &mut Slot, goal: u32, place: Vec2, key: UVec2) {
    let antenna = &context.params.antenna;
    let range = antenna.launch_range(goal);
    let [azimuth, rise] = ((2.0 * place - 1.0) * range).to_array();
    let level = Vec2::from_angle(azimuth) * (1.0 - rise * rise).max(0.0).sqrt();
    let direction = antenna.in_world(Vec3::new(level.x, level.y, rise)).normalize();
    // An edge is lit by the gain towards itself, which `interact` puts in.
    let gain = if goal == GOAL_SENSOR { antenna.launch_gain(direction) } else { 1.0 };
    slot.segments[0] = Segment { origin: antenna.position, length: 0.0, direction, start: EMITTED };
    slot.path = Path {
        front: Front::emitted(direction),
        key,
        goal,
        weight: gain * range.x * range.y / std::f32::consts::PI,
        gain,
        throughput: 1.0,
        ..Default::default()
    };
}
