//! The kernels against naga, and each against its CPU twin.

use glam::{Vec2, Vec3, Vec4};

use super::{name, shader};
use crate::film::Film;
use crate::gpu::testing::stages::{Driver, assert_twins};
use crate::gpu::testing::translation::assert_portable;
use crate::gpu::{FILM, Tracer};
use crate::light::records::{LEG_RAY, Leg, Path, Setup, Stage, Track, WEIGH_LEG, WEIGH_LINK};
use crate::light::work::{OUTLINES, SLOTS, VERTICES};
use crate::light::world::World;
use crate::light::{Context, Slot};
use crate::{Diffraction, Overrides, Scene};

#[test]
fn every_kernel_validates_and_translates() {
    for stage in Stage::ALL {
        for in_textures in [false, true] {
            assert_portable(&name(stage), &shader(stage), in_textures);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn light_kernels_fit_their_registers() {
    use Stage::{Census, Gather, Outline, Seek, Shadow, Trace};

    use crate::gpu::testing::{registers, translation::source};
    let walks = |stage| matches!(stage, Trace | Shadow | Seek | Gather | Outline | Census);
    let kernels = Stage::ALL.map(|stage| (name(stage), walks(stage), source(&shader(stage), false)));
    registers::assert_fit("light_kernels_fit_their_registers", kernels.into_iter());
}

/// States kept for each stage, in each scene.
const CASES: usize = 300;
const SAMPLES: u32 = 20_000;

/// A state before a stage, and the state and the next stage after it.
struct Case {
    before: Slot,
    after: Slot,
    next: Stage,
}

/// Each stage's cases, and the film that just those add to.
fn record(context: &Context) -> (Vec<Vec<Case>>, Film) {
    let mut cases: Vec<_> = Stage::ALL.iter().map(|_| Vec::new()).collect();
    let [film, unused] = [(); 2].map(|()| Film::new(context.world.cells()));
    let mut slot = Slot::new(context.setup);
    for number in 0..SAMPLES {
        let mut stage = Stage::Source;
        loop {
            let cases = &mut cases[stage as usize];
            let before = (cases.len() < CASES).then(|| slot.clone());
            stage = slot.step(stage, context, number, if before.is_some() { &film } else { &unused });
            cases.extend(before.map(|before| Case { before, after: slot.clone(), next: stage }));
            if stage == Stage::Source {
                break;
            }
        }
    }
    (cases, film)
}

/// What the stage's kernel makes of each case: its state, and its next stage.
fn apply(tracer: &Tracer, setup: &Setup, stage: Stage, cases: &[Case]) -> Vec<(Slot, Stage)> {
    let (count, kept, room) = (cases.len(), setup.vertices as usize, setup.edge_list() as usize);
    let before = || cases.iter().map(|case| &case.before);
    tracer.write_paths(SLOTS, before().map(|slot| slot.path));
    tracer.write_paths(VERTICES, before().flat_map(|slot| slot.vertices.iter().copied()));
    tracer.write_paths(OUTLINES, before().flat_map(|slot| slot.edges.iter().copied()));
    let next = tracer.run_stage(&name(stage), stage as usize, count);

    let paths = tracer.read_paths::<Path>(SLOTS, count);
    let (vertices, edges) =
        (tracer.read_paths(VERTICES, count * kept), tracer.read_paths(OUTLINES, count * room));
    let result = |index: usize| {
        let (vertices, edges) =
            (vertices[index * kept..][..kept].to_vec(), edges[index * room..][..room].to_vec());
        (Slot { path: paths[index], vertices, edges }, Stage::ALL[next[index]])
    };
    (0..count).map(result).collect()
}

/// Clears what no later stage reads. The CPU skips such work, and kernels park things there.
fn live(mut path: Path, stage: Stage, next: Stage) -> Path {
    path.held = Default::default();
    if path.wave.stokes[1..3] == [Vec4::ZERO; 2] {
        path.wave.axis = Vec3::ZERO;
    }
    let task = (next == Stage::Interfere).then_some(path.tracks[path.linked as usize].region.task);
    let follows_link = next == Stage::Shadow || path.linked == 1;
    let has_ended =
        next == Stage::Emit || (next == Stage::Deposit && path.link.resume == Stage::Source as u32);
    for Track { leg, region } in &mut path.tracks {
        (leg.nearest, region.cursor) = (0.0, 0);
        if stage == Stage::Seek && next != Stage::Gather && task != Some(WEIGH_LEG) {
            leg.passage = Vec2::ZERO;
        }
        if leg.kind == LEG_RAY {
            *leg = Leg { end: leg.end * leg.sensed as f32, sensed: leg.sensed, ..Default::default() };
        }
    }
    if !follows_link {
        path.tracks[1] = Default::default();
    }
    if !follows_link && next != Stage::Deposit && task != Some(WEIGH_LINK) {
        path.link = Default::default();
    }
    if has_ended {
        (path.tracks, path.vertex, path.strength) = Default::default();
    }
    path
}

/// The next stage, and the parts of a state that later stages read.
fn outcome(setup: &Setup, stage: Stage, slot: &Slot, next: Stage) -> (Stage, String) {
    if next == Stage::Source {
        return (next, String::new());
    }
    let path = live(slot.path, stage, next);
    let track = &path.tracks[path.linked as usize];
    let mut edges = Vec::new();
    if matches!(stage, Stage::Gather | Stage::Outline) && next != Stage::Seek {
        let note = |index: u32| (setup.utd == 1).then(|| slot.edges[(setup.room + index) as usize]);
        edges.extend(
            (track.region.first..track.region.count).map(|index| (slot.edges[index as usize], note(index))),
        );
        // The two back ends walk their trees in different orders.
        edges.sort_by_key(|(ends, _)| (ends.dot(Vec4::new(1.0, 0.618, 0.382, 0.236)) * 1e4) as i32);
    }
    let edges: String = edges.iter().map(|(ends, note)| format!(" ends: {ends:?} note: {note:?}")).collect();
    (next, format!("{path:?} {:?}{edges}", &slot.vertices[..path.kept as usize]))
}

/// Light's lengths and powers span many decades, so errors are relative to a field's largest number.
fn least(largest: f64) -> f64 {
    largest
}

/// Gives the number of cases of each stage.
fn compare_stages(scene: &str, diffraction: Option<Diffraction>, driver: Driver) -> Vec<usize> {
    let overrides = Overrides { resolution: Some([32, 32]), diffraction, ..Default::default() };
    let label = format!("in {scene} ({diffraction:?}, {driver:?})");
    let scene = Scene::load(scene, &overrides).unwrap();
    let world = World::new(&scene, scene.optics().unwrap());
    let setup = world.setup.batch(0, 0);
    let (cases, film) = record(&Context { world: &world, setup: &setup });
    let tracer = Tracer::for_stages(&world, driver, 0..CASES as u64);
    for (stage, cases) in Stage::ALL.into_iter().zip(&cases).filter(|(_, cases)| !cases.is_empty()) {
        let outcomes = cases.iter().zip(apply(&tracer, &setup, stage, cases)).map(|(case, (slot, next))| {
            [outcome(&setup, stage, &case.after, case.next), outcome(&setup, stage, &slot, next)]
        });
        assert_twins(&format!("{} {label}", name(stage)), &Vec::from_iter(outcomes), least);
    }

    let theirs = Film::from_words(tracer.read(FILM, &|| false).unwrap());
    let sums =
        (0..world.cells()).map(|cell| [film.sum(cell), theirs.sum(cell)]).filter(|sums| *sums != [0.0; 2]);
    let cells: Vec<_> = sums.map(|sums| sums.map(|sum| ((), format!("sum: {sum:e}")))).collect();
    assert!(!cells.is_empty(), "nothing reaches the film {label}");
    assert_twins(&format!("the film {label}"), &cells, least);
    cases.iter().map(Vec::len).collect()
}

/// A beam that grazes a metal edge, with the sensor in its near field. That is so wide that it is left to rays.
const KNIFE: &str = "
geometry = [{ shape = 'rectangle', size = [0.02, 0.02], position = [-0.01, 0, 0], material = 'pec' }]
sensor = { center = [0, 0, 0.05], right = [1, 0, 0], up = [0, 1, 0], size = [0.04, 0.04], resolution = [32, 32] }

[[light]]
type = 'collimated'
position = [0, 0, -0.01]
look_at = [0, 0, 0]
radius = 0.0005
wavelength = '532nm'
irradiance = 1
";

/// Two routes of a wide line from a wide source, on a slanted plane.
const LLOYD: &str = "
geometry = [{ shape = 'rectangle', size = [0.1, 0.02], rotation = [0, 1.57, 0], position = [0, 0, 0.1], material = 'gold' }]
sensor = { center = [0, 0, 0.3], right = [1, 0, 0.01], up = [0, 1, 0], size = [0.002, 0.002], resolution = [32, 32] }

[[light]]
type = 'collimated'
position = [0.0005, 0, 0]
look_at = [0, 0, 0.1]
radius = 0.0003
spread = 1e-4
wavelength = '532nm'
linewidth = '2nm'
irradiance = 1
";

fn compare_all_stages(driver: Driver) {
    let folder = tempfile::tempdir().unwrap();
    let [knife, lloyd] = [("knife.toml", KNIFE), ("lloyd.toml", LLOYD)].map(|(name, text)| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).to_str().unwrap().to_owned()
    });
    let plain =
        [&knife, &lloyd, "cornell", "prism", "disc", "slits", "star", "michelson"].map(|scene| (scene, None));
    let scenes = plain.into_iter().chain([(plain[0].0, Some(Diffraction::Utd))]);
    let counts: Vec<_> =
        scenes.map(|(scene, diffraction)| compare_stages(scene, diffraction, driver)).collect();
    for stage in Stage::ALL {
        let count: usize = counts.iter().map(|counts| counts[stage as usize]).sum();
        assert!(count > 100, "{stage:?} ran only {count} times");
    }
}

#[test]
fn each_kernel_matches_its_twin_as_hardware_gets_it() {
    compare_all_stages(Driver::Hardware);
}

#[test]
fn each_kernel_matches_its_twin_as_a_software_driver_gets_it() {
    compare_all_stages(Driver::Software);
}
