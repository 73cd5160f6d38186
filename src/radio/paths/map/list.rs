//! The sequences that have had a path in each tile: as they are learned, and as a map's points read them.

use std::cmp::Reverse;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::grid::Grid;
use crate::radio::paths::sequence::{Sequence, Step, key};
use crate::radio::paths::world::World;

/// A list keeps this many, by their shares of a probe's power.
const MOST_ENTRIES: usize = 1024;
/// The share of its power in a neighbour that is expected of a sequence.
const BORROWED: f32 = 0.3;
/// Members of a family are expected to be as strong as its best, if they have been within this factor of that.
const KINDRED: f32 = 4.0;
/// The least that a level mirror's normal rises.
const LEVEL: f32 = 0.98;

#[derive(Clone)]
pub(super) struct Entry {
    pub steps: Sequence,
    pub key: u64,
    /// The most that it has had at a probe: over that of free space at a metre, and over the probe's.
    pub power: f32,
    pub share: f32,
}

/// Of the part of a tile that is in the open, or of that under a roof. The two have little in common.
#[derive(Clone, Default)]
pub(super) struct List {
    /// The strongest first.
    pub entries: Vec<Entry>,
    /// Those that both a probe and the transmitter see.
    domes: Vec<u32>,
    summary: Summary,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    pub probes: u32,
    /// The power at the weakest probe that any path reached, or 0.
    pub least: f32,
    /// The mean square of the share of their power that the latest probes have found on no list nearby.
    missing: f32,
}

/// What has been found for one list.
#[derive(Default)]
pub(super) struct News {
    pub entries: Vec<Entry>,
    pub domes: Vec<u32>,
    /// If a probe has found it: its power, and the share of that which was on no list nearby.
    pub probe: Option<(f32, f32)>,
}

/// The place of a tile's list among all.
pub(super) fn slot(tile: usize, is_roofed: bool) -> usize {
    2 * tile + usize::from(is_roofed)
}

fn united(mut domes: Vec<u32>) -> Vec<u32> {
    domes.sort_unstable();
    domes.dedup();
    domes
}

impl List {
    fn learn(&mut self, News { entries: found, domes, probe }: News) {
        let summary = &mut self.summary;
        summary.probes += u32::from(probe.is_some());
        match probe.filter(|&(power, _)| power > 0.0) {
            Some((power, missing)) if summary.least == 0.0 => {
                (summary.least, summary.missing) = (power, missing * missing)
            }
            Some((power, missing)) => {
                (summary.least, summary.missing) =
                    (summary.least.min(power), 0.5 * (summary.missing + missing * missing));
            }
            None => {}
        }
        self.domes = united([std::mem::take(&mut self.domes), domes].concat());
        let entries = &mut self.entries;
        entries.extend(found);
        entries.sort_by_key(|entry| (entry.key, Reverse(entry.power.to_bits())));
        entries.dedup_by(|later, first| {
            let is_same = later.key == first.key;
            first.share = first.share.max(f32::from(is_same) * later.share);
            is_same
        });
        if entries.len() > MOST_ENTRIES {
            entries.sort_by_key(|entry| Reverse(entry.share.to_bits()));
            entries.truncate(MOST_ENTRIES);
        }
        entries.sort_by_key(|entry| Reverse(entry.power.to_bits()));
        entries.shrink_to_fit();
    }
}

/// One transmitter's lists, by slot, while it learns.
pub(super) struct Growing {
    pub lists: Vec<List>,
    /// For each sequence that a tile has had, a number that is made of the two.
    known: FxHashSet<u64>,
}

fn pairing(tile: usize, key: u64) -> u64 {
    key.wrapping_add((tile as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

impl Growing {
    pub fn new(grid: &Grid) -> Self {
        Self { lists: vec![List::default(); 2 * grid.tiles()], known: FxHashSet::default() }
    }

    /// The power at its weakest probe, if any has been reached.
    pub fn least(&self, slot: usize) -> Option<f32> {
        Some(self.lists[slot].summary.least).filter(|&least| least > 0.0)
    }

    pub fn has(&self, tile: usize, key: u64) -> bool {
        self.known.contains(&pairing(tile, key))
    }

    /// No slot may come twice.
    pub fn learn(&mut self, news: Vec<(usize, News)>) {
        for (slot, news) in &news {
            self.known.extend(news.entries.iter().map(|entry| pairing(slot / 2, entry.key)));
        }
        let taken = Vec::from_iter(
            news.into_iter().map(|(slot, news)| (slot, std::mem::take(&mut self.lists[slot]), news)),
        );
        let learn = |(slot, mut list, news): (usize, List, News)| {
            list.learn(news);
            (slot, list)
        };
        let lists: Vec<_> = taken.into_par_iter().map(learn).collect();
        lists.into_iter().for_each(|(slot, list)| self.lists[slot] = list);
    }
}

/// Sequences that differ only in level mirrors are of one family. Over a ground their waves may all but cancel, so
/// a point draws them together.
pub(super) fn family(world: &World, steps: &[Step]) -> u32 {
    let is_level = |step: &Step| step.is_mirror() && world.mirrors[step.first as usize].plane.z.abs() > LEVEL;
    (key(&Sequence::from_iter(steps.iter().copied().filter(|step| !is_level(step)))) >> 32) as u32
}

#[derive(Clone, Copy)]
pub(super) struct Listed {
    /// What is expected of it.
    pub power: f32,
    pub family: u32,
    /// Among the sequences.
    pub place: u32,
}

/// A tile's list, with those of its neighbours merged in.
#[derive(Default)]
pub(super) struct Merged {
    /// The strongest first.
    pub entries: Box<[Listed]>,
    pub domes: Box<[u32]>,
    pub summary: Summary,
    /// About the share by which a point's power may be off, for what the list lacks.
    pub doubt: f32,
}

/// One transmitter's.
pub(super) struct Lists {
    /// With their keys.
    pub sequences: Vec<(Sequence, u64)>,
    pub slots: Vec<Merged>,
}

impl Lists {
    /// `missing` is the mean of the summaries', which a tile's own few probes know only roughly.
    pub fn new(world: &World, grid: &Grid, Growing { mut lists, known }: Growing, missing: f32) -> Self {
        drop(known);
        let (mut sequences, mut places) = (Vec::new(), FxHashMap::default());
        let mut listed = |Entry { steps, key, power, .. }| {
            let (family, place) = *places.entry(key).or_insert_with(|| {
                let family = family(world, &steps);
                sequences.push((steps, key));
                (family, sequences.len() as u32 - 1)
            });
            Listed { power, family, place }
        };
        let entries = lists
            .iter_mut()
            .map(|list| Vec::from_iter(std::mem::take(&mut list.entries).into_iter().map(&mut listed)));
        let own = Vec::from_iter(entries);
        let merge = |place: usize| {
            let (tile, is_roofed) = (place / 2, place % 2 == 1);
            let mut others = Vec::from_iter(grid.neighbours(tile).map(|other| slot(other, is_roofed)));
            let near = Vec::from_iter(others.iter().chain([&place]).map(|&other| &lists[other]));
            // An arcade is lit as its street is.
            if !is_roofed || near.iter().any(|list| list.summary.least > 0.0) {
                others.push(slot(tile, !is_roofed));
            }
            let borrowed = others.into_iter().flat_map(|other| &own[other]);
            let borrowed = borrowed.map(|entry| Listed { power: BORROWED * entry.power, ..*entry });
            let reached = near.iter().map(|list| list.summary).filter(|summary| summary.least > 0.0);
            let (sum, count) =
                reached.fold((3.0 * missing, 3.0), |(sum, count), own| (sum + own.missing, count + 1.0));
            Merged {
                entries: in_order(own[place].iter().copied().chain(borrowed).collect()),
                domes: united(near.iter().flat_map(|list| &list.domes).copied().collect()).into(),
                summary: lists[place].summary,
                doubt: (sum / count).sqrt(),
            }
        };
        let slots: Vec<_> = (0..own.len()).into_par_iter().map(merge).collect();
        Self { sequences, slots }
    }
}

/// Each once, the strongest first, with kindred next to one another.
fn in_order(mut entries: Vec<Listed>) -> Box<[Listed]> {
    let falling = |first: u32, power: f32| u64::from(first) << 32 | u64::from(!power.to_bits());
    entries.sort_unstable_by_key(|entry| falling(entry.place, entry.power));
    entries.dedup_by_key(|entry| entry.place);
    entries.sort_unstable_by_key(|entry| falling(entry.family, entry.power));
    for family in entries.chunk_by_mut(|a, b| a.family == b.family) {
        let best = family[0].power;
        family.iter_mut().filter(|entry| KINDRED * entry.power >= best).for_each(|entry| entry.power = best);
    }
    entries.sort_unstable_by_key(|entry| (!entry.power.to_bits(), entry.family, entry.place));
    entries.into()
}
