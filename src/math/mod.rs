//! Complex numbers, special functions, random numbers and SIMD lanes.

#[macro_use]
pub(crate) mod twins;

pub(crate) mod complex;
pub(crate) mod elementary;
pub(crate) mod lockstep;
pub(crate) mod prefetch;
pub(crate) mod quasirandom;
pub(crate) mod random;
pub(crate) mod sampling;
pub(crate) mod special;
pub(crate) mod vector;

constants! {
    /// No triangle, edge or item.
    NONE = u32::MAX;

    PI: f32 = std::f32::consts::PI;
    TAU: f32 = std::f32::consts::TAU;
}

/// What the shaders import from `host::math`.
pub(crate) const TWINS: twins::Twins =
    twins::Twins { name: "math", constants: &[CONSTANTS, random::CONSTANTS], records: &[] };
