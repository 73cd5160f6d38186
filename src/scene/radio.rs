//! What only a radio scene has.

use super::{LIGHT_SPEED, Survey, Transmitter};
use crate::model::Scattering;

#[derive(Clone, Debug)]
pub(crate) struct Radio {
    /// The carrier, in hertz.
    pub frequency: f64,
    /// What the scene's triangles index.
    pub materials: Vec<Material>,
    pub transmitters: Vec<Transmitter>,
    /// What a receiver hears with no transmitter on, in watts.
    pub noise_power: f64,
    pub survey: Option<Survey>,
}

impl Radio {
    pub fn wavelength(&self) -> f64 {
        LIGHT_SPEED / self.frequency
    }
}

/// How a surface responds at the scene's frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Material {
    /// A perfect electric conductor.
    Conductor,
    /// Absorbs all that strikes it.
    Black,
    /// One layer in air (ITU-R P.2040): relative permittivity, S/m and metres.
    Slab { permittivity: f64, conductivity: f64, thickness: f64, scattering: Scattering },
}
