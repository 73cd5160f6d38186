//! One path, as the user reads it.

use glam::Vec3;

use super::{Paths, Row, Vertex};
use crate::math::complex::Complex;
use crate::scene::Transmitter;

/// What a path does at a vertex. As a number, it is Sionna RT's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interaction {
    /// As from a mirror.
    Reflection = Vertex::REFLECTION as isize,
    /// Diffusely, from a rough surface.
    Scattering = Vertex::SCATTERING as isize,
    /// Through a wall.
    Transmission = Vertex::TRANSMISSION as isize,
    /// At an edge.
    Diffraction = Vertex::DIFFRACTION as isize,
}

/// One of the [`Paths`]. Names and conventions are Sionna RT's.
#[derive(Clone, Copy)]
pub struct RadioPath<'a> {
    pub(super) paths: &'a Paths,
    pub(super) row: &'a Row,
}

impl std::fmt::Debug for RadioPath<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.row.fmt(formatter)
    }
}

impl<'a> RadioPath<'a> {
    /// Its index, from 0.
    pub fn transmitter(&self) -> usize {
        self.row.transmitter as usize
    }

    /// Its index, from 0.
    pub fn receiver(&self) -> usize {
        self.row.receiver as usize
    }

    /// The real and imaginary gain by receive port, then transmit port, without the arrays' weights and
    /// the delay's phase. In free space its size is λ / 4πd. See [`Paths::shape`] for the ports.
    pub fn a(&self) -> Vec<[f32; 2]> {
        let mut matrix = Vec::new();
        self.paths.ends(self.transmitter(), self.receiver()).ports(
            self.row,
            self.paths.shape()[3],
            &mut matrix,
        );
        bytemuck::cast_slice(&matrix).to_vec()
    }

    /// The path gain of this path alone: with the arrays' weights, and summed over two polarisations.
    pub fn path_gain(&self) -> f64 {
        power(self.paths.ends(self.transmitter(), self.receiver()).weighted(self.row))
    }

    /// The delay, in seconds.
    pub fn tau(&self) -> f64 {
        self.row.delay
    }

    /// The zenith and azimuth at which it leaves, in radians in the world's frame.
    pub fn departure(&self) -> [f64; 2] {
        angles(self.row.departure)
    }

    /// The same for the direction from the receiver back along the path.
    pub fn arrival(&self) -> [f64; 2] {
        angles(self.row.arrival)
    }

    /// In hertz. It is positive while the path shortens.
    pub fn doppler(&self) -> f64 {
        self.row.doppler.into()
    }

    /// What it does between its two ends, and where in the scene. The direct path has none.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = (Interaction, [f64; 3])> + use<'a> {
        let origin = self.paths.origin;
        self.paths.vertices_of(self.row).iter().map(move |vertex| {
            let interaction = match vertex.interaction {
                Vertex::REFLECTION => Interaction::Reflection,
                Vertex::SCATTERING => Interaction::Scattering,
                Vertex::TRANSMISSION => Interaction::Transmission,
                _ => Interaction::Diffraction,
            };
            (interaction, (origin + vertex.position.as_dvec3()).to_array())
        })
    }
}

fn angles(direction: Vec3) -> [f64; 2] {
    let direction = direction.as_dvec3();
    [direction.truncate().length().atan2(direction.z), direction.y.atan2(direction.x)]
}

/// Of both polarisations. The square of a weak field would vanish in f32.
pub(super) fn power(field: [Complex; 2]) -> f64 {
    bytemuck::cast::<_, [f32; 4]>(field).iter().map(|&part| f64::from(part).powi(2)).sum()
}

/// A link's two antennas.
pub(crate) struct Ends<'a> {
    sender: &'a Transmitter,
    receiver: Transmitter,
    polarisations: usize,
}

impl Paths {
    pub(crate) fn ends(&self, transmitter: usize, receiver: usize) -> Ends<'_> {
        let radio = self.radio();
        Ends {
            sender: &radio.transmitters[transmitter],
            receiver: radio.receiver_antenna(receiver),
            polarisations: 1 + usize::from(radio.dual_polarised()),
        }
    }
}

impl Ends<'_> {
    /// A path's gains with the weights of both arrays.
    pub fn weighted(&self, row: &Row) -> [Complex; 2] {
        let factor = self.sender.array_factor(row.departure) * self.receiver.array_factor(row.arrival);
        row.gains.map(|gain| gain * factor)
    }

    /// Replaces `matrix` with a line for each receive port, of `width` transmit ports.
    pub fn ports(&self, row: &Row, width: usize, matrix: &mut Vec<Complex>) {
        let sent = Vec::from_iter(self.sender.element_phases(row.departure));
        matrix.clear();
        for &gain in &row.gains[..self.polarisations] {
            for heard in self.receiver.element_phases(row.arrival) {
                matrix.extend(sent.iter().map(|&sent| gain * heard * sent));
                matrix.resize(matrix.len() + width - sent.len(), Complex::ZERO);
            }
        }
    }
}
