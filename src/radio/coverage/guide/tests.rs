use glam::{DVec3, Vec2};

use super::slices::quantiles;
use super::*;
use crate::film::Film;
use crate::radio::coverage::trace_batch;
use crate::radio::tests::scene_of;
use crate::scene::Material;

/// Cells to a side of the map, and of the blocks that are compared.
const SIDE: usize = 24;
const BLOCK: usize = 6;

/// Two walls that stand on the ground and hide most of the map: much of it only waves that have
/// turned over both can reach.
fn walls(samples: u64) -> (World, Vec<f32>) {
    let sheet = |corner: DVec3, u: DVec3, v: DVec3| {
        [[corner, corner + u, corner + u + v], [corner, corner + u + v, corner + v]]
    };
    let wall = |x: f64, height: f64| sheet(DVec3::new(x, -14.0, -6.0), 28.0 * DVec3::Y, height * DVec3::Z);
    let ground = sheet(DVec3::new(-20.0, -40.0, -6.0), 100.0 * DVec3::X, 80.0 * DVec3::Y);
    let mut scene = scene_of([wall(12.0, 7.0), wall(24.0, 7.0), ground].concat(), Material::Conductor);
    (scene.radio_mut().frequency, scene.settings.samples, scene.settings.max_depth) = (1e9, samples, 3);
    let sensor = &mut scene.sensor;
    (sensor.center, sensor.size, sensor.resolution) =
        (DVec3::new(24.0, 0.0, -4.5), [40.0; 2], [SIDE as u32; 2]);
    let mut world = World::new(&scene);
    // Too few, so that some edges have no entry.
    world.layers[0].entry_count -= 2;
    let guide = learn(&world, &scene.settings);
    (world, guide)
}

#[test]
fn slices_share_the_mass_equally() {
    let bounds = quantiles(&[(Vec2::Y, 2.0), (Vec2::new(0.5, 0.501), 2.0), (Vec2::splat(0.9), 0.0)], 4);
    let expected = [0.0, 0.5, 0.500_499_5, 0.500_999, 1.0];
    assert!(
        bounds.len() == 5 && bounds.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6),
        "{bounds:?}"
    );
}

/// Each cell's mean for one sample.
fn map(world: &World, guide: &[f32], samples: u64, seed: u32) -> Vec<f64> {
    let params = Params { scramble: UVec4::splat(seed), ..world.layers[0].batch(0..samples) };
    let film = Film::new(world.cells());
    trace_batch(&Context { world, params: &params, guide }, &film);
    let cells = params.sensor.first_cell..params.sensor.first_cell + params.sensor.group_stride;
    cells.map(|cell| film.sum(cell as usize) / samples as f64).collect()
}

fn unguided(world: &World) -> Vec<f32> {
    derive(world, &world.layers[0], &[])
}

fn mean_and_variance(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count * (count - 1.0)))
}

#[test]
fn short_guided_runs_have_the_mean_of_a_long_one_with_no_guide() {
    let (world, guide) = walls(100_000);
    // Cells are weighted by 1 over their level in another run, so that shadows count in full.
    let levels = map(&world, &guide, 1_000_000, 99);
    let runs =
        |guide: &[f32], samples| Vec::from_iter((1..=24).map(|seed| map(&world, guide, samples, seed)));
    let (short, long) = (runs(&guide, 250_000), runs(&unguided(&world), 1_200_000));
    let estimates = |cells: &[usize]| {
        let weighted = |map: &Vec<f64>| cells.iter().map(|&cell| map[cell] / levels[cell]).sum::<f64>();
        [&short, &long].map(|runs| mean_and_variance(&Vec::from_iter(runs.iter().map(weighted))))
    };
    for block in 0..(SIDE / BLOCK).pow(2) {
        let within = |cell: &usize| cell / SIDE / BLOCK * (SIDE / BLOCK) + cell % SIDE / BLOCK == block;
        let [(ours, our_variance), (plain, variance)] =
            estimates(&Vec::from_iter((0..SIDE * SIDE).filter(within)));
        assert!(
            (ours - plain).powi(2) < 16.0 * (our_variance + variance),
            "block {block}: {ours} and {plain}"
        );
    }
    // The deepest shadows have heavy tails, so the median is the finer measure of a bias.
    let mut ratios = Vec::from_iter((0..SIDE * SIDE).map(|cell| estimates(&[cell])).map(|[a, b]| a.0 / b.0));
    ratios.sort_by(f64::total_cmp);
    assert!((ratios[ratios.len() / 2] - 1.0).abs() < 0.01, "{}", ratios[ratios.len() / 2]);
}

#[test]
fn the_guide_settles_more_cells_for_the_same_rays() {
    let (world, guide) = walls(100_000);
    let settled = |guide: &[f32]| {
        let pilot = world.layers[0].batch(0..4000);
        let rays = trace_batch(&Context { world: &world, params: &pilot, guide }, &Film::new(world.cells()));
        let [a, b] = [1, 2].map(|seed| map(&world, guide, 4000 * 500_000 / rays, seed));
        a.iter().zip(&b).filter(|&(&a, &b)| a < 1.259 * b && b < 1.259 * a).count()
    };
    let (guided, plain) = (settled(&guide), settled(&unguided(&world)));
    assert!(2 * guided > 3 * plain, "{guided} cells, and {plain} with no guide");
}
