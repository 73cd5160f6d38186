//! What a link's two antennas make of a path.

use glam::Vec3;

use super::world::World;
use crate::math::complex::Complex;
use crate::physics::antenna::Antenna;
use crate::physics::field::Field;
use crate::scene::Radio;

/// One element of each antenna. Arrays add only phases, which `Paths` puts in.
pub(super) struct Ports<'a> {
    sender: &'a Antenna,
    receiver: &'a Antenna,
    /// Whether the receiver has a port for V and one for H, in place of its own polarisation.
    dual: bool,
}

impl<'a> Ports<'a> {
    pub fn new(radio: &Radio, sender: &'a Antenna, receiver: &'a Antenna) -> Self {
        Self { sender, receiver, dual: radio.dual_polarised() }
    }

    /// The most that the two patterns add.
    pub fn peak_gain(&self) -> f32 {
        self.sender.gain * self.receiver.gain
    }

    pub fn send(&self, direction: Vec3) -> Field {
        self.sender.field(direction).scaled(Complex::real(self.sender.gain_towards(direction).sqrt()))
    }

    /// Each port's response to a field that runs along `arriving`.
    pub fn receive(&self, field: &Field, arriving: Vec3) -> [Complex; 2] {
        let amplitude = self.receiver.gain_towards(-arriving).sqrt();
        let responses = match self.dual {
            true => self.receiver.axes(-arriving).map(|axis| field.along(axis)),
            false => [self.receiver.response(field, -arriving), Complex::ZERO],
        };
        responses.map(|response| amplitude * response)
    }
}

pub(super) fn power(gains: [Complex; 2]) -> f32 {
    gains[0].power() + gains[1].power()
}

/// One element of each transmitter.
pub(super) fn senders(world: &World, radio: &Radio) -> Vec<Antenna> {
    radio.transmitters.iter().map(|transmitter| world.element(transmitter)).collect()
}
