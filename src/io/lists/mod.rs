//! Lists of receivers, sites and readings, in CSV as people and spreadsheets save it.

pub(super) mod drive_test;
mod numbers;
mod position;
pub(super) mod receivers;
mod sheet;
pub(super) mod sites;
#[cfg(test)]
mod tests;
mod titles;
mod vectors;
