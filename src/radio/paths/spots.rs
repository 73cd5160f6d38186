//! Maps from paths. A search at a few scouts learns what the transmitters light and which sequences matter where.
//! Each point of a cell is then a link of one short round, which starts from that.

use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DVec3, Vec3, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::diffuse::Scatterers;
use super::finish::Finished;
use super::kernels::Kernels;
use super::plan::Plan;
use super::ports::power;
use super::records::{RECEIVING, TRANSMITTING};
use super::round::{Receiver, Round};
use super::search::Search;
use super::sequence::{Sequence, key};
use super::world::{End, World};
use crate::Result;
use crate::math::complex::Complex;
use crate::scene::paths::mean::{lost_over_rectangle, mean_power};
use crate::scene::paths::turned;
use crate::scene::{Radio, Transmitter};

/// A point tries the best so many sequences of the scouts that are nearest to its own, down to this share of a link.
const POOLED_SEQUENCES: usize = 512;
const POOLED_SCOUTS: usize = 8;
const WEAKEST_POOLED: f32 = 1e-5;
/// Its own walks, unless the scene has no more facets than this. The scouts then find every sequence.
const WALKS: u64 = 64;
const FEW_FACETS: usize = 2;
/// The walks from each end that look for rough surfaces.
const SCATTERING_WALKS: usize = 128;

/// A point of a map, and the sides of the rectangle round it over which paths are averaged.
pub(crate) struct Spot {
    pub position: DVec3,
    pub sides: [DVec3; 2],
}

/// What the scouts have found.
pub(crate) struct Scouted {
    plan: Plan,
    /// By scout and transmitter.
    pools: Vec<Vec<Arc<[Sequence]>>>,
    /// The mean number of a link's paths.
    pub paths: usize,
}

impl Scouted {
    /// Whether links have more paths than a point tries.
    pub fn is_crowded(&self) -> bool {
        self.paths > 2 * POOLED_SEQUENCES
    }
}

impl Search {
    pub fn scouted(&self, world: &World) -> Scouted {
        let pools = |scout: &Receiver| {
            let mut near = Vec::from_iter(&self.receivers);
            near.sort_by_key(|other| other.end.exact.distance(scout.end.exact).to_bits());
            near.truncate(POOLED_SCOUTS);
            Vec::from_iter((0..self.senders.len()).map(|transmitter| pool(&near, transmitter)))
        };
        let walks = if world.facets <= FEW_FACETS { 0 } else { WALKS };
        Scouted {
            plan: self.plan.for_spots(walks),
            pools: self.receivers.par_iter().map(pools).collect(),
            paths: self.links().map(|link| link.found.len()).sum::<usize>() / self.links().count(),
        }
    }

    /// The path gain at each spot from each transmitter, and the number of legs walked.
    pub fn gains_at(
        &self,
        (world, kernels): (&World, &dyn Kernels),
        radio: &Radio,
        scouted: &Scouted,
        spots: &[Spot],
    ) -> Result<(Vec<f64>, u64)> {
        let walks = scouted.plan.walks(RECEIVING, 0) as usize;
        let shared = spots.len().div_ceil(4 * rayon::current_num_threads());
        let size = if kernels.is_serial() {
            kernels.batch() / 16
        } else {
            shared.min(kernels.batch() / walks.max(16))
        };
        let group = |spots| self.group((world, kernels), radio, scouted, spots);
        let groups: Vec<_> =
            spots.par_chunks(size.max(1)).with_max_len(1).map(group).collect::<Result<_>>()?;
        let legs = groups.iter().map(|group| group.1).sum();
        Ok((groups.into_iter().flat_map(|group| group.0).collect(), legs))
    }

    fn group(
        &self,
        (world, kernels): (&World, &dyn Kernels),
        radio: &Radio,
        scouted: &Scouted,
        spots: &[Spot],
    ) -> Result<(Vec<f64>, u64)> {
        let receiver = |(index, spot): (usize, &Spot)| {
            let antenna = radio.receiving.antenna_at(spot.position, radio.receiving.look_at);
            Receiver::new(index, world.end_at(spot.position), antenna, self.senders.len())
        };
        let mut receivers = Vec::from_iter(spots.iter().enumerate().map(receiver));
        let nearest = |own: &Receiver| {
            let distance = |scout: &&Receiver| scout.end.exact.distance_squared(own.end.exact).to_bits();
            Vec::from_iter(self.receivers.iter().min_by_key(distance).map(|scout| scout.index as u32))
        };
        let round = Round {
            world,
            kernels,
            radio,
            plan: &scouted.plan,
            number: 0,
            senders: &self.senders,
            receiver_gain: self.receiver_gain,
            sent: &self.sent,
            neighbours: &Vec::from_iter(receivers.iter().map(nearest)),
            offers: &scouted.pools,
        };
        let legs = round.search(&mut Vec::from_iter(&mut receivers))?;

        let mut gains = vec![0.0; spots.len() * self.senders.len()];
        for (transmitter, end) in world.ends[TRANSMITTING as usize].iter().enumerate() {
            // Each spot has scattering points of its own from both ends, so that their noise averages out.
            let scatterers = |own: &End| {
                let sender = End { scramble: own.scramble + 1, ..*end };
                let sent = Scatterers::new(world, TRANSMITTING, &sender, SCATTERING_WALKS)?;
                Some((Arc::new(sent), Scatterers::new(world, RECEIVING, own, SCATTERING_WALKS)?))
            };
            let channels = self.channels((world, kernels), radio, (transmitter, &scatterers), &receivers)?;
            for ((spot, receiver), (paths, _)) in spots.iter().zip(&receivers).zip(channels) {
                gains[receiver.index * self.senders.len() + transmitter] =
                    mean_over(radio, spot, [&radio.transmitters[transmitter], &receiver.antenna], &paths);
            }
        }
        Ok((gains, legs))
    }
}

fn pool(scouts: &[&Receiver], transmitter: usize) -> Arc<[Sequence]> {
    let mut shares = FxHashMap::default();
    for link in scouts.iter().map(|scout| &scout.links[transmitter]) {
        for path in link.found.iter().take_while(|path| path.power >= WEAKEST_POOLED * link.power) {
            shares.entry(key(&path.steps)).or_insert((0.0f32, &path.steps)).0 += path.power / link.power;
        }
    }
    let mut ranked = Vec::from_iter(shares);
    ranked.sort_unstable_by_key(|&(key, (share, _))| (std::cmp::Reverse(share.to_bits()), key));
    ranked.into_iter().take(POOLED_SEQUENCES).map(|(_, (_, steps))| steps.clone()).collect()
}

/// Each path is a plane wave across the spot's rectangle. Scattered ones have no steady phase, and add as powers.
fn mean_over(radio: &Radio, spot: &Spot, [sender, receiver]: [&Transmitter; 2], paths: &[Finished]) -> f64 {
    let [right, up] = spot.sides.map(|side| (PI / radio.wavelength() * side).as_vec3());
    let (mut waves, mut scattered) = (Vec::with_capacity(paths.len()), 0.0);
    for path in paths {
        let arrays = sender.array_factor(path.departure) * receiver.array_factor(-path.arriving);
        let fields: [Complex; 2] =
            path.gains.map(|gain| gain * arrays * turned(-path.length / radio.wavelength()));
        if path.is_scattered() {
            scattered += f64::from(power(fields));
        } else {
            let phases = Vec3::new(path.arriving.dot(right), path.arriving.dot(up), 0.0);
            waves.push((phases, Vec4::from_array(bytemuck::cast(fields))));
        }
    }
    scattered + mean_power(&waves, lost_over_rectangle)
}
