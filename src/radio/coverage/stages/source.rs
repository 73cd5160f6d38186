//! Starts a path at the antenna.

use std::f32::consts::FRAC_1_PI;

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, UVec4, Vec2, Vec3, Vec4Swizzles};

use crate::geometry::records::{EMITTED, Segment};
use crate::math::NONE;
use crate::math::elementary::{from_angle, unit_again};
use crate::math::lockstep::{self, Rows};
use crate::math::quasirandom::{in_order, point};
use crate::math::random::GOLDEN;
use crate::math::random::{hash, uniform};
use crate::physics::field::Field;
use crate::physics::front::Front;
use crate::radio::coverage::guide::lookup::{GUIDE_COLUMNS, GUIDE_ROWS, GUIDE_TILE_SIDE};
use crate::radio::coverage::records::{Path, Stage};
use crate::radio::coverage::{Context, Slot};
use crate::radio::records::Params;

/// The guide's rows, and the columns of each.
type Table = [f32; GUIDE_TILE_SIDE as usize];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Launch {
    field: Field,
    direction: Vec3,
    weight: f32,
    key: UVec2,
    fan_draw: f32,
}

pub(crate) fn run(context: &Context, slots: &mut [&mut Slot]) {
    let (params, waves) = (context.params, context.params.diffraction == 1);
    let table =
        context.guide[params.guide as usize..].first_chunk().expect("a guide starts with its launches");
    let range = params.antenna.launch_range(params.diffraction);
    let (sequences, indices): (Vec<_>, Vec<_>) = slots.iter().map(|slot| sample(params, slot.number)).unzip();
    lockstep::each(
        Rows::all(&sequences),
        Rows::all(&indices),
        #[inline(always)]
        move |&sequence, &index| (launch(params, table, range, sequence, index), true),
        #[inline(always)]
        |place, Launch { field, direction, weight, key, fan_draw }| {
            let slot = &mut *slots[place];
            slot.segments[0] =
                Segment { origin: params.antenna.position, length: 0.0, direction, start: EMITTED };
            slot.path = Path {
                field,
                key,
                guide_entry: if waves { params.launch_entry() } else { NONE },
                weight,
                gain: params.antenna.gain_towards(direction),
                group: sequences[place].y,
                throughput: 1.0,
                fan_draw,
                ..Default::default()
            };
            if waves {
                slot.path.front = Front::emitted(direction);
            }
            slot.stage = Stage::Trace;
        },
    );
}

/// What selects the sequence of the batch's sample `number`, with its group as `y`; and its index there.
#[inline]
fn sample(params: &Params, number: u32) -> (UVec4, u32) {
    let (low, carry) = params.first_sample.x.overflowing_add(number);
    let high = params.first_sample.y + u32::from(carry);
    // A batch may run into the next 2³² samples, which are a sequence of their own.
    let first = if carry { 0 } else { params.first_sample.x };
    let end = low.saturating_add(params.sample_count.saturating_sub(number));
    let (group, index) = in_order(low, first, end, params.sensor.groups);
    (UVec4::new(high, group, 0, 0), index)
}

#[inline(always)]
fn launch(params: &Params, table: &Table, range: Vec2, sequence: UVec4, index: u32) -> Launch {
    // Each of the noise estimate's groups has its own scrambling.
    let scramble = hash(params.scramble ^ sequence);
    let bits = point(index, scramble);
    let (row, y, height) = slice(table, 0, GUIDE_ROWS, bits.y);
    let (_, x, width) = slice(table, GUIDE_ROWS + 1 + row * (GUIDE_COLUMNS + 1), GUIDE_COLUMNS, bits.x);
    let [azimuth, rise] = ((2.0 * Vec2::new(x, y) - 1.0) * range).to_array();
    let level = from_angle(azimuth) * (1.0 - rise * rise).max(0.0).sqrt();
    let direction = unit_again(params.antenna.in_world(level.extend(rise)));
    Launch {
        field: params.antenna.field(direction),
        direction,
        weight: range.x * range.y * (width * height) * FRAC_1_PI,
        key: scramble.zw() ^ UVec2::new(index.wrapping_mul(GOLDEN).rotate_left(16), 0),
        fan_draw: uniform(bits.z),
    }
}

/// Draws from `count` equally likely slices, a power of two, whose bounds begin at `start`. Gives the
/// slice, a place in it, and 1 over the probability density there.
#[inline(always)]
fn slice(table: &Table, start: u32, count: u32, bits: u32) -> (u32, f32, f32) {
    let (index, rest) = (bits >> (32 - count.ilog2()), uniform(bits >> 8 << 8 << count.ilog2()));
    let first = ((start + index) as usize).min(table.len() - 2);
    let width = table[first + 1] - table[first];
    (index, table[first] + rest * width, width * count as f32)
}
