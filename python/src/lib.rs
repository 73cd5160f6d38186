//! `wavecone._native`: the crate's public API in plain values, for the Python package to wrap.
//!
//! The package checks types and shapes, and the library checks ranges. Arrays cross as bytes in the
//! machine's order. `wavecone/_native.pyi` declares all that is here.

// A test program has no interpreter to link to.
#![cfg(not(test))]

mod antenna;
mod call;
mod measurement;
mod messages;
mod run;
mod scene;
mod values;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    messages::listen();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<antenna::Antenna>()?;
    module.add_class::<measurement::Measurement>()?;
    module.add_class::<scene::Scene>()?;
    module.add_function(wrap_pyfunction!(run::run, module)?)
}
