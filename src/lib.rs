//! Radio coverage by wave tracing.

mod coverage;
mod error;
mod import;
mod output;
mod scene;
mod simulation;
mod world;

pub use coverage::Coverage;
pub use error::{Error, Result};
pub use output::Output;
pub use scene::{Mode, Overrides, Scene};
pub use simulation::{Backend, Progress, Simulation};
