//! The kernels against naga, and against their CPU twins on the very work that a search gives those.

use std::f64::consts::TAU;
use std::sync::Mutex;

use glam::{DVec3, Vec3};

use super::records::Stage;
use super::work::{CANDIDATE_PLACES, Jobs, shader};
use super::{FIRST_ROOM, Gpu};
use crate::geometry::records::{DIFFRACTED, REFLECTED, TRANSMITTED};
use crate::geometry::topology;
use crate::gpu::Tracer;
use crate::gpu::shader::snake_case;
use crate::gpu::testing::stages::{Driver, assert_twins};
use crate::gpu::testing::translation::assert_portable;
use crate::radio::field::vertex::Vertex;
use crate::radio::paths::evaluate::Candidate;
use crate::radio::paths::kernels::TakeWalk;
use crate::radio::paths::plan::Plan;
use crate::radio::paths::records::{Launch, SIGHTED_ANTENNA, Sighting};
use crate::radio::paths::sequence::Step;
use crate::radio::paths::{Cpu, Kernels, Search, World};
use crate::radio::tests::{city, fence, scene_of};
use crate::scene::{MAX_DEPTH, Material, Mode, Receiver, Survey};
use crate::{Result, Scene};

#[test]
fn every_kernel_validates_and_translates() {
    for stage in Stage::ALL {
        assert_portable(&snake_case(stage), &shader(stage), false);
        assert_portable(&snake_case(stage), &shader(stage), true);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn link_kernels_fit_their_registers() {
    use crate::gpu::testing::{registers, translation::source};
    let walks = |stage| matches!(stage, Stage::Trace | Stage::Shadow | Stage::Antennas | Stage::Edges);
    let kernel = |stage| (snake_case(stage), walks(stage), source(&shader(stage), false));
    registers::assert_fit("link_kernels_fit_their_registers", Stage::ALL.into_iter().map(kernel));
}

/// The CPU's kernels, which keep what they are given.
#[derive(Default)]
struct Recorder {
    launches: Mutex<Vec<Launch>>,
    candidates: Mutex<Vec<Candidate>>,
}

impl Kernels for Recorder {
    fn batch(&self) -> usize {
        Cpu.batch()
    }

    fn walk(&self, world: &World, launches: &[Launch], take: &mut TakeWalk) -> Result<u64> {
        self.launches.lock().unwrap().extend(launches);
        Cpu.walk(world, launches, take)
    }

    fn evaluate(
        &self,
        world: &World,
        all: &[Candidate],
        take: &mut dyn FnMut(usize, Vec<Vertex>),
    ) -> Result<()> {
        self.candidates.lock().unwrap().extend_from_slice(all);
        Cpu.evaluate(world, all, take)
    }
}

fn world_of(scene: &mut Scene, places: &[DVec3]) -> World {
    let receivers = places.iter().map(|&place| Receiver::new(String::new(), place)).collect();
    scene.radio_mut().survey = Some(Survey::Points { receivers, radius: 1.0 });
    let topology = topology::analyse(&scene.triangles, scene.wavelength());
    let radio = scene.as_radio().unwrap();
    World::new(scene, radio, places, topology, None)
}

/// Some of the walks of a search's first round, and all its candidates.
fn first_round(scene: &Scene, world: &World) -> (Vec<Launch>, Vec<Candidate>) {
    let radio = scene.as_radio().unwrap();
    let antennas = (0..radio.receivers().len()).map(|index| radio.receiver_antenna(index));
    let (recorder, mut search) = (Recorder::default(), Search::new(world, radio, &scene.settings, antennas));
    while !search.has_begun() {
        search.advance((world, &recorder), scene.as_radio().unwrap()).unwrap();
    }
    let mut launches = recorder.launches.into_inner().unwrap();
    launches.sort_by_key(|launch| (launch.scramble.to_array(), launch.edge, launch.first));
    launches.iter_mut().for_each(|launch| launch.count = launch.count.div_ceil(8));
    (launches, recorder.candidates.into_inner().unwrap())
}

fn gpu(world: &World, driver: Driver, room: usize) -> Gpu {
    Gpu::on(Tracer::for_stages(&Jobs { world, room }, driver, 0..0), room)
}

type Walked = (usize, Vec<Step>, Vec<Sighting>);

/// Each walk's launch, steps and sightings; and the legs of all.
fn walks(world: &World, kernels: &dyn Kernels, launches: &[Launch]) -> (Vec<Walked>, u64) {
    let mut walks = Vec::new();
    let mut take = |place, steps: &[Step], sightings: &[Sighting]| {
        let mut sightings = sightings.to_vec();
        sightings.sort_by_key(|sighting| (sighting.steps, sighting.walls, sighting.item));
        walks.push((place, steps.to_vec(), sightings));
    };
    let legs = kernels.walk(world, launches, &mut take).unwrap();
    (walks, legs)
}

fn paths(world: &World, kernels: &dyn Kernels, candidates: &[Candidate]) -> Vec<Vec<Vertex>> {
    let mut paths = vec![Vec::new(); candidates.len()];
    kernels.evaluate(world, candidates, &mut |place, vertices| paths[place] = vertices).unwrap();
    paths
}

/// Returns the kernels' sightings.
fn compare_walks(world: &World, gpu: &Gpu, launches: &[Launch]) -> Vec<Sighting> {
    let [(ours, legs), (theirs, their_legs)] =
        [&Cpu as &dyn Kernels, gpu].map(|it| walks(world, it, launches));
    assert!(
        ours.len() == theirs.len() && legs.abs_diff(their_legs) <= legs / 200,
        "{legs} and {their_legs} legs"
    );
    let text = |(place, steps, sightings): &Walked| {
        // Powers are small, and count by their ratios.
        let logs = |it: &Sighting| Sighting { strength: it.strength.ln(), power: it.power.ln(), ..*it };
        (*place, format!("{steps:?} {:?}", Vec::from_iter(sightings.iter().map(logs))))
    };
    assert_twins("walk", &Vec::from_iter(ours.iter().zip(&theirs).map(|(a, b)| [text(a), text(b)])), |_| 1.0);
    theirs.into_iter().flat_map(|(.., sightings)| sightings).collect()
}

/// Only candidates that have a path on either back end count. Returns the kernels' vertices.
fn compare_paths(world: &World, gpu: &Gpu, candidates: &[Candidate]) -> Vec<Vertex> {
    let [ours, theirs] = [&Cpu as &dyn Kernels, gpu].map(|it| paths(world, it, candidates));
    let found = ours.iter().zip(&theirs).filter(|(a, b)| a.len() + b.len() > 0);
    let cases = Vec::from_iter(found.map(|(a, b)| [a, b].map(|path| (path.len(), format!("{path:?}")))));
    assert!(!cases.is_empty());
    assert_twins("evaluate", &cases, |_| 1.0);
    theirs.concat()
}

fn compare(mut scene: Scene, places: &[DVec3], driver: Driver) -> (Vec<Sighting>, Vec<Vertex>) {
    let world = world_of(&mut scene, places);
    let ((launches, candidates), gpu) = (first_round(&scene, &world), gpu(&world, driver, FIRST_ROOM));
    (compare_walks(&world, &gpu, &launches), compare_paths(&world, &gpu, &candidates))
}

fn count(vertices: &[Vertex], kind: u32) -> usize {
    vertices.iter().filter(|vertex| vertex.kind() == kind).count()
}

fn runs(vertices: &[Vertex]) -> usize {
    vertices.iter().filter(|vertex| vertex.is_edge() && vertex.last as usize != vertex.item()).count()
}

fn antennas(sightings: &[Sighting]) -> usize {
    sightings.iter().filter(|sighting| sighting.item & SIGHTED_ANTENNA != 0).count()
}

fn streets() -> Vec<DVec3> {
    (0..12)
        .map(|index| {
            DVec3::new(23.0 * f64::from(index) - 130.0, 17.0 * f64::from(index * 5 % 12) - 90.0, 1.5)
        })
        .collect()
}

fn city_with(transmission: bool) -> Scene {
    let mut scene = city();
    scene.settings.transmission = transmission;
    scene
}

#[test]
fn the_kernels_match_their_twins_in_a_city() {
    let (sightings, vertices) = compare(city_with(false), &streets(), Driver::Hardware);
    assert!(antennas(&sightings) > 10 && sightings.len() > 1000);
    assert!(count(&vertices, REFLECTED) > 100 && count(&vertices, DIFFRACTED) > 100 && runs(&vertices) > 10);
    assert_eq!(count(&vertices, TRANSMITTED), 0);
}

#[test]
fn the_kernels_match_their_twins_through_walls() {
    let (sightings, vertices) = compare(city_with(true), &streets(), Driver::Software);
    assert!(sightings.iter().any(|sighting| sighting.walls > 1) && count(&vertices, TRANSMITTED) > 100);
}

#[test]
fn the_kernels_match_their_twins_without_diffraction() {
    let mut scene = city_with(true);
    scene.settings.mode = Mode::Ray;
    let (sightings, vertices) = compare(scene, &streets(), Driver::Software);
    assert!(antennas(&sightings) == sightings.len() && count(&vertices, REFLECTED) > 10);
}

#[test]
fn the_kernels_match_their_twins_behind_a_round_body() {
    let side = |index: i32| {
        let corner = |step: i32, z: f64| {
            let (sin, cos) = (TAU * f64::from((index + step) % 96) / 96.0).sin_cos();
            DVec3::new(20.0 + 2.0 * cos, 2.0 * sin, z)
        };
        let [a, b, c, d] = [corner(0, -9.0), corner(1, -9.0), corner(1, 9.0), corner(0, 9.0)];
        [[a, b, c], [a, c, d], [d, c, DVec3::new(20.0, 0.0, 9.0)], [b, a, DVec3::new(20.0, 0.0, -9.0)]]
    };
    let places = Vec::from_iter((0..24).map(|index| DVec3::new(30.0, 0.23 * f64::from(index) - 2.5, 1.0)));
    let (_, vertices) =
        compare(scene_of((0..96).flat_map(side), Material::Conductor), &places, Driver::Software);
    assert!(runs(&vertices) >= places.len());
}

#[test]
fn the_kernels_match_their_twins_for_a_satellite() {
    let mut scene = city_with(false);
    scene.radio_mut().transmitters[0].position = DVec3::new(2e7, 1.1e7, 2.7e7);
    // Only those in the open have paths, so these are all along two streets.
    let place =
        |index: i32| DVec3::new([-89.7, 90.3][index as usize % 2], 20.0 * f64::from(index / 2) - 29.8, 1.5);
    let (_, vertices) = compare(scene, &Vec::from_iter((0..16).map(place)), Driver::Software);
    assert!(count(&vertices, REFLECTED) > 100 && count(&vertices, DIFFRACTED) > 100);
}

#[test]
fn a_cone_with_hundreds_of_edges_is_swept_over_several_dispatches() {
    let mut scene = fence();
    scene.settings.max_depth = 1;
    let (sightings, _) = compare(scene, &[DVec3::new(60.0, 0.4, 0.3)], Driver::Software);
    assert!(sightings.len() > 1000);
}

#[test]
fn a_path_may_have_the_greatest_depth() {
    let plate = |z: f64| {
        let [a, b, c, d] =
            [(-50.0, -60.0), (70.0, -60.0), (70.0, 50.0), (-50.0, 50.0)].map(|(x, y)| DVec3::new(x, y, z));
        [[a, b, c], [a, c, d]]
    };
    let mut scene = scene_of([-0.01, 0.02].into_iter().flat_map(plate), Material::Conductor);
    (scene.settings.max_depth, scene.settings.mode) = (MAX_DEPTH, Mode::Ray);
    let world = world_of(&mut scene, &[DVec3::new(3.0, 1.0, 0.0)]);
    let gpu = gpu(&world, Driver::Software, FIRST_ROOM);
    let [from, to] = world.ends.each_ref().map(|ends| ends[0]);
    let candidate = |depth| Candidate {
        ends: [from.position, to.position],
        steps: (0..depth).map(|index| Step::mirror(index % 2)).collect(),
    };
    let vertices = compare_paths(&world, &gpu, &[MAX_DEPTH + 1, MAX_DEPTH].map(candidate));
    assert_eq!(count(&vertices, REFLECTED), MAX_DEPTH as usize);

    // More walks than one batch has places for.
    let launch =
        Launch { count: 600, ..Plan::new(&world, &scene.settings).launch(&world, 0, &world.ends[0][0], 0) };
    let [ours, theirs] = [&Cpu as &dyn Kernels, &gpu].map(|it| walks(&world, it, &[launch]).0);
    assert!(theirs.iter().filter(|(_, steps, _)| steps.len() == MAX_DEPTH as usize).count() > 300);
    assert!(ours.iter().zip(&theirs).filter(|(a, b)| a.1 == b.1).count() >= 594);
}

#[test]
fn paths_over_hundreds_of_edges_settle_over_several_dispatches() {
    let screen = |index: u32| {
        let x = f64::from(index);
        let top = 1e-4 * x * (f64::from(MAX_DEPTH + 1) - x);
        let [a, b, c, d] =
            [(-400.0, -30.0), (400.0, -30.0), (400.0, top), (-400.0, top)].map(|(y, z)| DVec3::new(x, y, z));
        [[a, b, c], [a, c, d]]
    };
    let mut scene = scene_of((1..=MAX_DEPTH).flat_map(screen), Material::Conductor);
    scene.settings.max_depth = MAX_DEPTH;
    let world = world_of(&mut scene, &[DVec3::new(f64::from(MAX_DEPTH + 1), 0.0, 0.0)]);
    let wedges = &world.geometry.wedges;
    let is_top = |&edge: &usize| wedges[edge].direction.y.abs() > 0.9 && wedges[edge].anchor.z > -1.0;
    let mut tops = Vec::from_iter((0..wedges.len()).filter(is_top));
    tops.sort_by(|&a, &b| wedges[a].anchor.x.total_cmp(&wedges[b].anchor.x));
    // Neighbouring lanes have unlike lengths, and all together fill more than one batch.
    let candidate = |index: usize| {
        let edges = &tops[..tops.len() - index % 8 * 111];
        let last = wedges[edges[edges.len() - 1]].anchor;
        let ends = [world.ends[0][0].position, last + Vec3::new(0.5, index as f32, -0.2)];
        Candidate { ends, steps: edges.iter().map(|&edge| Step::edge(edge as u32)).collect() }
    };
    let candidates = Vec::from_iter((0..240).map(candidate));
    let vertices = compare_paths(&world, &gpu(&world, Driver::Software, FIRST_ROOM), &candidates);
    assert!(count(&vertices, DIFFRACTED) > CANDIDATE_PLACES);
}

#[test]
fn results_do_not_depend_on_the_room_for_notes_or_on_other_threads() {
    let mut scene = city_with(true);
    let world = world_of(&mut scene, &streets()[..2]);
    let (launches, candidates) = first_round(&scene, &world);
    let (launches, candidates) =
        ([Launch { count: 60, ..launches[0] }], &candidates[..candidates.len().min(300)]);
    let all = |gpu: &Gpu| (walks(&world, gpu, &launches), paths(&world, gpu, candidates));
    let expected = all(&gpu(&world, Driver::Software, FIRST_ROOM));
    assert!(count(&expected.1.concat(), TRANSMITTED) > 1);

    let cramped = gpu(&world, Driver::Software, 1);
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| assert_eq!(format!("{:?}", all(&cramped)), format!("{expected:?}")));
        }
    });
    assert!(cramped.0.lock().unwrap().room > 1);
}
