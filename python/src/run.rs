//! Traces a scene to its end, with a solver that earlier runs have left.

use std::process;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use pyo3::prelude::*;
use wavecone::{Backend, Error, Result, Simulation, Solver};

use crate::call;
use crate::measurement::Measurement;
use crate::messages::{Warnings, exception, lock};
use crate::scene::Scene;
use crate::values::choose;

/// Ctrl-C waits for about this long.
const STEP_TIME: Duration = Duration::from_millis(500);

/// They belong to the process and not to a scene, so that scenes which a worker unpickles share their
/// edges too. Each has its process's id, since a fork cannot use its parent's device.
static IDLE: Mutex<Vec<((u32, Backend), Solver)>> = Mutex::new(Vec::new());

/// Returns the result, the scene with its sensor fitted, and the warnings. `report` takes the share that is done.
#[pyfunction]
pub fn run(
    py: Python,
    scene: PyRef<Scene>,
    backend: &str,
    report: Py<PyAny>,
) -> PyResult<(Measurement, Scene, Vec<String>)> {
    let names = [("auto", Backend::Auto), ("gpu", Backend::Gpu), ("cpu", Backend::Cpu)];
    let backend = choose("backend", backend, &names).map_err(exception)?;
    let (scene, warnings, fraction) = (scene.now(), Warnings::default(), Mutex::new(0.0));
    let tick = |py: Python| {
        let fraction = *lock(&fraction);
        report.call1(py, (fraction,)).map(drop)
    };
    let trace = |cancel: &AtomicBool| {
        with_solver(backend, |solver| {
            let mut simulation = solver.start(wavecone::Scene::clone(&scene))?;
            finish(&mut simulation, &warnings, &fraction, cancel)?;
            Ok((Measurement(simulation.measurement()?), Scene::from(simulation.scene().clone())))
        })
    };
    let (measurement, fitted) = call::watched(py, &warnings, tick, trace)?;
    Ok((measurement, fitted, warnings.all()))
}

fn with_solver<T>(backend: Backend, work: impl FnOnce(&mut Solver) -> Result<T>) -> Result<T> {
    let key = (process::id(), backend);
    let known = lock(&IDLE).extract_if(.., |(own, _)| *own == key).next();
    let mut solver = known.map_or_else(|| Solver::new(backend), |(_, solver)| solver);
    let outcome = work(&mut solver);
    // After a failure, the next run opens the device anew.
    if outcome.as_ref().err().is_none_or(Error::is_input) {
        lock(&IDLE).push((key, solver));
    }
    outcome
}

fn finish(
    simulation: &mut Simulation,
    warnings: &Warnings,
    fraction: &Mutex<f64>,
    cancel: &AtomicBool,
) -> Result<()> {
    loop {
        simulation.warnings().iter().for_each(|warning| warnings.add(warning));
        let done = simulation.progress().fraction;
        *lock(fraction) = done;
        if cancel.load(Relaxed) {
            return Err(Error::input("the run was cancelled"));
        } else if done >= 1.0 {
            return Ok(());
        }
        simulation.step_unless(STEP_TIME, cancel)?;
    }
}
