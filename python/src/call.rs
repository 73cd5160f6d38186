//! The two ways to call the library: briefly, or on another thread while Python goes on.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;
use std::{process, thread};

use pyo3::prelude::*;
use wavecone::{Error, Result};

use crate::messages::{Warnings, exception};

/// How often a waiting call looks for Ctrl-C and reports.
const TICK: Duration = Duration::from_millis(100);

/// That of the command line's main thread.
const STACK_BYTES: usize = 8 << 20;

/// Holds the GIL.
pub fn brief<T>(py: Python, work: impl FnOnce() -> Result<T>) -> PyResult<T> {
    let warnings = Warnings::default();
    let value = guarded(&warnings, work).map_err(exception)?;
    warnings.issue(py).map(|()| value)
}

/// Releases the GIL.
pub fn long<T: Send>(py: Python, work: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    watched(py, &Warnings::default(), |_| Ok(()), |_| work())
}

/// Releases the GIL, and calls `tick` now and then. If that or a signal's handler raises an exception,
/// `work` sees its flag go up, and the exception is returned once it has ended.
pub fn watched<T: Send>(
    py: Python,
    warnings: &Warnings,
    tick: impl Fn(Python) -> PyResult<()> + Sync,
    work: impl FnOnce(&AtomicBool) -> Result<T> + Send,
) -> PyResult<T> {
    let cancel = &AtomicBool::new(false);
    let look = |py: Python| py.check_signals().and_then(|()| warnings.issue(py)).and_then(|()| tick(py));
    let outcome = py.detach(|| {
        thread::scope(|scope| {
            let (sender, receiver) = channel();
            let job = move || drop(sender.send(with_threads(|| guarded(warnings, || work(cancel)))));
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, job)?;
            loop {
                match receiver.recv_timeout(TICK) {
                    Ok(outcome) => return Ok(outcome),
                    Err(RecvTimeoutError::Disconnected) => return Ok(Err(bug("its thread ended"))),
                    Err(RecvTimeoutError::Timeout) => {}
                }
                match Python::try_attach(look) {
                    Some(Ok(())) => {}
                    Some(Err(error)) => {
                        cancel.store(true, Relaxed);
                        return Err(error);
                    }
                    // The interpreter is closing, and this is a daemon thread.
                    None => cancel.store(true, Relaxed),
                }
            }
        })
    })?;
    warnings.issue(py)?;
    outcome.map_err(exception)
}

/// PyO3 would raise a panic as an exception that `except Exception` does not catch.
fn guarded<T>(warnings: &Warnings, work: impl FnOnce() -> Result<T>) -> Result<T> {
    warnings.of(|| catch_unwind(AssertUnwindSafe(work))).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(bug(text.unwrap_or("a panic")))
    })
}

fn bug(cause: &str) -> Error {
    Error::failure(format!("a fault in wavecone; please report it with the scene: {cause}"))
}

/// A forked process, as `multiprocessing` makes, inherits rayon's global pool but none of its threads,
/// and would wait on them for ever.
fn with_threads<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    static OWNER: OnceLock<u32> = OnceLock::new();
    if *OWNER.get_or_init(process::id) == process::id() {
        return work();
    }
    rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().map_err(Error::failure)?.install(work)
}
