//! Finds the sequences that have paths in only a small part of the map, which probes would miss.
//!
//! Rays go on from the edges that have served so far, through mirrors. Where one crosses the map there is a path.

use glam::UVec4;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::grid::{Grid, Site, crossings};
use super::list::{Entry, Growing, slot};
use super::probe::Probe;
use super::source::{Listener, Source};
use crate::geometry::ray::Ray;
use crate::geometry::records::Segment;
use crate::math::NONE;
use crate::math::quasirandom::point;
use crate::math::random::{hash, uniform, unit};
use crate::radio::paths::records::Launch;
use crate::radio::paths::sequence::{Sequence, Step, key};
use crate::radio::paths::walk::{bounce, start};

/// The share of the rays that set out from the antenna; and of the others, that which goes by merit.
const DIRECT_SHARE: f32 = 0.1;
const MERITED_SHARE: f64 = 0.7;
/// A path must have this share of the power at its tile's weakest probe.
const LEAST_SHARE: f32 = 0.04;
/// Less is expected of it than of a probe's, since few points will have it.
const SELDOM: f32 = 0.5;
/// A task has no more rays than this.
const TASK: u32 = 4096;

#[derive(Default)]
pub(super) struct Catch {
    /// Each with its slot.
    pub entries: Vec<(usize, Entry)>,
    pub legs: u64,
    pub solved: u64,
}

pub(super) struct Spray<'a> {
    pub source: Source<'a>,
    pub site: Site<'a>,
    pub grid: &'a Grid,
    pub lists: &'a Growing,
}

impl Spray<'_> {
    pub fn run(&self, launch: Launch) -> Vec<Catch> {
        let count = ((1.0 - DIRECT_SHARE) * launch.count as f32) as u32;
        let mut launches =
            self.source.ways.walked.onward(self.source.world, Launch { count, ..launch }, MERITED_SHARE);
        let rest = launch.count.saturating_sub(launches.iter().map(|(launch, _)| launch.count).sum());
        launches.push((Launch { count: rest, ..launch }, &[]));
        let tasks = launches.into_iter().flat_map(|(launch, before)| {
            let part = move |done| Launch {
                first: launch.first + done,
                count: TASK.min(launch.count - done),
                ..launch
            };
            (0..launch.count).step_by(TASK as usize).map(move |done| (part(done), before))
        });
        let run = |listener: &mut Listener, (launch, before)| self.task(listener, &launch, before);
        Vec::from_iter(tasks).into_par_iter().map_init(|| Listener::new(&self.source), run).collect()
    }

    fn task(&self, listener: &mut Listener, launch: &Launch, before: &[Step]) -> Catch {
        let (world, gain) = (self.source.world, self.source.ports(listener).peak_gain());
        let (mut catch, mut tried, mut steps) = (Catch::default(), FxHashSet::default(), Vec::new());
        for index in launch.first..launch.first + launch.count {
            steps.clear();
            steps.extend_from_slice(before);
            let Some(mut state) = start(world, launch, unit(point(index, launch.scramble)), &mut steps)
            else {
                continue;
            };
            loop {
                catch.legs += 1;
                let hit =
                    Ray::new(state.origin, state.direction).first_hit(&world.geometry, world.setup.reach);
                let leg = Segment {
                    origin: state.origin,
                    length: hit.distance,
                    direction: state.direction,
                    start: hit.triangle,
                };
                for (depth, floor, shares) in crossings(self.site, &leg).filter(|_| !steps.is_empty()) {
                    let (tile, key) = (self.grid.tile_at(floor, shares), key(&steps));
                    let power = gain * state.strength_at(depth) / (state.travelled + depth).powi(2);
                    let least = [false, true]
                        .into_iter()
                        .filter_map(|is_roofed| self.lists.least(slot(tile, is_roofed)));
                    if least.reduce(f32::min).is_none_or(|least| power >= LEAST_SHARE * least)
                        && !self.lists.has(tile, key)
                        && tried.insert((tile, key))
                    {
                        catch.solved += 1;
                        catch.entries.extend(self.entry(listener, (floor, shares), (steps[..].into(), key)));
                    }
                }
                let depth = steps.len() as u32 + state.walls + (launch.depth - before.len() as u32);
                let draw = uniform(hash(UVec4::new(index, depth, launch.scramble.z, launch.scramble.w)).x);
                if hit.triangle == NONE
                    || hit.distance == 0.0
                    || depth >= world.setup.max_depth
                    || !bounce(world, &mut state, &leg, draw, &mut steps)
                {
                    break;
                }
            }
        }
        catch
    }

    /// None unless it has a path of note there.
    fn entry(
        &self,
        listener: &mut Listener,
        (floor, shares): (usize, glam::DVec2),
        (steps, key): (Sequence, u64),
    ) -> Option<(usize, Entry)> {
        let end = self.source.world.end_at(self.site.at(floor, shares));
        listener.move_to(&self.source, &end);
        let mut probe = Probe::new(self.source, listener, end, 0.0);
        probe.solve(&steps, key, true)?;
        let slot = slot(self.grid.tile_at(floor, shares), self.site.is_roofed(end.position));
        let share = self.lists.least(slot).map_or(1.0, |least| (probe.power / least).min(1.0));
        let entry = probe.found.pop()?.entry;
        (share >= LEAST_SHARE).then(|| (slot, Entry { share, power: SELDOM * entry.power, ..entry }))
    }
}
