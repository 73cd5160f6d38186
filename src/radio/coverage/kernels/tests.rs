//! The kernels against naga, and each against its CPU twin.

use super::{Slot as Stored, Variant};
use crate::Scene;
use crate::film::Film;
use crate::gpu::Tracer;
use crate::gpu::shader::snake_case;
use crate::gpu::testing::stages::{Driver, assert_twins};
use crate::gpu::testing::translation::assert_portable;
use crate::radio::coverage::records::{Fork, Stage};
use crate::radio::coverage::work::{FORKS, GUIDE, SEGMENTS, SLOTS};
use crate::radio::coverage::{self, Context, Coverage, Slot};
use crate::radio::records::Params;
use crate::radio::tests::{city, fence};
use crate::radio::world::World;
use crate::scene::Material;

/// The variant that has all the code, as a GPU gets it.
const GENERAL: Variant = Variant {
    waves: true,
    plane: false,
    even: false,
    compound: false,
    receives: true,
    transmission: true,
    holds_state: false,
};
const RAYS: Variant = Variant { waves: false, receives: false, ..GENERAL };

#[test]
fn every_kernel_validates_and_translates() {
    for stage in Stage::ALL {
        assert_portable(&snake_case(stage), &GENERAL.stage(stage), false);
        assert_portable(&snake_case(stage), &Variant { holds_state: true, ..GENERAL }.stage(stage), true);
    }
    assert_portable("rays", &RAYS.rays(), true);
    assert_portable("interact", &Variant { compound: true, ..GENERAL }.stage(Stage::Interact), true);
}

#[cfg(target_os = "linux")]
#[test]
fn radio_kernels_fit_their_registers() {
    use crate::gpu::testing::{registers, translation::source};
    let walks = |stage| matches!(stage, Stage::Trace | Stage::Ballistic | Stage::Cone | Stage::Faces);
    let stages =
        Stage::ALL.map(|stage| (snake_case(stage), walks(stage), source(&GENERAL.stage(stage), false)));
    let rays = ("rays".to_owned(), true, source(&RAYS.rays(), true));
    registers::assert_fit("radio_kernels_fit_their_registers", stages.into_iter().chain([rays]));
}

/// States kept for each stage.
const CASES: usize = 1500;

/// A state before a stage, and the state and the next stage after it.
struct Case {
    before: Slot,
    after: Slot,
    next: Stage,
}

fn record(context: &Context) -> Vec<Vec<Case>> {
    let mut cases: Vec<_> = Stage::ALL.iter().map(|_| Vec::new()).collect();
    let film = Film::new(context.world.cells());
    for number in 0..10 * CASES as u32 {
        // In some scenes, few samples reach the later stages.
        if number >= CASES as u32 && cases.iter().all(|cases: &Vec<Case>| cases.len() > CASES / 5) {
            break;
        }
        let (mut slot, mut stage) = (Slot::new(context.params), Stage::Source);
        loop {
            let before = slot.clone();
            let next = slot.step(stage, context, number, &film);
            if cases[stage as usize].len() < CASES {
                cases[stage as usize].push(Case { before, after: slot.clone(), next });
            }
            stage = next;
            if stage == Stage::Source {
                break;
            }
        }
    }
    cases
}

/// What the stage's kernel makes of each case: its state, and its next stage.
fn apply(tracer: &Tracer, params: &Params, stage: Stage, cases: &[Case]) -> Vec<(Slot, Stage)> {
    let (count, levels) = (cases.len(), params.max_depth as usize + 1);
    let before = || cases.iter().map(|case| &case.before);
    tracer.write_paths(SLOTS, before().map(|slot| Stored { path: slot.path, walk: slot.walk }));
    tracer.write_paths(SEGMENTS, before().flat_map(|slot| slot.segments.iter().copied()));
    tracer.write_paths(FORKS, before().flat_map(|slot| slot.forks.iter().copied().chain([Fork::default()])));
    let next = tracer.run_stage(&snake_case(stage), stage as usize, count);

    let stored = tracer.read_paths::<Stored>(SLOTS, count);
    let (segments, forks) =
        (tracer.read_paths(SEGMENTS, count * levels), tracer.read_paths(FORKS, count * levels));
    let result = |index: usize| {
        let mut slot = Slot::new(params);
        (slot.path, slot.walk) = (stored[index].path, stored[index].walk);
        slot.segments = segments[index * levels..][..levels].to_vec();
        slot.forks = forks[index * levels..][..levels - 1].to_vec();
        (slot, Stage::ALL[next[index]])
    };
    (0..count).map(result).collect()
}

/// The next stage, and the parts of a state that later stages read.
fn outcome(slot: &Slot, next: Stage) -> (Stage, String) {
    let (mut path, mut walk) = (slot.path, slot.walk);
    // What is left of the draw grows its rounding error with each edge, and nothing reads it.
    path.edge_sample.draw = 0.0;
    walk.batch.members[walk.batch.count as usize..].fill(Default::default());
    if walk.region.open == 0 {
        walk.region = Default::default();
    }
    let (segments, forks) =
        (&slot.segments[..=path.depth as usize], &slot.forks[..path.diffractions as usize]);
    let text = match next {
        Stage::Source => String::new(),
        Stage::Trace | Stage::SampleEdge | Stage::Interact => format!("{path:?} {segments:?} {forks:?}"),
        _ => format!("{path:?} {segments:?} {walk:?}"),
    };
    (next, text)
}

fn compare_stages(scene: &Scene, driver: Driver) {
    let world = World::new(scene);
    let (params, guide) =
        (world.layers[0].batch(0..CASES as u64), coverage::guide::learn(&world, &scene.settings));
    let tracer = Tracer::for_stages(&Coverage(&world), driver, 0..CASES as u64);
    tracer.write(GUIDE, bytemuck::cast_slice(&guide));
    for (stage, cases) in
        Stage::ALL.into_iter().zip(record(&Context { world: &world, params: &params, guide: &guide }))
    {
        assert!(cases.len() > 100, "{stage:?} ran only {} times", cases.len());
        let results = cases.iter().zip(apply(&tracer, &params, stage, &cases));
        let outcomes =
            results.map(|(case, (slot, next))| [outcome(&case.after, case.next), outcome(&slot, next)]);
        assert_twins(&snake_case(stage), &Vec::from_iter(outcomes), |_| 1.0);
    }
}

#[test]
fn each_kernel_matches_its_twin_in_a_city() {
    compare_stages(&city(), Driver::Hardware);
}

#[test]
fn each_kernel_matches_its_twin_in_a_crowded_region() {
    compare_stages(&fence(), Driver::Hardware);
}

#[test]
fn each_kernel_matches_its_twin_on_a_copy_of_the_state_and_among_rough_walls() {
    let mut rough = city();
    for material in &mut rough.radio_mut().materials {
        if let Material::Slab { scattering, .. } = material {
            scattering.coefficient = 0.3;
        }
    }
    compare_stages(&rough, Driver::Software);
    compare_stages(&fence(), Driver::Software);
}
