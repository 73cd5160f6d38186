//! Each kernel, on the very states that its CPU twin was given.

use bytemuck::Pod;

use super::films::in_buffers;
use crate::Scene;
use crate::film::Film;
use crate::geometry::records::Segment;
use crate::gpu::records::Control;
use crate::gpu::{Device, Limits, Tracer};
use crate::radio::coverage::records::{Fork, Path, Stage, Walk};
use crate::radio::coverage::{self, Context, Slot};
use crate::radio::records::Params;
use crate::radio::tests::{city, fence};
use crate::radio::world::World;
use crate::scene::Material;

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

impl Tracer {
    fn words<T: Pod>(&self, buffer: &wgpu::Buffer) -> Vec<T> {
        let words = self.device.read(self.device.encoder(), buffer, buffer.size()).unwrap();
        bytemuck::pod_collect_to_vec(&words)
    }

    /// Runs a stage until no path waits for it, and gives each slot's state and next stage.
    fn apply(&self, params: &Params, stage: Stage, cases: &[Case]) -> Vec<(Slot, Stage)> {
        let (levels, pool) = (params.max_depth as usize + 1, &self.buffers.pool);
        let buffer = |binding| pool.binding(binding).unwrap();
        let (mut slots, mut segments, mut forks) = (Vec::new(), Vec::new(), Vec::new());
        for Case { before, .. } in cases {
            slots.extend([bytemuck::bytes_of(&before.path), bytemuck::bytes_of(&before.walk)].concat());
            segments.extend_from_slice(&before.segments);
            forks.extend(before.forks.iter().copied().chain([Fork::default()]));
        }
        self.device.queue.write_buffer(buffer(8), 0, &slots);
        self.device.queue.write_buffer(buffer(9), 0, bytemuck::cast_slice(&segments));
        self.device.queue.write_buffer(buffer(30), 0, bytemuck::cast_slice(&forks));
        self.device.queue.write_buffer(self.buffers.batch(), 0, bytemuck::bytes_of(params));
        self.fill_queue(stage as usize, cases.len() as u32);
        let samples = std::mem::offset_of!(Control, samples) as u64;
        self.device.queue.write_buffer(&pool.queues, samples, bytemuck::bytes_of(&params.sample_count));
        let control = loop {
            let control = self.run(&self.kernels[stage as usize..][..1]).unwrap();
            if control.tails[stage as usize] == control.ends[stage as usize] {
                break control;
            }
        };
        assert_eq!(control.faults, 0);

        let (slots, rings) = (self.words::<u8>(buffer(8)), self.words::<u32>(&pool.queues));
        let (segments, forks) = (self.words::<Segment>(buffer(9)), self.words::<Fork>(buffer(30)));
        let mut results: Vec<_> =
            (slots.chunks(size_of::<Path>() + size_of::<Walk>()).take(cases.len()).enumerate())
                .map(|(index, bytes)| {
                    let (path, walk) = bytes.split_at(size_of::<Path>());
                    let (path, walk) =
                        (bytemuck::pod_read_unaligned(path), bytemuck::pod_read_unaligned(walk));
                    let (segments, forks) = (
                        segments[index * levels..][..levels].to_vec(),
                        forks[index * levels..][..levels - 1].to_vec(),
                    );
                    let mut slot = Slot::new(params);
                    (slot.path, slot.walk, slot.segments, slot.forks) = (path, walk, segments, forks);
                    (slot, stage)
                })
                .collect();
        for next in Stage::ALL.into_iter().filter(|&next| next != stage) {
            let ring = &rings[size_of::<Control>() / 4 + next as usize * control.ring as usize..];
            for &slot in &ring[..control.tails[next as usize] as usize] {
                results[slot as usize].1 = next;
            }
        }
        results
    }
}

/// The numbers in a state that later stages read, from its debug text, with padding left out.
fn numbers(slot: &Slot, next: Stage) -> Vec<String> {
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
    let fields = text.split(": ").collect::<Vec<_>>();
    (fields.windows(2).filter(|pair| !pair[0].ends_with("_pad") && !pair[0].ends_with("_tail")))
        .flat_map(|pair| pair[1].split(['(', ')', '[', ']', ',', ' ']))
        .filter(|word| word.parse::<f64>().is_ok())
        .map(str::to_owned)
        .collect()
}

/// Integers must be equal, and reals nearly so.
fn same(a: &str, b: &str) -> bool {
    let [x, y] = [a, b].map(|number| number.parse::<f64>().unwrap());
    a == b || (a.parse::<u32>().is_err() && (x - y).abs() <= 2e-3 * x.abs().max(y.abs()).max(1.0))
}

fn compare_stages(scene: &Scene, holds_state: bool) {
    let world = World::new(scene);
    let (params, guide) =
        (world.layers[0].batch(0..CASES as u64), coverage::guide::learn(&world, &scene.settings));
    let device = Device::any().unwrap();
    let limits = Limits { holds_state, ..in_buffers(Limits::of(&device)) };
    let tracer = Tracer::within(device.clone(), &coverage::Coverage(&world), limits).unwrap();
    tracer.write(coverage::GUIDE, bytemuck::cast_slice(&guide));
    for (stage, cases) in
        Stage::ALL.into_iter().zip(record(&Context { world: &world, params: &params, guide: &guide }))
    {
        assert!(cases.len() > 100, "{stage:?} ran only {} times", cases.len());
        let results = tracer.apply(&params, stage, &cases);
        let differs = |(case, (slot, next)): &(&Case, &(Slot, Stage))| {
            let (ours, theirs) = (numbers(&case.after, case.next), numbers(slot, *next));
            case.next != *next
                || ours.len() != theirs.len()
                || !ours.iter().zip(theirs).all(|(a, b)| same(a, &b))
        };
        // Rounding decides a few borderline tests the other way.
        let different: Vec<_> = cases.iter().zip(&results).filter(differs).collect();
        if let Some((case, (slot, next))) = different.get(cases.len() / 100) {
            let (ours, theirs) = (numbers(&case.after, case.next), numbers(slot, *next));
            let apart: Vec<_> =
                ours.into_iter().zip(theirs).enumerate().filter(|(_, (a, b))| !same(a, b)).collect();
            panic!(
                "{stage:?} differs in {} of {} cases; one goes to {:?} and {next:?}, with {apart:?}",
                different.len(),
                cases.len(),
                case.next
            );
        }
    }
}

#[test]
fn each_kernel_matches_its_twin_in_a_city() {
    compare_stages(&city(), false);
}

#[test]
fn each_kernel_matches_its_twin_in_a_crowded_region() {
    compare_stages(&fence(), false);
}

#[test]
fn each_kernel_matches_its_twin_on_a_copy_of_the_state_and_among_rough_walls() {
    let mut rough = city();
    for material in &mut rough.radio_mut().materials {
        if let Material::Slab { scattering, .. } = material {
            scattering.coefficient = 0.3;
        }
    }
    compare_stages(&rough, true);
    compare_stages(&fence(), true);
}
