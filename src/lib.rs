//! Radio coverage by wave tracing.

mod checkpoint;
mod cpu;
mod error;
mod film;
mod gpu;
mod import;
mod layout;
mod measurement;
mod output;
mod scene;
mod simulation;
mod world;

pub use checkpoint::{Checkpoint, CheckpointFile, Shard};
pub use error::{Error, Result};
pub use measurement::Measurement;
pub use output::Output;
pub use scene::{Mode, Overrides, Scene, parse_duration, parse_frequency, parse_length};
pub use simulation::{Backend, Progress, Simulation};
