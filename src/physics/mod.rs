//! Pure functions of numbers, which know nothing of scenes or tracing. Time goes as exp(+jωt).

pub(crate) mod air;
pub(crate) mod antenna;
pub(crate) mod beam;
pub(crate) mod body;
pub(crate) mod bsdf;
pub(crate) mod coat;
pub(crate) mod diffuse;
pub(crate) mod field;
pub(crate) mod fresnel;
pub(crate) mod front;
pub(crate) mod interface;
pub(crate) mod itu;
pub(crate) mod knife;
pub(crate) mod marching;
pub(crate) mod microfacet;
pub(crate) mod profile;
pub(crate) mod sigmoid;
pub(crate) mod slab;
pub(crate) mod spectrum;
pub(crate) mod stationary;
pub(crate) mod stokes;
pub(crate) mod utd;

/// What the shaders import from `host::physics`.
pub(crate) const TWINS: crate::math::twins::Twins = crate::math::twins::Twins {
    name: "physics",
    constants: &[
        air::CONSTANTS,
        antenna::CONSTANTS,
        body::CONSTANTS,
        bsdf::CONSTANTS,
        knife::CONSTANTS,
        slab::CONSTANTS,
        spectrum::CONSTANTS,
        stationary::CONSTANTS,
    ],
    records: &[
        air::RECORDS,
        antenna::RECORDS,
        bsdf::RECORDS,
        field::RECORDS,
        front::RECORDS,
        slab::RECORDS,
        stokes::RECORDS,
    ],
};

/// A radio wave of one frequency.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Carrier {
    pub wavelength: f32,
    pub wavenumber: f32,
    /// Whether it passes through walls.
    pub transmission: bool,
}
