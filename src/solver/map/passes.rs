//! Where a map from paths is evaluated, and how many samples that counts for.
//!
//! A pass puts some points in every cell, in two independent halves whose difference gives the noise. It stands for a
//! range of the run's samples, and a film weighs it by the part of that which it holds. So shards merge exactly.

use std::ops::Range;

use glam::{DVec2, DVec3, UVec4};

use crate::Scene;
use crate::math::random::{hash, unit};
use crate::radio::paths::{Spot, World};
use crate::scene::Survey;

/// A point counts as this many samples for each of its paths, and for two more. Marching counts as so many paths.
const SAMPLES_PER_PATH: u64 = 16;
const MARCHING_PATHS: u64 = 32;
/// A half pass has about this many points, with from one to the most in each cell.
const HALF_PASS: usize = 512;
const MOST_IN_A_CELL: usize = 64;
/// However few the samples, a run has this many points if that is no more than the first for each cell.
const ENOUGH_IN_A_CELL: u64 = 32;
const LEAST_POINTS: u64 = 4096;
/// A cell has settled long before it has this many.
const MOST_POINTS_IN_A_CELL: u64 = 4096;
/// Steps of Roberts's sequence, which fills a square evenly: the plastic number's inverse and its square.
const STEPS: DVec2 = DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);

#[derive(Clone, Copy)]
pub(super) struct Passes {
    /// The points of each half, in one cell.
    pub half: usize,
    /// The samples that each stands for, and how many passes a run has at most.
    length: u64,
    pub most: u64,
}

impl Passes {
    /// A point has about this many paths from each transmitter.
    pub fn new(scene: &Scene, paths: usize, has_land: bool) -> Self {
        let (cells, samples) = (scene.cells() as u64, scene.settings.samples);
        let half = (HALF_PASS / scene.cells()).clamp(1, MOST_IN_A_CELL);
        let (points, most) = (2 * half as u64 * cells, MOST_POINTS_IN_A_CELL / (2 * half as u64));
        let cost = points * SAMPLES_PER_PATH * (paths as u64 + 2 + MARCHING_PATHS * u64::from(has_land));
        let fewest = (LEAST_POINTS.min(ENOUGH_IN_A_CELL * cells) / points).max(1);
        let length =
            if samples == u64::MAX { cost } else { samples.div_ceil((samples / cost).clamp(fewest, most)) };
        Self { half, length, most }
    }

    /// The pass that holds a sample, and where it ends.
    pub fn at(&self, sample: u64) -> (u64, u64) {
        let pass = sample / self.length;
        (pass, (pass + 1).saturating_mul(self.length))
    }

    /// Of all the passes that a run can have.
    pub fn samples(&self) -> u64 {
        self.length.saturating_mul(self.most)
    }

    /// Those of these cells, by cell and then by half.
    pub fn spots(&self, (scene, world): (&Scene, &World), pass: u64, cells: Range<usize>) -> Vec<Spot> {
        let (seed, first) = (scene.settings.seed, (pass % self.most) as usize * self.half);
        // Paths are averaged over a rectangle as large as each point's share of the cell so far.
        let size = (2.0 * (first + self.half) as f64).sqrt().recip();
        let half = |(cell, half): (usize, u32)| {
            let bits = hash(UVec4::new(
                cell as u32,
                half,
                seed as u32,
                (seed >> 32) as u32 ^ (pass / self.most) as u32,
            ));
            let start = unit(bits).truncate().truncate().as_dvec2();
            let point =
                move |index: usize| spot((scene, world), cell, (start + index as f64 * STEPS).fract(), size);
            (first..first + self.half).map(point)
        };
        cells.flat_map(|cell| [(cell, 0), (cell, 1)]).flat_map(half).collect()
    }
}

/// The point at these shares of the whole map, on one of its floors.
fn point(scene: &Scene, floor: usize, shares: DVec2) -> DVec3 {
    let point = scene.sensor.at(shares);
    match scene.survey() {
        Some(Survey::Floors(rises)) => scene.sensor.moved(rises[floor]).at(shares),
        Some(Survey::Terrain(terrain)) => point.with_z(terrain.height_at(&scene.sensor, point)),
        _ => point,
    }
}

/// Points that are spread evenly over the map.
pub(super) fn scouts(scene: &Scene, count: usize) -> Vec<DVec3> {
    (0..count)
        .map(|index| point(scene, index % scene.floors(), (0.5 + index as f64 * STEPS).fract()))
        .collect()
}

/// At these shares of a cell, with sides that are `size` of the cell's.
fn spot((scene, world): (&Scene, &World), cell: usize, within: DVec2, size: f64) -> Spot {
    let [columns, rows] = scene.sensor.resolution.map(|count| count as usize);
    let (floor, counts) = (cell / (columns * rows), DVec2::new(columns as f64, rows as f64));
    let shares = (DVec2::new((cell % columns) as f64, (cell / columns % rows) as f64) + within) / counts;
    // The sensor's patches only roughly follow the land.
    let on_land = |shares: DVec2| match (point(scene, floor, shares), scene.survey()) {
        (point, Some(Survey::Terrain(terrain))) => {
            world.land_under(point).map_or(point, |z| point.with_z(z + terrain.above_ground))
        }
        (point, _) => point,
    };
    let position = on_land(shares);
    let side = |axis: DVec2| 100.0 * (on_land(shares + 0.01 * size * axis / counts) - position);
    Spot { position, sides: DVec2::AXES.map(side) }
}
