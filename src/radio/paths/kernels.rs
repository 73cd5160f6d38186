//! The two jobs that a back end does for the search, and the CPU's way of doing them.

use rayon::prelude::*;

use super::evaluate::{Candidate, evaluate};
use super::records::{Launch, Sighting};
use super::sequence::Step;
use super::walk::walk;
use super::world::World;
use crate::Result;
use crate::radio::field::vertex::Vertex;

/// Is given the place of a walk's launch, its steps and its sightings.
pub(crate) type TakeWalk<'a> = dyn FnMut(usize, &[Step], &[Sighting]) + 'a;

/// Many threads call these at once. What they report may come in any order.
pub(crate) trait Kernels: Sync {
    /// The walks, or the candidates, that one call should be given.
    fn batch(&self) -> usize;

    /// Whether calls wait for one another, so that threads gain nothing by making them smaller.
    fn is_serial(&self) -> bool {
        false
    }

    /// Returns the number of legs.
    fn walk(&self, world: &World, launches: &[Launch], take: &mut TakeWalk) -> Result<u64>;

    /// `take` is given the place of each candidate that has a path, and its vertices.
    fn evaluate(
        &self,
        world: &World,
        candidates: &[Candidate],
        take: &mut dyn FnMut(usize, Vec<Vertex>),
    ) -> Result<()>;
}

pub(crate) struct Cpu;

impl Kernels for Cpu {
    fn batch(&self) -> usize {
        2048
    }

    fn walk(&self, world: &World, launches: &[Launch], take: &mut TakeWalk) -> Result<u64> {
        let (mut steps, mut sightings, mut legs) = (Vec::new(), Vec::new(), 0);
        for (place, launch) in launches.iter().enumerate() {
            for index in launch.first..launch.first + launch.count {
                steps.clear();
                sightings.clear();
                legs += u64::from(walk(world, launch, index, &mut steps, &mut sightings));
                take(place, &steps, &sightings);
            }
        }
        Ok(legs)
    }

    fn evaluate(
        &self,
        world: &World,
        candidates: &[Candidate],
        take: &mut dyn FnMut(usize, Vec<Vertex>),
    ) -> Result<()> {
        let mut solved = Vec::new();
        for (place, candidate) in candidates.iter().enumerate() {
            if let Some(vertices) = evaluate(world, candidate, &mut solved) {
                take(place, vertices);
            }
        }
        Ok(())
    }
}

/// What `then` makes of each candidate that has a path, in the candidates' order.
pub(super) fn evaluate_all<T: Send>(
    (world, kernels): (&World, &dyn Kernels),
    candidates: &[Candidate],
    then: impl Fn(usize, Vec<Vertex>) -> Option<T> + Sync,
) -> Result<Vec<(usize, T)>> {
    let size = kernels.batch();
    let chunk = |(index, chunk): (usize, &[Candidate])| {
        let mut paths = Vec::new();
        kernels
            .evaluate(world, chunk, &mut |place, vertices| paths.push((index * size + place, vertices)))?;
        paths.sort_unstable_by_key(|(place, _)| *place);
        let kept = paths
            .into_par_iter()
            .with_min_len(512)
            .filter_map(|(place, vertices)| Some((place, then(place, vertices)?)));
        Ok(kept.collect::<Vec<_>>())
    };
    let chunks: Vec<_> = candidates.par_chunks(size).enumerate().map(chunk).collect::<Result<_>>()?;
    Ok(chunks.into_iter().flatten().collect())
}
