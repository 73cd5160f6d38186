//! What edges and the bodies behind them do to a wave.

pub(crate) mod diffraction;
pub(crate) mod passage;
