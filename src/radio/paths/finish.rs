//! From a link's sequences to its paths, each with its complex gain, its delay and its angles.

use std::f64::consts::PI;

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::exact::course;
use super::ports::Ports;
use super::sequence::{Sequence, Step, key, spliced};
use super::world::World;
use crate::geometry::records::{DIFFRACTED, REFLECTED, TRANSMITTED};
use crate::math::complex::Complex;
use crate::physics::air::Atmosphere;
use crate::radio::field::transfer::{Boundary, Vertex, transfer};
use crate::scene::{Radio, paths};

/// In wavelengths. An edge that a ray clears by less only strengthens or weakens it: its wave lies in the first
/// Fresnel zone or so, where no band and no array can tell the two apart. The knife edge's parameter is 1.6 there.
const UNRESOLVED_EXCESS: f32 = 0.64;

/// A path that is ready to be reported.
pub(super) struct Finished {
    /// Sionna RT's a, for each of the receiver's polarisations.
    pub gains: [Complex; 2],
    pub length: f64,
    pub departure: Vec3,
    /// Where it meets something, and then the receiver. One of the kind `EMITTED` before that is a scattering.
    pub vertices: Vec<Vertex>,
    pub arriving: Vec3,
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
    ends: [DVec3; 2],
    solved: Vec<(Sequence, Vec<Vertex>)>,
) -> Vec<Finished> {
    let walls = |(steps, vertices): &(Sequence, Vec<Vertex>)| vertices.len() - steps.len();
    let known: FxHashMap<_, _> =
        solved.iter().enumerate().map(|(place, path)| (key(&path.0), (place, walls(path)))).collect();
    let finish_one = |path: (Sequence, Vec<Vertex>)| {
        let (own_walls, (steps, vertices)) = (walls(&path), path);
        let mut parent = None;
        let exists = |boundary: &Boundary| {
            let step =
                vertices[..boundary.vertex].iter().filter(|vertex| vertex.kind() != TRANSMITTED).count();
            let ray = known.get(&key(&spliced(&steps, step..step + 1, boundary.mirror.map(Step::mirror))));
            // In the shadow the same sequence may have a path too, but through the edge's walls.
            let ray =
                ray.filter(|&&(_, walls)| walls <= own_walls && (boundary.is_lit || boundary.is_doubtful));
            if let Some(&(place, _)) = ray
                && boundary.excess < parent.map_or(UNRESOLVED_EXCESS, |(excess, _)| excess)
            {
                parent = Some((boundary.excess, place));
            }
            ray.is_some()
        };
        let course = course(world, ends, &vertices);
        let sent = ports.send(course.departure).turned(course.departure, vertices[0].arriving);
        let (field, round_bodies) = transfer((&world.media(), &world.geometry), sent, &vertices, exists)?;
        let (field, length) = (
            field.turned(vertices.last()?.arriving, course.arriving),
            course.length + f64::from(round_bodies),
        );
        let gains =
            ports.receive(&field, course.arriving).map(|gain| (aperture(radio) / length) as f32 * gain);
        let path =
            Finished { gains, length, departure: course.departure, vertices, arriving: course.arriving };
        Some((path, parent.map(|(_, place)| place)))
    };
    let mut paths: Vec<_> = solved.into_iter().map(finish_one).collect();

    // A parent has one edge fewer, so it takes in its children before it is taken in itself.
    let edges = |path: &Finished| path.vertices.iter().filter(|vertex| vertex.is_edge()).count();
    let mut order = Vec::from_iter(0..paths.len());
    order.sort_by_key(|&place| std::cmp::Reverse(paths[place].as_ref().map(|(path, _)| edges(path))));
    for place in order {
        let Some((Finished { gains, length, .. }, Some(parent))) = paths[place] else { continue };
        if let Some((parent, _)) = &mut paths[parent] {
            let lag = Complex::turned(((parent.length - length) / radio.wavelength()) as f32);
            parent.gains = [0, 1].map(|port| parent.gains[port] + lag * gains[port]);
            paths[place] = None;
        }
    }
    paths.into_iter().flatten().map(|(path, _)| path).collect()
}

impl Finished {
    /// Takes off what the air absorbs, on its way from the transmitter at `start`.
    pub fn absorb(&mut self, air: &Atmosphere, start: Vec3) {
        let kept = air.amplitude_along(start, self.vertices.iter().flat_map(|own| [own.point, own.exit]));
        self.gains = self.gains.map(|gain| kept * gain);
    }

    /// Takes off what woods and trees do, on its way from the transmitter at `start`.
    pub fn pass_foliage(&mut self, (world, radio): (&World, &Radio), start: Vec3) {
        let Some(foliage) = &radio.geography.foliage else { return };
        let points = [start].into_iter().chain(self.vertices.iter().map(|vertex| vertex.point));
        let loss = foliage.loss(radio.frequency, points.map(|point| world.origin + point.as_dvec3()));
        self.gains = self.gains.map(|gain| 10_f32.powf(-loss as f32 / 20.0) * gain);
    }

    /// In hertz, for antennas that move so.
    pub fn doppler(&self, (world, radio): (&World, &Radio), [sender, receiver]: [DVec3; 2]) -> f64 {
        let bounce = |pair: &[Vertex]| {
            let material = match pair[0].kind() {
                DIFFRACTED => world.geometry.wedges[pair[0].item()].materials.x,
                _ => world.geometry.face_materials[pair[0].item()],
            };
            radio.material_velocity(material).dot((pair[1].arriving - pair[0].arriving).as_dvec3())
        };
        let ends = sender.dot(self.departure.as_dvec3()) - receiver.dot(self.arriving.as_dvec3());
        (ends + self.vertices.windows(2).map(bounce).sum::<f64>()) / radio.wavelength()
    }

    /// Each one's place, and its kind as Sionna RT numbers them.
    pub fn interactions(&self) -> impl Iterator<Item = (Vec3, u32)> {
        self.vertices[..self.vertices.len() - 1].iter().map(|vertex| {
            let kind = match vertex.kind() {
                REFLECTED => paths::Vertex::REFLECTION,
                TRANSMITTED => paths::Vertex::TRANSMISSION,
                DIFFRACTED => paths::Vertex::DIFFRACTION,
                _ => paths::Vertex::SCATTERING,
            };
            (vertex.point, kind)
        })
    }
}
