//! The two antennas of a map's points.

use glam::Vec3;

use super::ways::{Outlines, Ways};
use crate::math::complex::Complex;
use crate::physics::antenna::Antenna;
use crate::radio::paths::ports::Ports;
use crate::radio::paths::world::{End, World};
use crate::scene::{Radio, Transmitter};

/// What a transmitter's probes and points share.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub world: &'a World,
    pub radio: &'a Radio,
    pub outlines: &'a Outlines,
    pub index: usize,
    pub element: &'a Antenna,
    pub ways: &'a Ways,
}

/// The receiving antenna, which is too large to be made anew for each point.
pub(super) struct Listener {
    antenna: Transmitter,
    element: Antenna,
}

impl Listener {
    pub fn new(Source { world, radio, .. }: &Source) -> Self {
        let antenna = radio.receiving.antenna_at(world.origin, None);
        Self { element: world.element(&antenna), antenna }
    }

    pub fn move_to(&mut self, Source { world, radio, .. }: &Source, end: &End) {
        if radio.receiving.look_at.is_some() {
            self.antenna = radio.receiving.antenna_at(world.origin + end.exact, radio.receiving.look_at);
            let frame = self.antenna.frame.as_mat3();
            (self.element.forward, self.element.left, self.element.up) =
                (frame.x_axis, frame.y_axis, frame.z_axis);
        }
    }
}

impl<'a> Source<'a> {
    pub fn end(&self) -> &'a End {
        &self.world.ends[0][self.index]
    }

    pub fn ports<'b>(&'b self, listener: &'b Listener) -> Ports<'b> {
        Ports::new(self.radio, self.element, &listener.element)
    }

    /// What the two arrays make of a wave that sets out and arrives so.
    pub fn arrays(&self, listener: &Listener, departure: Vec3, arriving: Vec3) -> Complex {
        self.radio.transmitters[self.index].array_factor(departure) * listener.antenna.array_factor(-arriving)
    }
}
