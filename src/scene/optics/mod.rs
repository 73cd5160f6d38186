//! What a scene of light adds to its triangles: surfaces, lights and a camera.

use glam::DVec3;
use serde::{Deserialize, Serialize};

/// The part of a scene that only light has. Such a scene has no transmitter.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Optics {
    /// Without one, the scene's plane is the sensor. With one, only the plane's resolution counts.
    pub camera: Option<Camera>,
    /// Whether the sensor measures Q, U and V as well as I.
    pub stokes: bool,
    /// Whether all the light has one wavelength and falls on a plane, so that it has no colour.
    pub monochrome: bool,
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

/// A pinhole camera. As for a plane, row 0 of its result is the lowest and column 0 the leftmost.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Camera {
    pub position: DVec3,
    /// A unit vector.
    pub forward: DVec3,
    /// A unit vector at right angles to `forward`. The picture's right is `forward × up`.
    pub up: DVec3,
    /// The full angle across the picture's width, in (0, π).
    pub field_of_view: f64,
}
