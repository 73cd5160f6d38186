//! What only a scene of light has.

use serde::{Deserialize, Serialize};

use super::Settings;
use crate::model::optics::{Camera, Light, Material, Shading};

pub(crate) const ON_A_PLANE: &str = "a plane is traced from the lights; its integrator must be \"light\"";

/// Why radio cannot have Fraunhofer's method.
pub(crate) const ONLY_FOR_LIGHT: &str = "cannot be \"fraunhofer\" for radio: that holds only at small angles to openings many wavelengths wide; use \"utd\"";

pub(crate) fn settings() -> Settings {
    Settings { max_depth: 12, beam_size: 6.0, ..Settings::default() }
}

/// The part of a scene that only light has.
#[derive(Clone, Debug)]
pub(crate) struct Optics {
    /// Without one, the scene's plane is the sensor. With one, only the plane's resolution counts.
    pub camera: Option<Camera>,
    /// Whether the sensor measures Q, U and V as well as I.
    pub stokes: bool,
    /// Whether all the light has one wavelength and falls on a plane, so that it has no colour.
    pub monochrome: bool,
    /// In metres, to size windows and tolerances: that one wavelength, or else green.
    pub wavelength: f64,
    /// What a picture's values are multiplied by before tone mapping. None leaves it to the picture.
    pub exposure: Option<f64>,
    pub integrator: Integrator,
    /// None unless it differs from what the wavelength suggests.
    pub diffraction: Option<Diffraction>,
    /// One for each of the scene's triangles, whose materials are indices into `materials`.
    pub shading: Vec<Shading>,
    pub materials: Vec<Material>,
    pub lights: Vec<Light>,
}

impl Optics {
    /// Layers of a result for each Stokes parameter: irradiance, or linear sRGB.
    pub fn channels(&self) -> usize {
        if self.monochrome { 1 } else { 3 }
    }

    /// A result holds all the channels of I, then those of Q, U and V.
    pub fn layers(&self) -> usize {
        self.channels() * if self.stokes { 4 } else { 1 }
    }
}

/// How paths of light are built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Integrator {
    /// From the camera, with next-event estimation.
    Camera,
    /// From the lights.
    Light,
    /// From both ends, joined in every way and weighted by multiple importance sampling.
    Bidirectional,
}

/// The theory by which edges diffract.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Diffraction {
    /// Fraunhofer's edge terms, and Fresnel's near an opening: scalar, for any outline. The default for light.
    Fraunhofer,
    /// The uniform theory of diffraction: polarised, at any angle, for long edges. Radio has no other.
    Utd,
}
