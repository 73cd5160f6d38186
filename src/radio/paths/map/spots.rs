//! The path gain at points of a map, from their tiles' lists.
//!
//! A point goes down its list. Each sequence is solved with a chance that is in proportion to the power expected of
//! it, over what the point has found so far. So a point in a shadow goes farther down than its neighbour in the sun.

use super::grid::{Site, Spot};
use super::learn::Learned;
use super::list::{Listed, Merged, Summary, family, slot};
use super::probe::Probe;
use super::source::{Listener, Source};
use super::sum::{Drawn, Sum};
use super::ways::Outlines;
use crate::Result;
use crate::math::NONE;
use crate::math::complex::Complex;
use crate::radio::field::vertex::Vertex;
use crate::radio::paths::diffuse::{Scatterers, Scattering};
use crate::radio::paths::domes::{add_domes, own_share, rough_power};
use crate::radio::paths::evaluate::Candidate;
use crate::radio::paths::finish::{Finished, aperture, waves};
use crate::radio::paths::kernels::Kernels;
use crate::radio::paths::link::Link;
use crate::radio::paths::ports::power;
use crate::radio::paths::records::{RECEIVING, TRANSMITTING};
use crate::radio::paths::sequence::{Sequence, Step, key};
use crate::radio::paths::world::End;

/// The walks from each end that look for rough surfaces.
const SCATTERING_WALKS: usize = 128;
/// A point searches for itself if it has under this share of the power at its tile's weakest probe.
const STRAY_SHARE: f32 = 0.03;

/// Evaluates points for one transmitter.
pub(crate) struct Evaluator<'a> {
    source: Source<'a>,
    learned: &'a Learned,
    kernels: &'a dyn Kernels,
    /// A path of this share of a point's power is sure to be solved.
    sure: f32,
    sum: Sum,
}

/// A spot, while its paths are found.
struct Point<'a> {
    spot: &'a Spot,
    end: End,
    list: &'a Merged,
    /// What is left of that.
    rest: &'a [Listed],
    /// The keys of the sequences that it tries whatever its list says.
    plainest: [u64; 2],
    /// Over that of free space at a metre.
    power: f32,
    paths: Vec<Drawn>,
    link: Link,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        (Site { scene, world }, outlines): (Site<'a>, &'a Outlines),
        (index, learned): (usize, &'a Learned),
        kernels: &'a dyn Kernels,
        sure: f32,
    ) -> Self {
        let radio = scene.as_radio().expect("only a radio scene has paths");
        let source = Source { world, radio, outlines, index, element: &learned.element, ways: &learned.ways };
        Self { source, learned, kernels, sure, sum: Sum::new(scene) }
    }

    /// Each one's path gain, and the share by which that may be off for what its list lacks.
    pub fn gains(&self, spots: &[Spot]) -> Result<Vec<(f64, f32)>> {
        let mut points = Vec::from_iter(spots.iter().map(|spot| self.point(spot)));
        let (mut listener, mut batch) = (Listener::new(&self.source), Batch::default());
        for (place, point) in points.iter().enumerate() {
            batch.add(&self.source, (place, point), Sequence::new(), 1.0);
            if point.end.ground != NONE {
                batch.add(&self.source, (place, point), [Step::mirror(point.end.ground)][..].into(), 1.0);
            }
        }
        // A few at a time, so that the chances of the later ones can depend on what these bring.
        let mut most = 2;
        while !batch.candidates.is_empty() {
            self.solve(&mut batch, &mut points, &mut listener)?;
            for (place, point) in points.iter_mut().enumerate() {
                self.draw((place, point), most, &mut batch);
            }
            most += most / 2;
        }
        for (place, point) in points.iter().enumerate() {
            self.search((place, point), &mut listener, &mut batch);
        }
        self.solve(&mut batch, &mut points, &mut listener)?;
        points
            .into_iter()
            .map(|point| {
                let doubt = point.list.doubt;
                Ok((self.gain(point, &mut listener)?, doubt))
            })
            .collect()
    }

    fn point<'b>(&'b self, spot: &'b Spot) -> Point<'b> {
        let end = self.source.world.end_at(spot.position);
        let list = &self.learned.lists.slots[slot(spot.tile, spot.is_roofed)];
        let plainest = [key(&[]), key(&[Step::mirror(end.ground)])];
        Point {
            spot,
            end,
            list,
            rest: &list.entries,
            plainest,
            power: 0.0,
            paths: Vec::new(),
            link: Link::default(),
        }
    }

    /// Goes down its list until it has drawn `most`, and their kindred.
    fn draw(&self, (place, point): (usize, &mut Point), most: usize, batch: &mut Batch) {
        let (scale, most, mut last) = ((self.sure * point.power).recip(), batch.owners.len() + most, None);
        while let [entry, rest @ ..] = point.rest
            && (batch.owners.len() < most || last == Some(entry.family))
        {
            let chance = (entry.power * scale).min(1.0);
            (point.rest, last) = (rest, Some(entry.family));
            if point.spot.draws(entry.family, chance) {
                let (steps, key) = &self.learned.lists.sequences[entry.place as usize];
                if !point.plainest.contains(key) {
                    batch.add(&self.source, (place, point), steps.clone(), chance);
                }
            }
        }
    }

    /// A point that has much less than its tile's weakest probe is somewhere that those have not been.
    fn search(&self, (place, point): (usize, &Point), listener: &mut Listener, batch: &mut Batch) {
        let Summary { probes, least, .. } = point.list.summary;
        // Probes do not march over land, so their powers say little there.
        let expected = if self.source.world.land.is_some() { 0.0 } else { STRAY_SHARE * least };
        if point.power > expected
            || self.learned.is_complete
            || (probes > 0 && least == 0.0 && point.spot.is_roofed)
        {
            return;
        }
        listener.move_to(&self.source, &point.end);
        let mut probe =
            Probe::new(self.source, listener, point.end, self.learned.promising.max(0.1 * self.sure));
        if point.power == 0.0 && probe.is_shut_in() {
            return;
        }
        probe.power = point.power;
        probe.tried.extend(
            point
                .list
                .entries
                .iter()
                .map(|entry| self.learned.lists.sequences[entry.place as usize].1)
                .chain(point.plainest),
        );
        probe.search();
        for finding in probe.found {
            batch.add(&self.source, (place, point), finding.entry.steps, 1.0);
        }
    }

    fn solve(&self, batch: &mut Batch, points: &mut [Point], listener: &mut Listener) -> Result<()> {
        let mut solved = Vec::new();
        self.kernels.evaluate(self.source.world, &batch.candidates, &mut |place, vertices| {
            solved.push((place, vertices))
        })?;
        solved.sort_unstable_by_key(|&(place, _)| place);
        for (place, vertices) in solved {
            let (owner, chance) = batch.owners[place];
            self.add(&mut points[owner], listener, (&batch.candidates[place].steps, &vertices), chance);
        }
        batch.candidates.clear();
        batch.owners.clear();
        Ok(())
    }

    fn add(
        &self,
        point: &mut Point,
        listener: &mut Listener,
        (steps, vertices): (&Sequence, &[Vertex]),
        chance: f32,
    ) {
        let Source { world, radio, .. } = self.source;
        let share = Complex::real(own_share(world, vertices));
        if share.re == 0.0 {
            return;
        }
        listener.move_to(&self.source, &point.end);
        let (ports, ends) = (self.source.ports(listener), [*self.source.end(), point.end]);
        for mut path in
            waves((world, radio), &ports, &ends, vertices, &|field| field.scaled(share)).into_iter().flatten()
        {
            self.deliver(&mut path, listener);
            let own = power(path.gains) / (chance * aperture(radio).powi(2) as f32);
            point.power += own;
            if world.is_rough() {
                point.link.accept(steps.clone(), own);
            }
            point.paths.push(Drawn { path, chance, family: family(world, steps) });
        }
    }

    /// Puts in the air, the foliage and the arrays.
    fn deliver(&self, path: &mut Finished, listener: &Listener) {
        let (Source { world, radio, index, .. }, start) = (self.source, self.source.end().position);
        path.absorb(&world.atmospheres[index], start);
        path.pass_foliage((world, radio), start);
        let arrays = self.source.arrays(listener, path.departure, path.arriving);
        path.gains = path.gains.map(|gain| gain * arrays);
    }

    fn gain(&self, point: Point, listener: &mut Listener) -> Result<f64> {
        let Source { world, radio, .. } = self.source;
        listener.move_to(&self.source, &point.end);
        let (ports, ends, mut paths) =
            (self.source.ports(listener), [*self.source.end(), point.end], point.paths);
        for &place in &point.list.domes {
            let (dome, mut own) = (&world.domes[place as usize], Vec::new());
            let expected = ports.peak_gain() * rough_power(world, dome, ends.map(|end| end.position));
            let chance = (expected / (self.sure * point.power)).min(1.0);
            if point.spot.draws(!place, chance) {
                add_domes((world, radio), &ports, &ends, std::slice::from_ref(dome), &mut own);
            }
            own.iter_mut().for_each(|path| self.deliver(path, listener));
            paths.extend(own.into_iter().map(|path| Drawn { path, chance, family: !place }));
        }
        // Each point has scattering points of its own from both ends, so that their noise averages out.
        let sender = End { scramble: point.end.scramble + 1, ..ends[0] };
        let mut scattered = 0.0;
        if let Some(sent) = Scatterers::new(world, TRANSMITTING, &sender, SCATTERING_WALKS)
            && let Some(received) = Scatterers::new(world, RECEIVING, &point.end, SCATTERING_WALKS)
        {
            let scattering = Scattering {
                world,
                radio,
                ports: &ports,
                ends: ends.each_ref(),
                scatterers: [&sent, &received],
            };
            for mut path in scattering.paths(self.kernels, &point.link, usize::MAX)?.0 {
                self.deliver(&mut path, listener);
                scattered += f64::from(power(path.gains));
            }
        }
        Ok(scattered + self.sum.mean_over(point.spot, &mut paths))
    }
}

/// Candidates, each with its point's place and its chance.
#[derive(Default)]
struct Batch {
    candidates: Vec<Candidate>,
    owners: Vec<(usize, f32)>,
}

impl Batch {
    fn add(&mut self, source: &Source, (place, point): (usize, &Point), steps: Sequence, chance: f32) {
        self.candidates.push(Candidate { ends: [source.end().position, point.end.position], steps });
        self.owners.push((place, chance));
    }
}
