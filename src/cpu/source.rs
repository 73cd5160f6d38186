//! Starts a path at the antenna.

use glam::{UVec4, Vec2, Vec4Swizzles};

use super::lib::random::{hash, unit};
use super::{Context, Slot};
use crate::layout::{EMITTED, Feed, Front, GUIDE_COLUMNS, GUIDE_ROWS, Path, Segment, Stage};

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

    let draw = unit(STEPS.wrapping_mul(UVec4::splat(turn)).wrapping_add(scramble));

    let (place, density) = guided(&context.guide[params.guide as usize..], draw.xy());
    let range = params.antenna.launch_range(params.diffraction);
    let [azimuth, rise] = ((2.0 * place - 1.0) * range).to_array();
    let level = Vec2::from_angle(azimuth) * (1.0 - rise * rise).max(0.0).sqrt();
    let direction = params.antenna.in_world(level.extend(rise)).normalize();
    slot.segments[0] = Segment { origin: params.antenna.position, length: 0.0, direction, start: EMITTED };
    slot.path = Path {
        front: Front::emitted(direction),
        feed: Feed { seeking: params.diffraction as f32, ..Default::default() },
        key: hash(UVec4::new(low, high, scramble.x, scramble.y)).xy(),
        weight: range.x * range.y / (std::f32::consts::PI * density),
        gain: params.antenna.gain_towards(direction),
        group,
        guess: 1.0,
        throughput: 1.0,
        fan_draw: draw.z,
        ..Default::default()
    };
    Stage::Trace
}

/// A place in the unit square of azimuth and sine of elevation, and its probability density.
fn guided(table: &[f32], draw: Vec2) -> (Vec2, f32) {
    let slice = |bounds: &[f32], count: u32, draw: f32| {
        let scaled = draw * count as f32;
        let (index, rest) = (scaled as usize, scaled.fract());
        let width = bounds[index + 1] - bounds[index];
        (index as u32, bounds[index] + rest * width, width * count as f32)
    };
    let (row, y, height) = slice(table, GUIDE_ROWS, draw.y);
    let (_, x, width) =
        slice(&table[(GUIDE_ROWS + 1 + row * (GUIDE_COLUMNS + 1)) as usize..], GUIDE_COLUMNS, draw.x);
    (Vec2::new(x, y), 1.0 / (width * height))
}
