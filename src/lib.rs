//! Radio coverage and light by wave tracing, on the GPU or the CPU.
//!
//! Load or build a [`Scene`], run a [`Simulation`] of it, and read the [`Measurement`] or write it to an
//! [`Output`]. A [`Checkpoint`] lets a run be resumed, or split into [`Shard`]s and merged.
//! Warnings go to the `log` crate.
//!
//! ```
//! use wavecone::{Backend, Overrides, Scene, Simulation};
//!
//! let mut overrides = Overrides::default();
//! overrides.resolution = Some([40, 30]);
//! overrides.samples = Some(10_000);
//! let scene = Scene::load("city", &overrides)?;
//! let measurement = Simulation::new(scene, Backend::Cpu)?.run(|_progress| {})?;
//! assert_eq!(measurement.shape()[1..], [30, 40]);
//! # Ok::<(), wavecone::Error>(())
//! ```

#![warn(missing_docs)]

#[macro_use]
mod math;

mod error;
mod film;
mod geometry;
mod gpu;
mod io;
mod light;
mod model;
mod physics;
mod radio;
mod scene;
mod solver;
// Its tests run in `tests/product`, which builds it as a stranger to this crate.
#[cfg(all(feature = "viewer", not(test)))]
mod viewer;

/// Has the examples in the manual compiled and run.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

pub use error::{Error, Result};
pub use film::{Checkpoint, CheckpointFile, Shard};
pub use geometry::beam::{Beam, Frustum};
pub use io::output::drawing::{Appearance, Camera, Plane, Sensor};
pub use io::{Output, editor};
pub use model::MeasuredPattern;
pub use scene::{
    Air, Antenna, Array, Channel, Comparison, Diffraction, Estimator, Integrator, Interaction, Location,
    Measurement, Mode, Overrides, Paths, Polarization, Quantity, RadioMaterial, RadioPath, Response,
    ResponseOptions, Scene, Settings, Spread, Statistics, Transmitter, parse_duration, parse_frequency,
    parse_length, parse_power,
};
pub use solver::check::check_gpu;
pub use solver::picture::{Picture, Subject};
pub use solver::run::{Backend, Progress, Simulation};
pub use solver::start::Solver;
#[cfg(feature = "wgpu30")]
pub use solver::wgpu30;
#[cfg(all(feature = "viewer", not(test)))]
pub use viewer::view;
