//! Radio: what a path does to a wave, and maps of coverage.

pub(crate) mod coverage;
pub(crate) mod field;
pub(crate) mod records;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod world;
