//! What edges, the bodies behind them, domes and terrain do to a wave.

pub(crate) mod diffraction;
pub(crate) mod dome;
pub(crate) mod near;
pub(crate) mod passage;
pub(crate) mod route;
pub(crate) mod terrain;
pub(crate) mod vertex;

use crate::geometry::records::Wedge;
use crate::physics::Carrier;
use crate::physics::slab::Material;

/// What the field of a path depends on, beside the path.
#[derive(Clone, Copy)]
pub(crate) struct Media<'a> {
    pub carrier: Carrier,
    pub wedges: &'a [Wedge],
    pub materials: &'a [Material],
}
