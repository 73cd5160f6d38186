//! Radio coverage by wave tracing.

mod checkpoint;
mod cpu;
mod error;
mod film;
mod gpu;
mod import;
mod layout;
mod live;
mod measurement;
mod output;
mod placement;
mod quantity;
mod scene;
mod simulation;
#[cfg(feature = "viewer")]
mod viewer;
mod world;

pub use checkpoint::{Checkpoint, CheckpointFile, Shard};
pub use error::{Error, Result};
pub use measurement::Measurement;
pub use output::Output;
pub use quantity::Quantity;
pub use scene::{Mode, Overrides, Scene, parse_duration, parse_frequency, parse_length, parse_power};
pub use simulation::{Backend, Progress, Simulation};
#[cfg(feature = "viewer")]
pub use viewer::view;
