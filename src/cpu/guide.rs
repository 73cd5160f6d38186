//! Learns from a few pilot paths which launch directions lead to the sensor, and which to an edge.
//!
//! Every direction keeps a share, so the tables change the noise and never the mean. Both back
//! ends draw from the same tables.

use glam::{UVec4, Vec2, Vec4Swizzles};
use rayon::prelude::*;

use super::lib::random::{hash, unit};
use super::{Context, Slot, feed, interact, source, trace};
use crate::layout::{GOAL_EDGE, GOAL_SENSOR, GUIDE_COLUMNS, GUIDE_ROWS, NONE, Stage};
use crate::world::World;

const ROWS: usize = GUIDE_ROWS as usize;
const COLUMNS: usize = GUIDE_COLUMNS as usize;
const PILOTS_PER_CELL: u32 = 2;

/// The share of paths that ignore the pilots, which can miss a small target.
const UNGUIDED_SHARE: f64 = 0.2;

/// Two tables for each transmitter, as `source` reads them.
pub(crate) fn learn(world: &World) -> Vec<f32> {
    let mut tables = Vec::new();
    for params in &world.layers {
        let context = Context { world, params, guide: &[] };
        for goal in [GOAL_SENSOR, GOAL_EDGE] {
            let mut worth = vec![0.0; ROWS * COLUMNS];
            if goal == GOAL_SENSOR || params.diffraction == 1 {
                let slot = || Slot::new(params);
                (worth.par_iter_mut().enumerate())
                    .for_each_init(slot, |slot, (cell, worth)| *worth = survey(&context, slot, goal, cell));
            }
            append_table(&mut tables, &widen(&worth));
        }
    }
    tables
}

/// What paths launched through a cell are worth: more if they go far, where rays are sparse.
fn survey(context: &Context, slot: &mut Slot, goal: u32, cell: usize) -> f64 {
    let sensor = &context.params.sensor;
    let mut worth = 0.0;
    for pilot in 0..PILOTS_PER_CELL {
        let bits = hash(UVec4::new(cell as u32, pilot, goal, 0));
        let corner = Vec2::new((cell % COLUMNS) as f32, (cell / COLUMNS) as f32);
        let place = (corner + unit(bits).xy()) / Vec2::new(COLUMNS as f32, ROWS as f32);
        source::launch(context, slot, goal, place, bits.zw());
        let mut stage = Stage::Trace;
        while stage != Stage::Source && slot.path.diffractions == 0 {
            stage = match stage {
                Stage::Trace => trace::run(context, slot),
                Stage::Feed => feed::run(context, slot),
                Stage::Carry => {
                    let cosine = sensor.right.cross(sensor.up).dot(slot.segment().direction).abs();
                    worth += (slot.path.front.radius_v + slot.path.crossing) / cosine.max(0.02).sqrt();
                    if slot.path.hit == NONE { Stage::Source } else { Stage::Interact }
                }
                _ => interact::run(context, slot),
            };
        }
        if slot.path.diffractions > 0 {
            worth += slot.path.front.radius_u.sqrt();
        }
    }
    worth.into()
}

/// Sums each cell with its eight neighbours, which fills the gaps that so few pilots leave.
fn widen(worth: &[f64]) -> Vec<f64> {
    let around = |index: usize, count: usize| index.saturating_sub(1)..(index + 2).min(count);
    let sum = |cell: usize| {
        let row_sum =
            |row: usize| worth[row * COLUMNS..][around(cell % COLUMNS, COLUMNS)].iter().sum::<f64>();
        around(cell / COLUMNS, ROWS).map(row_sum).sum()
    };
    (0..worth.len()).map(sum).collect()
}

fn append_table(tables: &mut Vec<f32>, worth: &[f64]) {
    let mean = worth.iter().sum::<f64>() / worth.len() as f64;
    let guided = if mean > 0.0 { (1.0 - UNGUIDED_SHARE) / mean } else { 0.0 };
    let density: Vec<f64> = worth.iter().map(|worth| UNGUIDED_SHARE + guided * worth).collect();
    let mut append = |masses: &[f64]| {
        let total: f64 = masses.iter().sum();
        let mut sum = 0.0;
        for mass in masses {
            tables.push((sum / total) as f32);
            sum += mass;
        }
        tables.push(1.0);
    };
    append(&density.chunks(COLUMNS).map(|row| row.iter().sum()).collect::<Vec<_>>());
    density.chunks(COLUMNS).for_each(append);
}
