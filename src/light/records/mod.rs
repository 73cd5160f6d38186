//! The records of the light stages.

mod bench;
mod path;
mod scene;

pub(crate) use bench::{Patch, Route};
pub(crate) use path::*;
pub(crate) use scene::*;

use crate::math::twins::Kind;
use crate::physics::spectrum::SPECTRUM_SIZE;

constants! {
    // The words at which the fixed tables start.
    TABLE_OBSERVER = 0;
    TABLE_PRIMARIES = 3 * SPECTRUM_SIZE;
    TABLE_CORNER = 6 * SPECTRUM_SIZE;
    /// The corner wave's table has this many entries on each of its two sides.
    CORNER_SIZE = 64;

    LAMP_POINT = 0;
    LAMP_BEAM = 1;
    LAMP_SUN = 2;
    LAMP_AREA = 3;
    LAMP_ENVIRONMENT = 4;

    INTEGRATOR_CAMERA = 0;
    INTEGRATOR_LIGHT = 1;
    INTEGRATOR_BIDIRECTIONAL = 2;

    // Which edges a leg diffracts at: none, those that `Leg::coherence` tells, or narrow openings by the camera.
    LEG_RAY = 0;
    LEG_WAVE = 1;
    LEG_PUPIL = 2;

    // How a region's field is found and drawn from.
    /// Fresnel's, from lobes on the edges.
    METHOD_EDGES = 0;
    /// Fresnel's, from the far field.
    METHOD_FAR = 1;
    /// Fraunhofer's. It does not depend on the distance, so the region does not stay open.
    METHOD_FRAUNHOFER = 2;
    METHOD_UTD = 3;

    // Which subpaths can draw a region's turns.
    OWNER_LAMP = 0;
    OWNER_BOTH = 1;
    OWNER_CAMERA = 2;

    // Where `interfere` weights light: at the next region, at the end of a link, or at a surface.
    WEIGH_LEG = 0;
    WEIGH_LINK = 1;
    WEIGH_VERTEX = 2;

    /// The most room that a sample has for edges.
    EDGE_LIMIT = 1024;
    /// The regions of one sample in so many are measured.
    CENSUS_STRIDE = 64;
}

/// The stages of a sample's life, in the order in which the GPU dispatches them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Source,
    Trace,
    Seek,
    Gather,
    Outline,
    Census,
    Detour,
    Diffract,
    Interfere,
    Arrive,
    Illuminate,
    Connect,
    Shadow,
    Deposit,
    Scatter,
    Superpose,
    Emit,
}

impl Stage {
    pub const ALL: [Self; 17] = [
        Self::Source,
        Self::Trace,
        Self::Seek,
        Self::Gather,
        Self::Outline,
        Self::Census,
        Self::Detour,
        Self::Diffract,
        Self::Interfere,
        Self::Arrive,
        Self::Illuminate,
        Self::Connect,
        Self::Shadow,
        Self::Deposit,
        Self::Scatter,
        Self::Superpose,
        Self::Emit,
    ];
}

pub(crate) const ALL: &[&[Kind]] = &[scene::RECORDS, path::RECORDS, bench::RECORDS];
