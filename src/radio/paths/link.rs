//! The sequences that one link has tried, and those that have a path.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::sequence::{Sequence, Step, key};

/// A path of under this share of its link's power is dropped: 60 dB.
pub(super) const WEAKEST_PATH: f32 = 1e-6;
/// The variants of a path with this share are tried.
const VARIED_PATH: f32 = 3e-3;
/// A sequence over edges is tried if it promises this share: 40 dB.
const PROMISING: f32 = 1e-4;
/// The most sequences that a link offers its neighbours.
const OFFERED: usize = 24;
/// Paths of at least this share count when a search asks whether it still finds any: 40 dB.
const NOTABLE_PATH: f32 = 1e-4;

pub(super) struct Found {
    pub steps: Sequence,
    /// Over that of free space at a metre.
    pub power: f32,
    /// Whether it is new in this round, and whether its variants have been queued.
    is_new: bool,
    is_varied: bool,
}

#[derive(Default)]
pub(super) struct Link {
    /// The strongest first, between rounds.
    pub found: Vec<Found>,
    pub power: f32,
    /// The keys of those found, and of all that were tried while there was room to remember them.
    known: FxHashSet<u64>,
    tried: FxHashSet<u64>,
    /// What the next evaluation is to try.
    pub queue: Vec<Sequence>,
    /// The power of the paths that it had no room for.
    pub dropped: f32,
    /// The share of its power that the last round found, and the rounds in a row that have not paid.
    pub gain: f32,
    pub idle_rounds: u32,
}

impl Link {
    /// Queues the sequence unless it has been tried, and tells whether it did.
    pub fn propose(&mut self, steps: Sequence) -> bool {
        let key = key(&steps);
        let is_new = !self.known.contains(&key) && self.tried.insert(key);
        self.queue.extend(is_new.then_some(steps));
        is_new
    }

    pub fn accept(&mut self, steps: Sequence, power: f32) {
        if power >= WEAKEST_PATH * self.power && power > 0.0 && self.known.insert(key(&steps)) {
            self.power += power;
            self.found.push(Found { steps, power, is_new: true, is_varied: false });
        }
    }

    /// The strong paths whose variants have not been asked for before.
    pub fn take_unvaried(&mut self) -> impl Iterator<Item = &[Step]> {
        let least = VARIED_PATH * self.power;
        let due = self.found.iter_mut().filter(move |path| path.power >= least && !path.is_varied);
        due.map(|path| {
            path.is_varied = true;
            &path.steps[..]
        })
    }

    /// Keeps the strongest `most` paths, and returns how many notable ones are new.
    pub fn end_round(&mut self, most: usize, remembers: bool) -> usize {
        self.found.sort_by(|a, b| b.power.total_cmp(&a.power));
        let strong = self.found.partition_point(|path| path.power >= WEAKEST_PATH * self.power);
        // What a forgetful link drops, it finds and drops again.
        let dropped: f32 = self.found[most.min(strong)..strong].iter().map(|path| path.power).sum();
        self.dropped = if remembers { self.dropped + dropped } else { self.dropped.max(dropped) };
        self.found.truncate(most.min(strong));
        self.found.shrink_to_fit();
        self.power = self.found.iter().map(|path| path.power).sum();
        let new = || self.found.iter().filter(|path| path.is_new).map(|path| path.power);
        self.gain = new().sum::<f32>() / self.power.max(f32::MIN_POSITIVE);
        let notable = new().filter(|&power| power >= NOTABLE_PATH * self.power).count();
        self.found.iter_mut().for_each(|path| path.is_new = false);
        if !remembers {
            self.forget();
        }
        notable
    }

    /// The least power that makes a sequence over edges worth trying, without the antennas' gain.
    pub fn least_promise(&self, peak_gain: f32) -> f32 {
        PROMISING * self.power / peak_gain
    }

    /// The paths that hold most of its power, each with its share.
    pub fn shares(&self) -> impl Iterator<Item = (&[Step], f32)> {
        let shares = self.found.iter().map(|path| (&path.steps[..], path.power / self.power));
        shares.take_while(|&(_, share)| share >= VARIED_PATH)
    }

    pub fn forget(&mut self) {
        self.tried = FxHashSet::default();
        self.known = self.found.iter().map(|path| key(&path.steps)).collect();
    }

    pub fn offer(&self) -> Arc<[Sequence]> {
        self.found.iter().take(OFFERED).map(|path| path.steps.clone()).collect()
    }
}
