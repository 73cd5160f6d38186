//! The search for every link's sequences, in rounds of ever more walks, until they stop paying.

use std::sync::Arc;

use rayon::prelude::*;

use super::kernels::Kernels;
use super::link::Link;
use super::plan::Plan;
use super::ports::senders;
use super::records::{RECEIVING, TRANSMITTING};
use super::round::{Receiver, Round};
use super::sequence::Sequence;
use super::sightings::{Illuminations, Walker, harvest};
use super::world::{End, World};
use crate::Result;
use crate::physics::antenna::Antenna;
use crate::scene::{Radio, Settings, Transmitter};

/// A round pays a link if it adds this share of its power, and the link is left after so many in a row that do not.
/// Whoever sets a limit is ready to wait for less.
const PAYING: (f32, u32) = (0.01, 2);
const PAYING_WITHOUT_EDGES: (f32, u32) = (0.01, 1);
const PAYING_WITH_LIMIT: (f32, u32) = (1e-4, 3);
/// A link with no path at all is given this many more rounds.
const PATIENCE: u32 = 2;
/// Without diffraction paths are few, and all are wanted. A round then pays every link if it adds this share to their number.
const PAYING_NEWS: f64 = 0.004;
/// With no limit set, a search that still pays ends after this many rounds.
const MOST_ROUNDS: u32 = 8;
/// A receiver tries the paths of those that are this near it along a space-filling curve.
const NEIGHBOURS: usize = 2;

pub(crate) struct Search {
    pub(super) plan: Plan,
    pub(super) senders: Vec<Antenna>,
    pub(super) receiver_gain: f32,
    pub(super) receivers: Vec<Receiver>,
    pub(super) sent: Vec<Illuminations>,
    neighbours: Vec<Vec<u32>>,
    offers: Vec<Vec<Arc<[Sequence]>>>,
    paying: (f32, u32),
    most_rounds: u32,
    /// The round, and the antenna whose turn it is in that: transmitters first, and then the receivers that are left.
    round: u32,
    next: usize,
    is_done: bool,
    /// So far, and in the rounds that have ended.
    pub walks: u64,
    pub walks_of_rounds: u64,
    pub legs: u64,
}

impl Search {
    /// `antennas` are those of the world's receivers.
    pub fn new(
        world: &World,
        radio: &Radio,
        settings: &Settings,
        antennas: impl Iterator<Item = Transmitter>,
    ) -> Self {
        let [transmitters, receivers] = &world.ends;
        let receiver = |(index, antenna)| Receiver::new(index, receivers[index], antenna, transmitters.len());
        Self {
            plan: Plan::new(world, settings),
            senders: senders(world, radio),
            receiver_gain: world.element(&radio.receiving.antenna_at(world.origin, None)).gain,
            receivers: antennas.enumerate().map(receiver).collect(),
            sent: transmitters.iter().map(|_| Illuminations::default()).collect(),
            neighbours: neighbours(receivers),
            offers: vec![Vec::new(); receivers.len()],
            paying: match (settings.effort_given, world.setup.diffraction) {
                (true, _) => PAYING_WITH_LIMIT,
                (false, 0) => PAYING_WITHOUT_EDGES,
                _ => PAYING,
            },
            most_rounds: if settings.effort_given { u32::MAX } else { MOST_ROUNDS },
            round: 0,
            next: 0,
            is_done: false,
            walks: 0,
            walks_of_rounds: 0,
            legs: 0,
        }
    }

    pub fn is_done(&self) -> bool {
        self.is_done
    }

    /// Whether every link has had a round.
    pub fn has_begun(&self) -> bool {
        self.round > 0
    }

    /// A guess at the share of the work that is done.
    pub fn fraction(&self) -> f64 {
        let within = self.next as f64 / (self.sent.len() + self.receivers.len()) as f64;
        1.0 - 0.7f64.powf(f64::from(self.round) + within)
    }

    /// Does a transmitter's part of the round, or that of a few receivers.
    ///
    /// If it fails, it can be done again on other kernels.
    pub fn advance(&mut self, (world, kernels): (&World, &dyn Kernels), radio: &Radio) -> Result<()> {
        match self.next.checked_sub(self.sent.len()) {
            None => self.walk_from_transmitter((world, kernels))?,
            Some(first) => self.search_receivers((world, kernels), radio, first)?,
        }
        if self.next == self.sent.len() + self.receivers.len() {
            self.end_round(world);
        }
        Ok(())
    }

    fn walk_from_transmitter(&mut self, (world, kernels): (&World, &dyn Kernels)) -> Result<()> {
        let (index, most) = (self.next, self.plan.most_ways[TRANSMITTING as usize]);
        let launch =
            self.plan.launch(world, TRANSMITTING, &world.ends[TRANSMITTING as usize][index], self.round);
        let gain = self.senders[index].gain * self.receiver_gain;
        let least = self.receivers.iter().map(|receiver| receiver.links[index].least_promise(gain)).collect();
        self.sent[index].merits.clear();
        for (steps, share) in self.receivers.iter().flat_map(|receiver| receiver.links[index].shares()) {
            self.sent[index].credit(steps, share);
        }
        let (harvests, legs) =
            harvest((world, kernels), &[Walker { launch, known: &self.sent[index], least }], most)?;
        for harvest in harvests {
            self.sent[index].learn(harvest.illuminations, most, &launch);
            for ((receiver, _), steps) in harvest.proposals {
                let receiver = &mut self.receivers[receiver as usize];
                if is_open(receiver, self.paying.1) {
                    receiver.links[index].propose(steps);
                }
            }
        }
        (self.next, self.walks, self.legs) =
            (index + 1, self.walks + u64::from(launch.count), self.legs + legs);
        Ok(())
    }

    fn search_receivers(
        &mut self,
        (world, kernels): (&World, &dyn Kernels),
        radio: &Radio,
        first: usize,
    ) -> Result<()> {
        /// Enough groups for each thread that the last to end keeps the others waiting little.
        const GROUPS_PER_THREAD: usize = 8;

        let Self { plan, senders, sent, neighbours, offers, receivers, .. } = self;
        let walks = plan.walks(RECEIVING, self.round);
        let work = walks as usize * sent.len();
        let group = (kernels.batch() / work).max(1);
        let groups = (GROUPS_PER_THREAD * 4096 / (work * group)).clamp(2, GROUPS_PER_THREAD)
            * rayon::current_num_threads();
        let round = Round {
            world,
            kernels,
            radio,
            plan,
            number: self.round,
            senders,
            receiver_gain: self.receiver_gain,
            sent,
            neighbours,
            offers,
        };

        let open = receivers[first..].iter_mut().filter(|receiver| is_open(receiver, self.paying.1));
        let mut chosen = Vec::from_iter(open.take(groups * group));
        let legs = chosen
            .par_chunks_mut(group)
            .with_max_len(1)
            .map(|group| round.search(group))
            .sum::<Result<u64>>();
        let (count, last) =
            (chosen.len(), chosen.last().filter(|_| chosen.len() == groups * group).map(|last| last.index));
        self.legs += legs?;
        self.walks += count as u64 * walks;
        self.next = self.sent.len() + last.map_or(self.receivers.len(), |last| last + 1);
        Ok(())
    }

    fn end_round(&mut self, world: &World) {
        let (least_gain, idle_rounds) = self.paying;
        let news: usize = self.receivers.iter_mut().map(|receiver| std::mem::take(&mut receiver.news)).sum();
        let paths: usize = self.links().map(|link| link.found.len()).sum();
        let all_pay = world.setup.diffraction == 0 && news as f64 > PAYING_NEWS * paths as f64;
        for receiver in self.receivers.iter_mut().filter(|receiver| is_open(receiver, idle_rounds)) {
            for link in &mut receiver.links {
                let pays =
                    all_pay || link.gain > least_gain || (link.found.is_empty() && self.round < PATIENCE);
                link.idle_rounds = if pays { 0 } else { link.idle_rounds + 1 };
            }
            self.offers[receiver.index] = receiver.links.iter().map(Link::offer).collect();
            if !is_open(receiver, idle_rounds) {
                receiver.close();
            }
        }
        (self.round, self.next, self.walks_of_rounds) = (self.round + 1, 0, self.walks);
        self.is_done = !self.receivers.iter().any(|receiver| is_open(receiver, idle_rounds))
            || self.round == self.most_rounds;
    }

    pub(super) fn links(&self) -> impl Iterator<Item = &Link> {
        self.receivers.iter().flat_map(|receiver| &receiver.links)
    }
}

fn is_open(receiver: &Receiver, idle_rounds: u32) -> bool {
    receiver.links.iter().any(|link| link.idle_rounds < idle_rounds)
}

fn neighbours(ends: &[End]) -> Vec<Vec<u32>> {
    let reach = ends.iter().map(|end| end.position.abs().max_element()).fold(1e-9, f32::max);
    // Morton's order: the bits of the three coordinates, interleaved.
    let code = |end: &End| {
        let cell = ((0.5 + 0.5 * end.position / reach) * 2_097_151.0).as_uvec3();
        (0..63).fold(0u64, |code, bit| code | u64::from(cell[bit % 3] >> (bit / 3) & 1) << bit)
    };
    let mut order = Vec::from_iter(0..ends.len() as u32);
    order.sort_by_cached_key(|&index| code(&ends[index as usize]));
    let mut lists = vec![Vec::new(); ends.len()];
    for (place, &index) in order.iter().enumerate() {
        let near = &order[place.saturating_sub(NEIGHBOURS)..order.len().min(place + NEIGHBOURS + 1)];
        lists[index as usize] = near.iter().copied().filter(|&other| other != index).collect();
    }
    lists
}
