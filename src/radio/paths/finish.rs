//! From a link's sequences to its paths, each with its complex gain, its delay and its angles.

use std::cmp::Reverse;
use std::f64::consts::PI;

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::domes::{add_domes, own_share};
use super::evaluate::{route, walls};
use super::exact::course;
use super::ports::{Ports, power};
use super::sequence::{Sequence, Step, key, spliced};
use super::world::{End, World};
use crate::geometry::records::{DIFFRACTED, REFLECTED, TRANSMITTED};
use crate::math::complex::Complex;
use crate::math::vector::sideways;
use crate::physics::air::Atmosphere;
use crate::physics::field::Field;
use crate::radio::field::near::FADED_EXCESS;
use crate::radio::field::terrain::{Contact, Terrain, Way};
use crate::radio::field::vertex::Vertex;
use crate::scene::{Radio, paths};

/// In wavelengths. An edge that a ray clears by less only strengthens or weakens it: its wave lies in the first
/// Fresnel zone or so, where no band and no array can tell the two apart.
const UNRESOLVED_EXCESS: f32 = FADED_EXCESS;
/// A polarisation with under this share of the power is not marched over terrain.
const UNSEEN: f32 = 1e-8;

/// A path that is ready to be reported.
pub(super) struct Finished {
    /// Sionna RT's a, for each of the receiver's polarisations.
    pub gains: [Complex; 2],
    pub length: f64,
    pub departure: Vec3,
    /// Where it meets something, and then the receiver. One of the kind `EMITTED` before that is a scattering.
    pub vertices: Vec<Vertex>,
    pub arriving: Vec3,
    /// Where it touches terrain.
    pub contacts: SmallVec<[Contact; 2]>,
}

/// The amplitude that an isotropic antenna takes from unit field at a metre.
pub(super) fn aperture(radio: &Radio) -> f64 {
    radio.wavelength() / (4.0 * PI)
}

/// `solved` are all of a link's sequences that have paths. An edge's wave that cannot be told from the ray which
/// passes that edge is added to it, so that a path counts once however many edges it grazes.
pub(super) fn finish(
    (world, radio): (&World, &Radio),
    ports: &Ports,
    ends: &[End; 2],
    mut solved: Vec<(Sequence, Vec<Vertex>)>,
) -> Vec<Finished> {
    // A parent has one edge fewer, so it takes in its children before it is taken in itself.
    solved.sort_by_key(|(steps, _)| Reverse(steps.iter().filter(|step| !step.is_mirror()).count()));
    let places: FxHashMap<_, _> =
        solved.iter().enumerate().map(|(place, path)| (key(&path.0), place)).collect();
    let own = |(_, vertices): &(Sequence, Vec<Vertex>)| {
        let share = Some(own_share(world, vertices)).filter(|&share| share > 0.0)?;
        waves((world, radio), ports, ends, vertices, &|field| field.scaled(Complex::real(share)))
    };
    let mut paths = Vec::from_iter(solved.iter().map(|path| own(path).unwrap_or_default()));
    for (place, (steps, vertices)) in solved.iter().enumerate() {
        let Some(&Finished { gains, length, .. }) = paths[place].first() else { continue };
        let lag = |ray: Sequence| {
            let parent =
                *places.get(&key(&ray)).filter(|&&parent| walls(&solved[parent].1) <= walls(vertices))?;
            Some((((length - paths[parent].first()?.length) / radio.wavelength()) as f32, parent))
        };
        let unresolved =
            rays_past(world, steps).filter_map(lag).filter(|(lag, _)| lag.abs() < UNRESOLVED_EXCESS);
        if let Some((lag, parent)) = unresolved.min_by(|a, b| a.0.total_cmp(&b.0)) {
            let sum = &mut paths[parent][0].gains;
            *sum = [0, 1].map(|port| sum[port] + Complex::turned(-lag) * gains[port]);
            paths[place].remove(0);
        }
    }
    let mut paths = Vec::from_iter(paths.into_iter().flatten());
    add_domes((world, radio), ports, ends, &world.domes, &mut paths);
    paths
}

/// The sequences that pass one of its edges, or are mirrored beside it.
fn rays_past(world: &World, steps: &[Step]) -> impl Iterator<Item = Sequence> {
    let edges = steps.iter().enumerate().filter(|(_, step)| !step.is_mirror());
    edges.flat_map(|(place, step)| {
        let [first, second] = world.geometry.wedges[step.first as usize].facets.to_array().map(Step::mirror);
        [None, Some(first), Some(second)].map(|with| spliced(steps, place..place + 1, with))
    })
}

/// The path's own wave, and then its echoes from terrain. Each is sent `through` something first.
pub(super) fn waves(
    (world, radio): (&World, &Radio),
    ports: &Ports,
    ends: &[End; 2],
    vertices: &[Vertex],
    through: &dyn Fn(&Field) -> Field,
) -> Option<Vec<Finished>> {
    let (exact, route) = (ends.map(|end| end.exact), route(world, ends.map(|end| end.position), vertices)?);
    let (course, beam) = (
        course(world, exact, vertices),
        route.beam(ends[0].position, vertices.len() > world.setup.max_depth as usize),
    );
    let ways = match &world.land {
        None => smallvec![Way::free()],
        Some(land) => {
            let (sent, level) = (ports.send(course.departure), sideways(course.departure));
            let polarisations = [level, course.departure.cross(level)]
                .map(|axis| sent.along(axis).power() > UNSEEN * sent.power());
            Terrain { land, media: world.media(), geometry: &world.geometry, polarisations }
                .ways(exact, vertices)
        }
    };
    let wave = |Way { factors, extra, tilts, contacts }: Way| {
        let (departure, arriving) = (tilted(course.departure, tilts[0]), tilted(course.arriving, tilts[1]));
        let sent = factors.apply(&ports.send(departure), Vec3::Z, departure, departure);
        let field = route
            .carry(through(&sent.turned(departure, vertices[0].arriving)))
            .turned(vertices[vertices.len() - 1].arriving, arriving);
        let length = course.length + f64::from(route.beyond_chords()) + extra;
        let gains =
            ports.receive(&field, arriving).map(|gain| (aperture(radio) / length) as f32 * (beam * gain));
        Finished { gains, length, departure, vertices: vertices.to_vec(), arriving, contacts }
    };
    let echoes = |way: &Way| way.contacts.iter().filter(|contact| contact.kind == REFLECTED).count();
    let is_shallow =
        |way: &Way| vertices.len() - 1 + echoes(way) <= world.setup.max_depth as usize || echoes(way) == 0;
    Some(ways.into_iter().filter(is_shallow).map(wave).filter(|path| power(path.gains).is_finite()).collect())
}

/// Turned upwards by this angle.
fn tilted(direction: Vec3, angle: f32) -> Vec3 {
    if angle == 0.0 {
        direction
    } else {
        angle.cos() * direction + angle.sin() * Vec3::Z.reject_from_normalized(direction).normalize_or_zero()
    }
}

impl Finished {
    /// Takes off what the air absorbs, on its way from the transmitter at `start`.
    pub fn absorb(&mut self, air: &Atmosphere, start: Vec3) {
        let kept = air.amplitude_along(start, self.vertices.iter().flat_map(|own| [own.point, own.exit]));
        self.gains = self.gains.map(|gain| kept * gain);
    }

    /// Takes off what woods and trees do, on its way from the transmitter at `start`.
    pub fn pass_foliage(&mut self, (world, radio): (&World, &Radio), start: Vec3) {
        let kept = world.left_by_foliage(radio, start, &self.vertices);
        self.gains = self.gains.map(|gain| kept * gain);
    }

    /// In hertz, for antennas that move so.
    pub fn doppler(&self, (world, radio): (&World, &Radio), [sender, receiver]: [DVec3; 2]) -> f64 {
        let bounce = |pair: &[Vertex]| {
            let material = match pair[0].kind() {
                DIFFRACTED => world.geometry.wedges[pair[0].item()].materials.x,
                _ => world.geometry.face_materials[pair[0].item()],
            };
            world.velocities[material as usize].dot((pair[1].arriving - pair[0].arriving).as_dvec3())
        };
        let ends = sender.dot(self.departure.as_dvec3()) - receiver.dot(self.arriving.as_dvec3());
        (ends + self.vertices.windows(2).map(bounce).sum::<f64>()) / radio.wavelength()
    }

    /// Each one's place, and its kind as Sionna RT numbers them.
    pub fn interactions(&self) -> impl Iterator<Item = (Vec3, u32)> {
        let all = self.vertices.iter().enumerate().flat_map(|(place, vertex)| {
            let contacts = self.contacts.iter().filter(move |contact| contact.before == place);
            contacts.map(|contact| (contact.point, contact.kind)).chain([(vertex.point, vertex.kind())])
        });
        all.take(self.vertices.len() + self.contacts.len() - 1).map(|(point, kind)| {
            let kind = match kind {
                REFLECTED => paths::Vertex::REFLECTION,
                TRANSMITTED => paths::Vertex::TRANSMISSION,
                DIFFRACTED => paths::Vertex::DIFFRACTION,
                _ => paths::Vertex::SCATTERING,
            };
            (point, kind)
        })
    }
}
