//! Positions as files give them, before the scene's coordinate system and its ground are known.

use glam::{DVec2, DVec3};

use crate::model::earth::LatLon;
use crate::scene::{Location, Transmitter};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Spot {
    pub plot: Plot,
    pub level: Level,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Plot {
    Scene(DVec2),
    Earth(LatLon),
}

/// In metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Level {
    Z(f64),
    AboveGround(f64),
}

impl From<DVec3> for Spot {
    fn from(point: DVec3) -> Self {
        Self { plot: Plot::Scene(point.truncate()), level: Level::Z(point.z) }
    }
}

impl From<Location> for Spot {
    fn from(location: Location) -> Self {
        Self { plot: Plot::Earth(location.point), level: Level::AboveGround(location.height) }
    }
}

/// A transmitter that is still to be placed and turned.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Mast {
    pub transmitter: Transmitter,
    pub spot: Spot,
    pub aim: Option<Aim>,
    /// Where it was given, for messages.
    pub place: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Aim {
    At(Spot),
    /// In radians: clockwise from true north, and down from the horizon.
    Along {
        azimuth: Option<f64>,
        tilt: f64,
    },
}
