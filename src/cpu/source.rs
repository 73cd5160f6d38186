//! Starts a path at the antenna.

use std::f32::consts::FRAC_1_PI;

use glam::{UVec2, UVec4, Vec2, Vec4Swizzles};

use super::lib::math::{from_angle, unit_again};
use super::lib::random::{hash, unit};
use super::lib::sequence::{in_order, point};
use super::{Context, Slot};
use crate::layout::{EMITTED, Front, GUIDE_COLUMNS, GUIDE_ROWS, NONE, Path, Segment, Stage};

/// 2³² over the golden ratio. It mixes an index's bits, so that a key says nothing of the direction.
const GOLDEN: u32 = 0x9e37_79b9;

#[inline]
pub(super) fn run(context: &Context, slot: &mut Slot, number: u32) -> Stage {
    let params = context.params;
    let (low, carry) = params.first_sample.x.overflowing_add(number);
    let high = params.first_sample.y + u32::from(carry);
    // A batch may run into the next 2³² samples, which are a sequence of their own.
    let first = if carry { 0 } else { params.first_sample.x };
    let end = low.saturating_add(params.sample_count.saturating_sub(number));
    let (group, index) = in_order(low, first, end, params.sensor.groups);
    // Each of the noise estimate's groups has its own scrambling.
    let scramble = hash(params.scramble ^ UVec4::new(high, group, 0, 0));
    let draw = unit(point(index, scramble));

    let (place, area) = guided(&context.guide[params.guide as usize..], draw.xy());
    let range = params.antenna.launch_range(params.diffraction);
    let [azimuth, rise] = ((2.0 * place - 1.0) * range).to_array();
    let level = from_angle(azimuth) * (1.0 - rise * rise).max(0.0).sqrt();
    let direction = unit_again(params.antenna.in_world(level.extend(rise)));
    slot.segments[0] = Segment { origin: params.antenna.position, length: 0.0, direction, start: EMITTED };
    let waves = params.diffraction == 1;
    slot.path = Path {
        field: params.antenna.field(direction),
        key: scramble.zw() ^ UVec2::new(index.wrapping_mul(GOLDEN).rotate_left(16), 0),
        advice: if waves { params.launch_advice() } else { NONE },
        weight: range.x * range.y * area * FRAC_1_PI,
        gain: params.antenna.gain_towards(direction),
        group,
        throughput: 1.0,
        fan_draw: draw.z,
        ..Default::default()
    };
    if waves {
        slot.path.front = Front::emitted(direction);
    }
    Stage::Trace
}

/// A place in the unit square of azimuth and sine of elevation, and 1 over its probability density.
fn guided(table: &[f32], draw: Vec2) -> (Vec2, f32) {
    let slice = |bounds: &[f32], count: u32, draw: f32| {
        let scaled = draw * count as f32;
        let (index, rest) = (scaled as i32 as usize, scaled - scaled as i32 as f32);
        let width = bounds[index + 1] - bounds[index];
        (index as u32, bounds[index] + rest * width, width * count as f32)
    };
    let (row, y, height) = slice(table, GUIDE_ROWS, draw.y);
    let (_, x, width) =
        slice(&table[(GUIDE_ROWS + 1 + row * (GUIDE_COLUMNS + 1)) as usize..], GUIDE_COLUMNS, draw.x);
    (Vec2::new(x, y), width * height)
}
