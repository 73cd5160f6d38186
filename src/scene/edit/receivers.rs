//! The receivers' antenna, direction and motion.

use super::find;
use crate::Result;
use crate::scene::limits::{self, argument};
use crate::scene::{Antenna, Array, Polarization, Scene};

impl Scene {
    /// The pattern of every receiver, or of every cell of a map. It starts isotropic.
    pub fn set_receivers_antenna(&mut self, antenna: Antenna) -> Result<()> {
        self.kind.radio("an antenna")?.receiving.antenna = antenna.checked()?;
        Ok(())
    }

    /// With `None`, as it starts, each element has a V port and an H port, and a path gain sums their powers.
    pub fn set_receivers_polarization(&mut self, polarization: Option<Polarization>) -> Result<()> {
        let polarization = polarization.map(Polarization::checked).transpose()?;
        self.kind.radio("an antenna")?.receiving.polarization = polarization;
        Ok(())
    }

    /// With `None`, as it starts, each receiver has one element.
    pub fn set_receivers_array(&mut self, array: Option<Array>) -> Result<()> {
        self.kind.radio("an antenna")?.receiving.array = array;
        Ok(())
    }

    /// Turns to a point every boresight that has no target of its own. With `None` they lie along x.
    pub fn aim_receivers(&mut self, target: Option<[f64; 3]>) -> Result<()> {
        let target = argument("target", target.map(limits::point).transpose())?;
        self.kind.radio("an antenna")?.receiving.look_at = target;
        Ok(())
    }

    /// In m/s, for every receiver that has none of its own.
    pub fn set_receivers_velocity(&mut self, velocity: [f64; 3]) -> Result<()> {
        self.kind.radio("a receiver")?.receiving.velocity = argument("velocity", limits::velocity(velocity))?;
        Ok(())
    }

    /// Turns one receiver's boresight to a point, and keeps it on that point if the receiver moves.
    pub fn aim_receiver(&mut self, name: &str, target: [f64; 3]) -> Result<()> {
        let plan = &mut self.kind.radio("a receiver")?.plan;
        let index = find(name, "receiver", plan.names())?;
        let target = argument("target", limits::point(target))?;
        argument("target", limits::aim(plan.receivers()[index].position, target))?;
        plan.change_receivers(|receivers| receivers[index].look_at = Some(target));
        Ok(())
    }

    /// In m/s, for one receiver.
    pub fn set_receiver_velocity(&mut self, name: &str, velocity: [f64; 3]) -> Result<()> {
        let plan = &mut self.kind.radio("a receiver")?.plan;
        let index = find(name, "receiver", plan.names())?;
        let velocity = argument("velocity", limits::velocity(velocity))?;
        plan.change_receivers(|receivers| receivers[index].velocity = Some(velocity));
        Ok(())
    }
}
