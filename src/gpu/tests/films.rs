//! Whole batches, under limits that make small scenes take the ways of large ones.

use std::time::Duration;

use glam::DVec3;

use crate::film::Film;
use crate::gpu::{Device, FILM, Limits, Tracer, Work};
use crate::radio::coverage::{self, Context, Coverage, GUIDE};
use crate::radio::tests::{city, fence, scene_of};
use crate::radio::world::World;
use crate::scene::Material;
use crate::{Mode, Overrides, Result, Scene};

const ON_TIME: &dyn Fn() -> bool = &|| false;

fn tracer(work: &dyn Work, limits: impl Fn(Limits) -> Limits) -> Result<Tracer> {
    let device = Device::any().unwrap();
    Tracer::within(device.clone(), work, limits(Limits::of(&device)))
}

/// The rays and the film of one batch of the first layer.
fn trace(tracer: &mut Tracer, work: &dyn Work, samples: std::ops::Range<u64>) -> Result<(u64, Film)> {
    let (early, late) = (tracer.start_batch(work, 0, samples, ON_TIME)?, tracer.drain(ON_TIME)?);
    assert_eq!(early.faults | late.faults, 0);
    Ok((early.segments + late.segments, Film::from_words(tracer.read(FILM, ON_TIME)?)))
}

/// As on a real GPU, where every array that fits is in a buffer.
pub(super) fn in_buffers(limits: Limits) -> Limits {
    Limits { table: limits.buffer, holds_state: false, ..limits }
}

/// As on a real GPU, with a scene whose arrays are all too large for that.
fn in_textures(limits: Limits) -> Limits {
    Limits { table: 0, storage_textures: false, holds_state: false, ..limits }
}

fn city_of_rays() -> Scene {
    let mut scene = city();
    scene.settings.mode = Mode::Ray;
    scene
}

/// Traces the same samples on both back ends, and compares the films cell by cell.
fn compare_films(scene: &Scene, samples: std::ops::Range<u64>, limits: impl Fn(Limits) -> Limits) -> Tracer {
    let world = World::new(scene);
    let (params, guide) =
        (world.layers[0].batch(samples.clone()), coverage::guide::learn(&world, &scene.settings));
    let mut tracer = tracer(&Coverage(&world), limits).unwrap();
    tracer.write(GUIDE, bytemuck::cast_slice(&guide));
    let (segments, theirs) = trace(&mut tracer, &Coverage(&world), samples).unwrap();
    let ours = Film::new(world.cells());
    let traced = coverage::trace_batch(&Context { world: &world, params: &params, guide: &guide }, &ours);
    assert!(traced.abs_diff(segments) <= traced / 100, "{segments} rays for {traced}");

    let reached: Vec<_> = (0..world.cells())
        .map(|cell| (ours.sum(cell), theirs.sum(cell)))
        .filter(|&(a, b)| a + b > 0.0)
        .collect();
    let agreeing = reached.iter().filter(|(a, b)| (a - b).abs() < 0.02 * a).count();
    assert!(
        reached.len() > 300 && agreeing * 100 >= reached.len() * 97,
        "{agreeing} of {} cells agree",
        reached.len()
    );
    tracer
}

#[test]
fn a_film_too_large_for_one_buffer_is_split() {
    let mut scene = city();
    scene.sensor.resolution = [300, 300];
    assert!(
        compare_films(&scene, 0..3000, |limits| Limits { buffer: 1 << 20, ..limits }).buffers.film_parts()
            > 1
    );
}

#[test]
fn rays_match_whether_they_stay_in_registers_or_go_to_the_queues() {
    // Paths of many rays, and rays of many steps, are handed on.
    let (mut deep, mut crowded) = (city_of_rays(), fence());
    (deep.settings.max_depth, deep.sensor.resolution) = (30, [300, 300]);
    (crowded.settings.mode, crowded.sensor.size) = (Mode::Ray, [200.0, 200.0]);
    crowded.radio_mut().transmitters[0].position = DVec3::new(29.9, -3.7, 0.0);
    assert_eq!(compare_films(&deep, 0..5000, in_textures).kernels[0].name, "rays");
    assert_eq!(compare_films(&crowded, 0..5000, in_textures).kernels[0].name, "rays");
    // One kernel cannot add to a film that is in several buffers.
    let split = |limits| Limits { buffer: 1 << 20, ..limits };
    assert_eq!(compare_films(&deep, 0..5000, split).kernels[0].name, "source");
}

#[test]
fn samples_are_counted_past_32_bits() {
    compare_films(&city(), (1 << 36) - 1000..(1 << 36) + 1000, in_buffers);
}

#[test]
fn a_scene_too_large_for_buffers_is_read_from_textures() {
    let tracer = compare_films(&city(), 0..3000, |limits| Limits { table: 1000, ..in_textures(limits) });
    // The sensor's one mark stays in a buffer, and the tree's last row is not its first.
    assert_eq!(tracer.buffers.textures.bindings, [2, 3, 4, 5, 6]);
    assert!(World::new(&city()).triangle_tree.len() > 4096);
}

#[test]
fn light_is_the_same_from_buffers_and_from_textures() {
    let overrides = Overrides { resolution: Some([16, 16]), mode: Some(Mode::Ray), ..Default::default() };
    let scene = Scene::load("cornell", &overrides).unwrap();
    let world = crate::light::world::World::new(&scene, scene.optics().unwrap());
    let [buffers, textures] = [in_buffers, in_textures].map(|limits| {
        let (_, film) = trace(&mut tracer(&world, limits).unwrap(), &world, 0..4096).unwrap();
        Vec::from_iter((0..world.cells()).map(|cell| film.sum(cell)))
    });
    assert!(buffers.iter().filter(|&&sum| sum > 0.0).count() > 500);
    assert!(buffers.iter().zip(textures).all(|(a, b)| (a - b).abs() <= 1e-3 * a));
}

#[test]
fn a_scene_too_large_for_textures_is_refused() {
    let limits = |limits| Limits { texture_rows: 1, ..in_textures(limits) };
    let error = tracer(&Coverage(&World::new(&city())), limits).err().unwrap().to_string();
    assert!(error.contains("a texture holds 4096; use the CPU back end"), "{error}");
}

#[test]
fn batches_overlap_and_the_pool_grows_with_no_change_to_the_film() {
    // Between two mirrors every path outlasts a submission, so a batch always leaves some in flight.
    let mirror = |z| [DVec3::new(-1e4, -1e4, z), DVec3::new(1e4, -1e4, z), DVec3::new(0.0, 1e4, z)];
    let mut scene = scene_of([mirror(-5.0), mirror(5.0)], Material::Conductor);
    (scene.settings.mode, scene.settings.max_depth) = (Mode::Ray, 24);
    let world = World::new(&scene);
    let guide = coverage::guide::learn(&world, &scene.settings);
    let trace = |ends: &[u64], round_time| {
        let limits = |limits| Limits { first_pool: 64, largest_pool: 1024, round_time, ..limits };
        let (mut tracer, mut segments, mut overlapped) =
            (tracer(&Coverage(&world), limits).unwrap(), 0, false);
        tracer.write(GUIDE, bytemuck::cast_slice(&guide));
        for batch in ends.windows(2) {
            segments +=
                tracer.start_batch(&Coverage(&world), 0, batch[0]..batch[1], ON_TIME).unwrap().segments;
            overlapped |= tracer.backlog() > 0;
        }
        segments += tracer.drain(ON_TIME).unwrap().segments;
        assert!(overlapped && tracer.backlog() == 0);
        (tracer.buffers.pool.size, segments, tracer.read(FILM, ON_TIME).unwrap())
    };
    let ends = [0, 1000, 1001, 2100, 2500, 12_000];
    let (whole, grown) = (trace(&[0, 12_000], Duration::MAX), trace(&ends, Duration::MAX));
    let slow = trace(&ends, Duration::ZERO);
    assert_eq!([whole.0, grown.0, slow.0], [64, 1024, 64]);
    assert!(whole.1 > 12_000 && [grown, slow].iter().all(|run| (run.1, &run.2) == (whole.1, &whole.2)));
}

#[test]
fn transmitters_share_the_pool_with_no_change_to_the_film() {
    let mut scene = city_of_rays();
    scene.settings.max_depth = 30;
    let masts = (0..6).map(|index| DVec3::new(30.0 - 9.0 * f64::from(index), -33.0, 60.0));
    scene.radio_mut().transmitters = masts.map(crate::scene::Transmitter::isotropic).collect();
    let world = World::new(&scene);
    let (work, guide) = (Coverage(&world), coverage::guide::learn(&world, &scene.settings));
    let trace = |drains: bool| {
        // With a film in parts, every path goes through the queues, and outlasts a submission.
        let limits = |limits| Limits { buffer: 1 << 21, first_pool: 64, largest_pool: 64, ..limits };
        let (mut tracer, mut most) = (tracer(&work, limits).unwrap(), 0);
        tracer.write(GUIDE, bytemuck::cast_slice(&guide));
        for (samples, layer) in [0..1, 1..1000, 1000..1002, 1002..1500]
            .iter()
            .flat_map(|samples| std::iter::repeat(samples).zip(0..6))
        {
            if drains {
                tracer.drain(ON_TIME).unwrap();
            }
            tracer.start_batch(&work, layer, samples.clone(), ON_TIME).unwrap();
            most = most.max(tracer.backlog().saturating_sub(samples.end - samples.start));
        }
        assert_eq!(tracer.drain(ON_TIME).unwrap().faults, 0);
        // More in flight than a batch has can only be another transmitter's.
        assert_eq!(most > 0, !drains);
        tracer.read(FILM, ON_TIME).unwrap()
    };
    let shared = trace(false);
    assert!(shared.iter().filter(|&&word| word > 0).count() > 5000 && shared == trace(true));
}

#[test]
fn a_lost_device_is_an_error_and_gives_no_film_to_save() {
    let world = World::new(&city());
    let mut tracer = tracer(&Coverage(&world), |limits| limits).unwrap();
    tracer.device.device.destroy();
    let error = tracer.start_batch(&Coverage(&world), 0, 0..10, ON_TIME).unwrap_err();
    assert!(!error.is_input() && error.to_string().contains("the device was lost"), "{error}");
    assert!(tracer.read(FILM, ON_TIME).is_err());
}
