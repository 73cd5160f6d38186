//! The GPU's way of doing the search's two jobs. Walks and candidates are samples of the wavefront loop.
//!
//! Each sample has its own places for its steps and vertices. Sightings and walls, whose number nobody knows
//! beforehand, are notes in one list. A batch that overflows it is run again, smaller or with a longer list.

mod records;
#[cfg(test)]
mod tests;
mod work;

use std::sync::{Mutex, PoisonError};

use bytemuck::{Pod, cast_slice, pod_collect_to_vec};

use self::records::{
    EVALUATING, LAUNCHES, NOTES, REPORT, REQUESTS, Request, SEQUENCES, Sighted, VERTICES, WALKING, Wall,
};
use self::work::{CANDIDATE_PLACES, Jobs, MOST_SAMPLES, WALK_PLACES};
use super::evaluate::Candidate;
use super::kernels::{Kernels, TakeWalk};
use super::records::Launch;
use super::sequence::Step;
use super::world::World;
use crate::Result;
use crate::gpu::{Device, Tracer};
use crate::math::NONE;
use crate::radio::field::vertex::Vertex;

/// The notes that there is room for, until a single sample needs more.
const FIRST_ROOM: usize = 1 << 19;

pub(crate) struct Gpu(Mutex<Runner>);

struct Runner {
    tracer: Tracer,
    room: usize,
    /// For each task, how many samples' notes should fit, going by its last batch.
    fitting: [usize; 2],
}

/// What a batch has left.
struct Output<T, N> {
    /// Each sample's legs and steps.
    outcomes: Vec<[u32; 2]>,
    /// What is in the samples' own places.
    items: Vec<T>,
    /// Each sample's are in the order in which it made them.
    notes: Vec<N>,
}

impl Gpu {
    /// It serves this world alone.
    pub fn new(device: Device, world: &World) -> Result<Self> {
        Ok(Self::on(Tracer::new(device, &Jobs { world, room: FIRST_ROOM })?, FIRST_ROOM))
    }

    fn on(tracer: Tracer, room: usize) -> Self {
        Self(Mutex::new(Runner { tracer, room, fitting: [MOST_SAMPLES; 2] }))
    }

    /// Runs the first of `most` samples, and as many more as there is room for.
    ///
    /// `upload` writes so many samples, and returns how many places they take in the list `items`.
    fn run<T: Pod, N: Pod>(
        &self,
        world: &World,
        (task, most): (u32, usize),
        items: u32,
        upload: impl Fn(&Tracer, usize) -> usize,
    ) -> Result<Output<T, N>> {
        let Runner { tracer, room, fitting } = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let fitting = &mut fitting[task as usize];
        loop {
            let count = most.min(*fitting);
            let places = upload(tracer, count);
            tracer.write(REPORT, cast_slice(&[0u32; 2]));
            let jobs = Jobs { world, room: *room };
            let started = tracer.start_batch(&jobs, task as usize, 0..count as u64, &|| false)?;
            if started.faults | tracer.drain(&|| false)?.faults != 0 {
                return Err(tracer
                    .device()
                    .fail("the driver cut a loop short; the CPU back end has no such limit"));
            }
            let mut outcomes: Vec<[u32; 2]> = read(tracer, REPORT, 1 + count)?;
            let [noted, is_full] = outcomes.remove(0).map(|word| word as usize);
            *fitting = ((0.75 * *room as f64 * count as f64 / noted as f64) as usize).clamp(1, MOST_SAMPLES);
            if is_full == 0 {
                return Ok(Output {
                    outcomes,
                    items: read(tracer, items, places)?,
                    notes: read(tracer, NOTES, noted)?,
                });
            }
            *fitting = count.div_ceil(2).min(*fitting);
            if count == 1 {
                let jobs = Jobs { world, room: noted.max(*room + 1).next_power_of_two() };
                (*tracer, *room) = (Tracer::new(tracer.device().clone(), &jobs)?, jobs.room);
            }
        }
    }
}

fn read<T: Pod>(tracer: &Tracer, binding: u32, count: usize) -> Result<Vec<T>> {
    Ok(pod_collect_to_vec(&tracer.read_start(binding, (count * size_of::<T>()) as u64, &|| false)?))
}

/// Takes the items that have this key off the front of a list that is sorted by it.
fn take_all<'a, T, K: Ord>(sorted: &mut &'a [T], key: K, key_of: impl Fn(&T) -> K) -> &'a [T] {
    let rest = &sorted[sorted.iter().take_while(|item| key_of(item) < key).count()..];
    let own;
    (own, *sorted) = rest.split_at(rest.iter().take_while(|item| key_of(item) == key).count());
    own
}

impl Kernels for Gpu {
    fn batch(&self) -> usize {
        MOST_SAMPLES
    }

    fn is_serial(&self) -> bool {
        true
    }

    fn walk(&self, world: &World, launches: &[Launch], take: &mut TakeWalk) -> Result<u64> {
        let single = |(place, &launch): (usize, &Launch)| {
            (launch.first..launch.first + launch.count)
                .map(move |first| (place, Launch { first, count: 1, ..launch }))
        };
        let (places, walks): (Vec<_>, Vec<_>) = launches.iter().enumerate().flat_map(single).unzip();
        let stride = world.setup.max_depth as usize;
        let (mut done, mut all_legs, mut sightings) = (0, 0, Vec::new());
        while done < walks.len() {
            let most = (walks.len() - done).min(WALK_PLACES / stride.max(1));
            let mut output: Output<Step, Sighted> =
                self.run(world, (WALKING, most), SEQUENCES, |tracer, count| {
                    tracer.write(LAUNCHES, cast_slice(&walks[done..][..count]));
                    count * stride
                })?;
            output.notes.sort_by_cached_key(|note| note.number);
            let mut notes = &output.notes[..];
            for (number, &[legs, steps]) in output.outcomes.iter().enumerate() {
                sightings.clear();
                sightings.extend(
                    take_all(&mut notes, number as u32, |note| note.number).iter().map(|note| note.sighting),
                );
                take(places[done + number], &output.items[number * stride..][..steps as usize], &sightings);
                all_legs += u64::from(legs);
            }
            done += output.outcomes.len();
        }
        Ok(all_legs)
    }

    fn evaluate(
        &self,
        world: &World,
        candidates: &[Candidate],
        take: &mut dyn FnMut(usize, Vec<Vertex>),
    ) -> Result<()> {
        let mut done = 0;
        while done < candidates.len() {
            let (requests, steps) = pack(&candidates[done..]);
            let mut output: Output<Vertex, Wall> =
                self.run(world, (EVALUATING, requests.len()), VERTICES, |tracer, count| {
                    let places = requests.get(count).map_or(steps.len(), |next| next.first as usize);
                    tracer.write(REQUESTS, cast_slice(&requests[..count]));
                    tracer.write(SEQUENCES, cast_slice(&steps[..places]));
                    places
                })?;
            output.notes.sort_unstable_by_key(|wall| (wall.number, wall.leg, wall.order));
            let mut walls = &output.notes[..];
            for (number, &[legs, _]) in output.outcomes.iter().enumerate().filter(|(_, [legs, _])| *legs > 0)
            {
                let mut vertices = Vec::with_capacity(legs as usize);
                for (leg, end) in (0..legs).zip(&output.items[requests[number].first as usize..]) {
                    let crossed = take_all(&mut walls, (number as u32, leg), |wall| (wall.number, wall.leg));
                    vertices.extend(crossed.iter().map(|wall| wall.vertex).chain([*end]));
                }
                take(done + number, vertices);
            }
            done += output.outcomes.len();
        }
        Ok(())
    }
}

/// As many of the candidates as one batch holds, and all their steps. Each one's end reads as a mirror.
fn pack(candidates: &[Candidate]) -> (Vec<Request>, Vec<Step>) {
    let (mut requests, mut steps) = (Vec::new(), Vec::new());
    for candidate in candidates.iter().take(MOST_SAMPLES) {
        if !requests.is_empty() && steps.len() + candidate.steps.len() >= CANDIDATE_PLACES {
            break;
        }
        let [start, end] = candidate.ends;
        requests.push(Request { start, first: steps.len() as u32, end, count: candidate.steps.len() as u32 });
        steps.extend(candidate.steps.iter().copied().chain([Step::mirror(NONE)]));
    }
    (requests, steps)
}
