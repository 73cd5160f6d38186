//! Turns what a search has found into `Paths`, and says what it has left out.

use std::sync::Arc;

use rayon::prelude::*;

use super::diffuse::{Scatterers, Scattering};
use super::evaluate::Candidate;
use super::finish::{Finished, finish};
use super::kernels::{Kernels, evaluate_all};
use super::ports::{Ports, power};
use super::records::{RECEIVING, TRANSMITTING};
use super::round::Receiver;
use super::search::Search;
use super::world::{End, World};
use crate::Result;
use crate::radio::world::sensor::receiver_radii;
use crate::scene::paths::{Link, Row, Vertex};
use crate::scene::{LIGHT_SPEED, Paths, Radio, Scene};

/// Receivers that are finished at a time, which bounds the memory that their vertices take meanwhile.
const RECEIVERS_AT_ONCE: usize = 64;
/// A limit is warned of if it takes this share of a link's power: 0.1 dB.
const NOTABLE_LOSS: f32 = 0.023;
/// Deeper paths probably matter to a link that has this share of its power on paths of the greatest depth.
const DEEP_SHARE: f32 = 0.25;
/// A search that was stopped has not settled a link to which its last round added this share: 0.5 dB.
const UNSETTLED_GAIN: f32 = 0.11;

/// One link's paths, and the relative error of their power.
type Channel = (Vec<Finished>, f32);

/// The transmitter's scattering points and those of a receiver, if any surface is rough.
type Scatter<'a> = dyn Fn(&End) -> Option<(Arc<Scatterers>, Scatterers)> + Sync + 'a;

impl Search {
    /// Also gives the warnings.
    pub fn paths(
        &self,
        (world, kernels): (&World, &dyn Kernels),
        scene: &Arc<Scene>,
        radio: &Radio,
    ) -> Result<(Paths, Vec<String>)> {
        let mut paths = Paths {
            scene: scene.clone(),
            origin: world.origin,
            rows: Vec::new(),
            vertices: Vec::new(),
            links: Vec::new(),
        };
        let radii = receiver_radii(scene, world.origin, &world.geometry);
        for (transmitter, end) in world.ends[TRANSMITTING as usize].iter().enumerate() {
            let walks = Scatterers::walks(world);
            let sent = Scatterers::new(world, TRANSMITTING, end, walks).map(Arc::new);
            let scatterers =
                |own: &End| Some((sent.clone()?, Scatterers::new(world, RECEIVING, own, walks)?));
            for receivers in self.receivers.chunks(RECEIVERS_AT_ONCE) {
                let channels =
                    self.channels((world, kernels), radio, (transmitter, &scatterers), receivers)?;
                for (receiver, (found, error)) in receivers.iter().zip(channels) {
                    let first = paths.rows.len() as u32;
                    found.iter().for_each(|path| {
                        add_row(&mut paths, (world, radio), [transmitter, receiver.index], path)
                    });
                    paths.links.push(Link {
                        rows: first..paths.rows.len() as u32,
                        radius: world.land.iter().fold(radii[receiver.index], |radius, land| {
                            radius.min(land.clearance(receiver.end.position).max(0.0))
                        }),
                        error,
                    });
                }
            }
        }
        let warnings = self.warnings(world, &paths);
        Ok((paths, warnings))
    }

    pub(super) fn channels(
        &self,
        (world, kernels): (&World, &dyn Kernels),
        radio: &Radio,
        (transmitter, scatterers): (usize, &Scatter),
        receivers: &[Receiver],
    ) -> Result<Vec<Channel>> {
        let ends = |receiver: &Receiver| [world.ends[0][transmitter], receiver.end];
        let of_receiver = |(owner, receiver): (usize, &Receiver)| {
            let ends = ends(receiver).map(|end| end.position);
            Vec::from_iter(
                receiver.links[transmitter]
                    .found
                    .iter()
                    .map(|path| (owner, Candidate { ends, steps: path.steps.clone() })),
            )
        };
        let (owners, candidates): (Vec<_>, Vec<_>) =
            receivers.iter().enumerate().flat_map(of_receiver).unzip();
        let mut solved = vec![Vec::new(); receivers.len()];
        for (place, vertices) in evaluate_all((world, kernels), &candidates, |_, vertices| Some(vertices))? {
            solved[owners[place]].push((candidates[place].steps.clone(), vertices));
        }
        let channel = |(receiver, solved): (&Receiver, Vec<_>)| {
            let (link, ends) = (&receiver.links[transmitter], ends(receiver));
            let element = world.element(&receiver.antenna);
            let ports = Ports::new(radio, &self.senders[transmitter], &element);
            let mut paths = finish((world, radio), &ports, &ends, solved);
            // What the last round added is the measure of what is still missing.
            let missing = link.gain + link.dropped / link.power.max(f32::MIN_POSITIVE);
            let mut error = missing * paths.iter().map(|path| power(path.gains)).sum::<f32>();
            if let Some((sent, received)) = scatterers(&ends[1]) {
                let scattering = Scattering {
                    world,
                    radio,
                    ports: &ports,
                    ends: ends.each_ref(),
                    scatterers: [&sent, &received],
                };
                let (scattered, spread) =
                    scattering.paths(kernels, link, self.plan.most_paths.div_ceil(2))?;
                paths.extend(scattered);
                error = f64::from(error).hypot(spread.into()) as f32;
            }
            paths.sort_by(|a, b| a.length.total_cmp(&b.length));
            let total: f32 = paths.iter().map(|path| power(path.gains)).sum();
            paths.iter_mut().for_each(|path| path.absorb(&world.atmospheres[transmitter], ends[0].position));
            paths.iter_mut().for_each(|path| path.pass_foliage((world, radio), ends[0].position));
            Ok((paths, (error / total.max(f32::MIN_POSITIVE)).min(1.0)))
        };
        receivers.par_iter().zip(solved).map(channel).collect()
    }

    fn warnings(&self, world: &World, paths: &Paths) -> Vec<String> {
        let (mut warnings, all, depth) = (Vec::new(), paths.links.len(), world.setup.max_depth);
        let mut warn = |count: usize, text: String| {
            warnings
                .extend((count > 0).then(|| format!("{}: {count} of {all} links {text}", paths.scene.name)));
        };
        let losses = || {
            self.links()
                .filter(|link| link.dropped > 0.0)
                .map(|link| link.dropped / (link.power + link.dropped))
        };
        let worst = losses().fold(0.0, f32::max);
        let size = if worst > NOTABLE_LOSS {
            format!("up to {:.0}%", 100.0 * worst)
        } else {
            "under 0.1 dB".to_owned()
        };
        let most = self.plan.most_paths;
        warn(
            losses().count(),
            format!(
                "have over {most} paths, and leave out the weakest, {size} of their power; `Settings::max_paths` raises the limit"
            ),
        );
        let is_deep = |&link: &usize| {
            let sum = |least: u32| -> f32 {
                paths
                    .rows_of(link)
                    .iter()
                    .filter(|row| row.vertices.len() as u32 >= least)
                    .map(|row| power(row.gains))
                    .sum()
            };
            depth > 0 && sum(depth) > DEEP_SHARE * sum(0)
        };
        warn(
            (0..all).filter(is_deep).count(),
            format!(
                "have much of their power on paths of the greatest depth, {depth}, and deeper ones are left out; `Settings::max_depth` raises the limit"
            ),
        );
        warn(
            paths.links.iter().filter(|link| link.rows.is_empty()).count(),
            format!(
                "have no path that the search found within a depth of {depth}; `Settings::max_depth` raises the limit"
            ),
        );
        warn(
            self.links().filter(|link| link.gain > UNSETTLED_GAIN).count(),
            "were still gaining paths when the search ended, and may be too weak; `Settings::time_limit` lets it go on"
                .to_owned(),
        );
        warnings
    }
}

fn add_row(
    paths: &mut Paths,
    (world, radio): (&World, &Radio),
    [transmitter, receiver]: [usize; 2],
    path: &Finished,
) {
    let first = paths.vertices.len() as u32;
    paths
        .vertices
        .extend(path.interactions().map(|(position, interaction)| Vertex { position, interaction }));
    let velocities = [radio.transmitters[transmitter].velocity, radio.receiver_velocity(receiver)];
    paths.rows.push(Row {
        transmitter: transmitter as u32,
        receiver: receiver as u32,
        gains: path.gains,
        delay: path.length / LIGHT_SPEED,
        departure: path.departure,
        arrival: -path.arriving,
        doppler: path.doppler((world, radio), velocities) as f32,
        vertices: first..paths.vertices.len() as u32,
    });
}
