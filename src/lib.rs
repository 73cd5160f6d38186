//! Radio coverage by wave tracing.

mod coverage;
mod cpu;
mod error;
mod film;
mod gpu;
mod import;
mod layout;
mod output;
mod scene;
mod simulation;
mod world;

pub use coverage::Coverage;
pub use error::{Error, Result};
pub use output::Output;
pub use scene::{Mode, Overrides, Scene, parse_duration, parse_frequency, parse_length};
pub use simulation::{Backend, Progress, Simulation};
