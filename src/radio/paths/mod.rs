//! Links: every path between two antennas. Cones find sequences of planes and edges, and geometry evaluates them.
//!
//! A round of the `search` takes each link through these steps.
//!
//! 1. `walk`: cones from both ends meet edges, and the other end.
//! 2. `join`: two ways to one edge make a sequence. The `hull` of the edges between the ends makes another.
//! 3. `evaluate`: `solve` finds its one path, and shadow rays tell whether that is open.
//! 4. `variants`: a strong path proposes the sequences that differ from its own by a step.
//!
//! Then `finish` gives each path its gain and its exact delay, `domes` adds their waves, and `diffuse` what rough surfaces scatter.
//! A `map` evaluates the same sequences at points of its cells.

mod collect;
mod diffuse;
mod domes;
mod evaluate;
mod exact;
mod finish;
mod gpu;
mod hull;
mod join;
mod kernels;
mod link;
pub(crate) mod map;
mod plan;
mod ports;
mod records;
mod round;
mod search;
mod sequence;
mod sightings;
mod solve;
mod variants;
mod walk;
mod world;

pub(crate) use gpu::Gpu;
pub(crate) use kernels::{Cpu, Kernels};
pub(crate) use search::Search;
pub(crate) use world::{Terrain, World};
