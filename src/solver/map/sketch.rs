//! A coarse map in a moment, to look at until the run has one of its own.

use glam::{UVec2, UVec4};
use rayon::prelude::*;

use super::atlas::Atlas;
use super::budget::{Budget, SAMPLES_PER_CORE_SECOND};
use super::pass::estimate;
use super::passes::{BLOCK_POINTS, Effort, point_cost};
use crate::film::Estimate;
use crate::math::random::hash;
use crate::radio::paths::Cpu;
use crate::radio::paths::map::{Evaluator, Outlines, Site};
use crate::{Result, Scene};

/// In seconds, about how long it learns, and how long it evaluates.
const TIMES: [f64; 2] = [0.1, 0.18];

/// How many samples it takes, for each transmitter.
pub(super) fn samples(scene: &Scene) -> u64 {
    (shares(scene).iter().sum::<f64>() as u64).max(1)
}

fn shares(scene: &Scene) -> [f64; 2] {
    let pace =
        SAMPLES_PER_CORE_SECOND * rayon::current_num_threads() as f64 / scene.transmitters().len() as f64;
    TIMES.map(|time| time * pace)
}

/// By transmitter and cell. Each square of cells has the value of one point.
pub(super) fn sketch(site: Site, outlines: &Outlines, items: usize) -> Result<Vec<Estimate>> {
    let (scene, [learning, funds]) = (site.scene, shares(site.scene));
    let mut atlas = Atlas::new(site, Budget::of_learning(scene, items, learning, TIMES[0]));
    while !atlas.learn(site, outlines)? {}
    let points = funds / point_cost(site, &atlas.learned, Effort::LEAST.sure);
    let (side, resolution) =
        ((scene.cells() as f64 / points).sqrt().ceil() as u32, UVec2::from(scene.sensor.resolution));
    // The cell in the middle of a cell's square.
    let middle = |cell: usize| {
        let (within, columns) = ((cell % scene.sensor.cells()) as u32, resolution.x);
        let place =
            (UVec2::new(within % columns, within / columns) / side * side + side / 2).min(resolution - 1);
        cell - within as usize + (place.y * columns + place.x) as usize
    };
    let middles = Vec::from_iter((0..scene.cells()).filter(|&cell| middle(cell) == cell));
    let mut values = vec![Estimate::NONE; scene.transmitters().len() * scene.cells()];
    for (layer, values) in values.chunks_mut(scene.cells()).enumerate() {
        let run = |cells: &[usize]| {
            let mut spots = Vec::new();
            for &cell in cells {
                atlas.grid.add_spots(
                    site,
                    (cell, hash(UVec4::new(cell as u32, 0, 0, 0))),
                    0..1,
                    1.0,
                    &mut spots,
                );
            }
            let gains =
                Evaluator::new((site, outlines), (layer, &atlas.learned[layer]), &Cpu, Effort::LEAST.sure)
                    .gains(&spots)?;
            let found = Vec::from_iter(spots.iter().zip(gains));
            Ok(Vec::from_iter(
                found.chunk_by(|a, b| a.0.cell == b.0.cell).map(|own| (own[0].0.cell, estimate(own, 1, 1.0))),
            ))
        };
        let found: Vec<_> = middles.par_chunks(BLOCK_POINTS).map(run).collect::<Result<_>>()?;
        found.into_iter().flatten().for_each(|(cell, value)| values[cell] = value);
        (0..values.len()).for_each(|cell| values[cell] = values[middle(cell)]);
    }
    Ok(values)
}
