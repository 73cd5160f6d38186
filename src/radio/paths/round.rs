//! One round of the search for some receivers: their walks, and then their links' candidates, the likeliest first.

use std::sync::Arc;

use rayon::prelude::*;

use super::evaluate::{Candidate, route, sequence_of};
use super::hull::over_the_top;
use super::join::{Joint, joints, straight_on};
use super::kernels::{Kernels, evaluate_all};
use super::link::Link;
use super::plan::Plan;
use super::ports::{Ports, power};
use super::records::{RECEIVING, TRANSMITTING};
use super::sequence::{Sequence, Step, reversed};
use super::sightings::{Illuminations, Walker, harvest};
use super::variants::variants;
use super::world::{End, World};
use crate::Result;
use crate::math::NONE;
use crate::physics::antenna::Antenna;
use crate::radio::field::vertex::Vertex;
use crate::scene::{Radio, Transmitter};

/// Most edges are hidden from an antenna that has not sighted them, so those must promise this much more.
const STRAIGHT_DOUBT: f32 = 30.0;
/// A link tries this many joints before it looks again at how much power it has, and then four times as many.
const FIRST_JOINTS: usize = 128;

/// A receiver's part of the search.
pub(super) struct Receiver {
    pub index: usize,
    pub end: End,
    /// As it would send.
    pub antenna: Transmitter,
    pub illuminations: Illuminations,
    /// One for each transmitter.
    pub links: Vec<Link>,
    /// Its new paths of note in its last round.
    pub news: usize,
}

impl Receiver {
    pub fn new(index: usize, end: End, antenna: Transmitter, transmitters: usize) -> Self {
        let links = (0..transmitters).map(|_| Link::default()).collect();
        Self { index, end, antenna, illuminations: Illuminations::default(), links, news: 0 }
    }

    /// Frees what only a further round would need.
    pub fn close(&mut self) {
        self.illuminations = Illuminations::default();
        self.links.iter_mut().for_each(Link::forget);
    }
}

/// What all receivers share in a round.
pub(super) struct Round<'a> {
    pub world: &'a World,
    pub kernels: &'a dyn Kernels,
    pub radio: &'a Radio,
    pub plan: &'a Plan,
    pub number: u32,
    pub senders: &'a [Antenna],
    /// The peak gain of a receiver's element.
    pub receiver_gain: f32,
    pub sent: &'a [Illuminations],
    /// For each receiver, those near it; and for each of those and each transmitter, its best sequences.
    pub neighbours: &'a [Vec<u32>],
    pub offers: &'a [Vec<Arc<[Sequence]>>],
}

/// A link while its candidates are tried.
struct Trial<'a> {
    link: &'a mut Link,
    ends: [&'a End; 2],
    ports: Ports<'a>,
    ways: [&'a Illuminations; 2],
    /// The weakest first.
    joints: Vec<Joint<'a>>,
    /// The candidates that it may still try.
    budget: usize,
}

impl Round<'_> {
    /// Returns the number of legs walked.
    pub fn search(&self, receivers: &mut [&mut Receiver]) -> Result<u64> {
        let legs = self.walk(receivers)?;
        let elements: Vec<_> =
            receivers.iter().map(|receiver| self.world.element(&receiver.antenna)).collect();
        let mut trials = Vec::new();
        for (Receiver { index, end, illuminations, links, .. }, element) in
            receivers.iter_mut().map(|receiver| &mut **receiver).zip(&elements)
        {
            for (transmitter, link) in links.iter_mut().enumerate() {
                let ends = [&self.world.ends[TRANSMITTING as usize][transmitter], &*end];
                let offered = self.neighbours[*index]
                    .iter()
                    .filter_map(|&other| self.offers[other as usize].get(transmitter));
                let grounds = ends
                    .iter()
                    .filter(|end| end.ground != NONE)
                    .map(|end| [Step::mirror(end.ground)][..].into());
                let is_first = self.number == 0 && self.world.setup.diffraction == 1;
                for steps in [Sequence::new()]
                    .into_iter()
                    .chain(is_first.then(|| over_the_top(self.world, ends.map(|end| end.position))))
                    .chain(grounds)
                    .chain(offered.flat_map(|offer| offer.iter().cloned()))
                {
                    link.propose(steps);
                }
                let (ports, budget) = (
                    Ports::new(self.radio, &self.senders[transmitter], element),
                    self.plan.candidates(self.number),
                );
                trials.push(Trial {
                    link,
                    ends,
                    ports,
                    ways: [&self.sent[transmitter], illuminations],
                    joints: Vec::new(),
                    budget,
                });
            }
        }
        self.try_queued(&mut trials)?;
        trials.par_iter_mut().for_each(|trial| trial.join(self.world));
        self.try_queued(&mut trials)?;
        let mut count = FIRST_JOINTS;
        while trials.iter_mut().fold(false, |any, trial| trial.queue_joints(count) | any) {
            self.try_queued(&mut trials)?;
            count *= 4;
        }
        // Each pass goes one step farther from what the walks found.
        while self.queue_variants(&mut trials)? {
            self.try_queued(&mut trials)?;
        }
        drop(trials);
        for receiver in receivers {
            receiver.news = receiver
                .links
                .iter_mut()
                .map(|link| link.end_round(self.plan.most_paths, self.plan.remembers))
                .sum();
            receiver.illuminations.merits.clear();
            for (steps, share) in receiver.links.iter().flat_map(Link::shares) {
                receiver.illuminations.credit(&reversed(steps).collect::<Sequence>(), share);
            }
            if !self.plan.remembers {
                receiver.illuminations = Illuminations::default();
            }
        }
        Ok(legs)
    }

    fn walk(&self, receivers: &mut [&mut Receiver]) -> Result<u64> {
        let launch = |end: End| self.plan.launch(self.world, RECEIVING, &end, self.number);
        let antennas: Vec<_> = receivers
            .iter()
            .map(|receiver| Walker {
                launch: launch(receiver.end),
                known: &receiver.illuminations,
                least: receiver
                    .links
                    .iter()
                    .zip(self.senders)
                    .map(|(link, sender)| link.least_promise(sender.gain * self.receiver_gain))
                    .collect(),
            })
            .collect();
        let most = self.plan.most_ways[RECEIVING as usize];
        let (harvests, legs) = harvest((self.world, self.kernels), &antennas, most)?;
        for (receiver, harvest) in receivers.iter_mut().zip(harvests) {
            receiver.illuminations.learn(harvest.illuminations, most, &launch(receiver.end));
            for ((transmitter, _), steps) in harvest.proposals {
                receiver.links[transmitter as usize].propose(reversed(&steps).collect());
            }
        }
        Ok(legs)
    }

    fn try_queued(&self, trials: &mut [Trial]) -> Result<()> {
        let (owners, candidates) = candidates(trials, |link| {
            // Sums of powers depend on their order, which must not depend on the threads.
            link.queue.sort_by_cached_key(|steps| super::sequence::key(steps));
            std::mem::take(&mut link.queue)
        });
        let weigh = |place: usize, vertices: Vec<Vertex>| {
            Some((sequence_of(self.world, &vertices), trials[owners[place]].power(self.world, &vertices)?))
        };
        for (place, (steps, power)) in evaluate_all((self.world, self.kernels), &candidates, weigh)? {
            trials[owners[place]].link.accept(steps, power);
        }
        Ok(())
    }

    /// Returns whether there are any.
    fn queue_variants(&self, trials: &mut [Trial]) -> Result<bool> {
        let (owners, candidates) =
            candidates(trials, |link| link.take_unvaried().map(Sequence::from).collect());
        let vary = |place: usize, vertices: Vec<Vertex>| {
            let ends = trials[owners[place]].ends;
            Some(variants(
                self.world,
                ends[0].position,
                ends.map(|end| end.ground),
                &candidates[place].steps,
                &vertices,
            ))
        };
        let mut any = false;
        for (place, sequences) in evaluate_all((self.world, self.kernels), &candidates, vary)? {
            sequences.into_iter().for_each(|steps| any |= trials[owners[place]].link.propose(steps));
        }
        Ok(any)
    }
}

/// The sequences that `take` gives for each link, and the place of each one's trial.
fn candidates(
    trials: &mut [Trial],
    take: impl Fn(&mut Link) -> Vec<Sequence>,
) -> (Vec<usize>, Vec<Candidate>) {
    let of_trial = |(owner, trial): (usize, &mut Trial)| {
        let ends = trial.ends.map(|end| end.position);
        take(trial.link).into_iter().map(move |steps| (owner, Candidate { ends, steps }))
    };
    trials.iter_mut().enumerate().flat_map(of_trial).unzip()
}

impl Trial<'_> {
    fn least_joint(&self) -> f32 {
        self.link.least_promise(self.ports.peak_gain())
    }

    fn join(&mut self, world: &World) {
        let least = self.least_joint();
        for (side, (ways, other)) in self.ways.into_iter().zip(self.ends.into_iter().rev()).enumerate() {
            for steps in straight_on(world, ways, other.position, least * STRAIGHT_DOUBT) {
                self.link.propose(if side == 0 { steps } else { reversed(&steps).collect() });
            }
        }
        self.joints = joints(world, self.ways[0], self.ways[1], least);
        self.joints.sort_unstable_by_key(Joint::rank);
    }

    /// Queues up to `count` that are new, and returns whether it found any.
    fn queue_joints(&mut self, count: usize) -> bool {
        let least = self.least_joint();
        while self.link.queue.len() < count.min(self.budget)
            && let Some(joint) = self.joints.pop().filter(|joint| joint.power >= least)
        {
            self.link.propose(joint.sequence());
        }
        self.budget -= self.link.queue.len();
        !self.link.queue.is_empty()
    }

    /// Over that of free space at a metre.
    fn power(&self, world: &World, vertices: &[Vertex]) -> Option<f32> {
        let sent = self.ports.send(vertices[0].arriving);
        let field = route(world, self.ends.map(|end| end.position), vertices)?.carry(sent);
        let length: f32 = vertices.iter().map(Vertex::span).sum();
        Some(power(self.ports.receive(&field, vertices.last()?.arriving)) / (length * length))
            .filter(|power| power.is_finite())
    }
}
