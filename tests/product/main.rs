//! Tests of the product as its users meet it. They share one binary, since linking is slow.

mod accuracy;
mod air;
mod bodies;
mod channels;
mod city;
mod cli;
mod clients;
mod doubts;
mod editing;
mod exports;
mod extruded;
#[cfg(target_os = "linux")]
mod faults;
mod light;
mod long_runs;
mod parcels;
mod paths;
mod physics;
mod places;
mod planning;
mod released_api;
mod released_films;
mod source;
mod support;
// Built here, the viewer can name only what the library makes public, or the tests do not compile.
#[cfg(feature = "viewer")]
#[path = "../../src/viewer/mod.rs"]
pub mod viewer;
mod walls;
mod watching;

#[cfg(feature = "viewer")]
use wavecone::*;
