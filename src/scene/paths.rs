//! Every path between each transmitter and each listed receiver.

mod channel;
pub(crate) mod mean;
mod path;
mod response;
#[cfg(test)]
mod tests;

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::{Radio, Scene, Transmitter};
use crate::math::complex::Complex;
use crate::{Error, Result};
pub use channel::Channel;
pub use path::{Interaction, RadioPath};
pub use response::{Response, ResponseOptions};

/// The paths of every link, which is one transmitter with one receiver.
#[derive(Clone, Debug)]
pub struct Paths {
    pub(crate) scene: Arc<Scene>,
    pub(crate) origin: DVec3,
    /// By transmitter, then receiver, then delay.
    pub(crate) rows: Vec<Row>,
    pub(crate) vertices: Vec<Vertex>,
    /// By transmitter, then receiver.
    pub(crate) links: Vec<Link>,
}

/// One path.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Row {
    pub transmitter: u32,
    pub receiver: u32,
    /// Between the centres of the two arrays, with the elements' patterns and without the delay's
    /// phase, for each of the receiver's polarisations. The second is 0 if it has one.
    pub gains: [Complex; 2],
    /// In seconds.
    pub delay: f64,
    pub departure: Vec3,
    /// From the receiver back along the path.
    pub arrival: Vec3,
    /// In hertz.
    pub doppler: f32,
    pub vertices: Range<u32>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Vertex {
    /// From `Paths::origin`.
    pub position: Vec3,
    /// One of the four below, which are Sionna RT's.
    pub interaction: u32,
}

impl Vertex {
    pub const REFLECTION: u32 = 1;
    pub const SCATTERING: u32 = 2;
    pub const TRANSMISSION: u32 = 4;
    pub const DIFFRACTION: u32 = 8;
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Link {
    pub rows: Range<u32>,
    /// Of the local mean, in metres.
    pub radius: f32,
    /// The standard error of that mean, over the mean.
    pub error: f32,
}

impl Paths {
    /// The numbers of receivers, receive ports, transmitters and transmit ports.
    ///
    /// An array's ports go down each column in turn. A receiver with two polarisations has all its V
    /// ports and then all its H. A transmitter with fewer ports than the most has gains of 0 for the rest.
    pub fn shape(&self) -> [usize; 4] {
        let radio = self.radio();
        let elements = radio.receiving.array.as_ref().map_or(1, |array| array.weights.len());
        [
            radio.receivers().len(),
            elements * (1 + usize::from(radio.dual_polarised())),
            radio.transmitters.len(),
            radio.transmitters.iter().map(Transmitter::elements).max().unwrap_or(1),
        ]
    }

    /// Every path, by transmitter, then receiver, then delay.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = RadioPath<'_>> {
        self.rows.iter().map(|row| RadioPath { paths: self, row })
    }

    /// The link between the transmitter and the receiver with these indices, from 0.
    pub fn channel(&self, transmitter: usize, receiver: usize) -> Result<Channel<'_>> {
        let (receivers, transmitters) = (self.radio().receivers().len(), self.radio().transmitters.len());
        for (name, index, count) in
            [("transmitter", transmitter, transmitters), ("receiver", receiver, receivers)]
        {
            if index >= count {
                return Err(Error::input(format!(
                    "`{name}` is {index}, but there are {count}, counted from 0"
                )));
            }
        }
        Ok(Channel { paths: self, link: transmitter * receivers + receiver })
    }

    pub(crate) fn radio(&self) -> &Radio {
        self.scene.as_radio().expect("only a radio scene has paths")
    }

    pub(crate) fn rows_of(&self, link: usize) -> &[Row] {
        let rows = &self.links[link].rows;
        &self.rows[rows.start as usize..rows.end as usize]
    }

    pub(crate) fn vertices_of(&self, row: &Row) -> &[Vertex] {
        &self.vertices[row.vertices.start as usize..row.vertices.end as usize]
    }

    /// What each of a link's paths brings to the receiver's polarisations at the carrier, with the
    /// weights of both arrays and the delay's phase.
    pub(crate) fn phasors(&self, link: usize) -> Vec<[Complex; 2]> {
        let (radio, rows) = (self.radio(), self.rows_of(link));
        let Some(first) = rows.first() else { return Vec::new() };
        let ends = self.ends(first.transmitter as usize, first.receiver as usize);
        let phasor = |row: &Row| {
            let phase = turned(-radio.frequency * row.delay);
            ends.weighted(row).map(|gain| gain * phase)
        };
        rows.iter().map(phasor).collect()
    }
}

/// exp(j 2π `turns`), for any number of turns.
pub(crate) fn turned(turns: f64) -> Complex {
    let (sine, cosine) = (TAU * turns.fract()).sin_cos();
    Complex::new(cosine as f32, sine as f32)
}
