//! The antenna that every receiver, and every cell of a map, listens with.

use anyhow::{Result, ensure};
use glam::{DMat3, DVec3};

use super::transmitter::frame;
use super::{Antenna, Array, Polarization, Radio, Receiver, Survey, Transmitter, limits};

/// What a scene file's `[receiver]` says of the antenna.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Receiving {
    pub antenna: Antenna,
    /// With none, each element has two ports: V, and then H.
    pub polarization: Option<Polarization>,
    pub array: Option<Array>,
    /// The point that each boresight is turned to. With none, they lie along x.
    pub look_at: Option<DVec3>,
    /// In m/s.
    pub velocity: DVec3,
}

impl Default for Receiving {
    fn default() -> Self {
        Self {
            antenna: Antenna::Isotropic,
            polarization: None,
            array: None,
            look_at: None,
            velocity: DVec3::ZERO,
        }
    }
}

impl Receiving {
    /// Vertical if it has both polarisations.
    pub fn antenna_at(&self, position: DVec3, look_at: Option<DVec3>) -> Transmitter {
        let boresight = look_at.and_then(|target| (target - position).try_normalize());
        Transmitter {
            frame: boresight.map_or(DMat3::IDENTITY, frame),
            polarization: self.polarization.unwrap_or(Polarization::Vertical),
            antenna: self.antenna.clone(),
            array: self.array.clone(),
            ..Transmitter::isotropic(position)
        }
    }
}

impl Radio {
    /// None for a map.
    pub fn receivers(&self) -> &[Receiver] {
        if let Some(Survey::Points { receivers, .. }) = &self.survey { receivers } else { &[] }
    }

    /// A listed receiver as it would send. See `dual_polarised` for a second polarisation.
    pub fn receiver_antenna(&self, index: usize) -> Transmitter {
        let Receiver { position, look_at, .. } = self.receivers()[index];
        let antenna = self.receiving.antenna_at(position, look_at.or(self.receiving.look_at));
        Transmitter { velocity: self.receiver_velocity(index), ..antenna }
    }

    pub fn check_aims(&self) -> Result<()> {
        for Receiver { name, position, look_at, .. } in self.receivers() {
            let is_aimed = look_at
                .or(self.receiving.look_at)
                .is_none_or(|target| limits::aim(*position, target).is_ok());
            ensure!(is_aimed, "the receiver `{name}` stands at its `look_at`, so it has no direction");
        }
        Ok(())
    }

    /// Whether each element of a receiver has two ports: V, and then H.
    pub fn dual_polarised(&self) -> bool {
        self.receiving.polarization.is_none()
    }

    pub fn receiver_velocity(&self, index: usize) -> DVec3 {
        self.receivers()[index].velocity.unwrap_or(self.receiving.velocity)
    }
}
