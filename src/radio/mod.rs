//! Radio: what a path does to a wave, and maps of coverage.

pub(crate) mod coverage;
pub(crate) mod field;
pub(crate) mod paths;
pub(crate) mod records;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod world;

/// What the shaders import from `host::radio`.
pub(crate) const TWINS: crate::math::twins::Twins = crate::math::twins::Twins {
    name: "radio",
    constants: &[field::diffraction::CONSTANTS, field::passage::CONSTANTS, records::CONSTANTS],
    records: &[records::RECORDS],
};
