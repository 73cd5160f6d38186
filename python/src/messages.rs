//! The library's errors and warnings as Python's, naming Python's arguments.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use wavecone::Error;

/// Replaced in this order. A field of `Overrides` or `Settings` is the argument of the same name.
const SPELLINGS: [(&str, &str); 8] = [
    ("`Overrides::locations`", "`transmitters`"),
    ("`Overrides::", "`"),
    ("`Settings::", "`"),
    ("`Scene::", "`Scene."),
    ("`Mode::Wave`", "`mode=\"wave\"`"),
    ("`air = \"standard\"`", "air with `Scene.set_air`"),
    ("`air = \"vacuum\"`", "call `Scene.remove_air`"),
    ("a `RadioMaterial`", "`Scene.define_material`"),
];

fn respell(message: &str) -> String {
    SPELLINGS.iter().fold(message.to_owned(), |text, (rust, python)| text.replace(rust, python))
}

pub fn exception(error: Error) -> PyErr {
    let message = respell(&error.to_string());
    if error.is_input() { PyValueError::new_err(message) } else { PyRuntimeError::new_err(message) }
}

/// For a call whose argument has another name in Python.
pub fn renamed(rust: &'static str, python: &'static str) -> impl Fn(Error) -> Error {
    move |error| match error.to_string().strip_prefix(&format!("`{rust}")) {
        Some(rest) => Error::input(format!("`{python}{rest}")),
        None => error,
    }
}

/// A panic is reported by the call that it ended, so it need not fail the next one.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The warnings of one call, each once.
#[derive(Clone, Default)]
pub struct Warnings(Arc<Mutex<Heard>>);

#[derive(Default)]
struct Heard {
    messages: Vec<String>,
    issued: usize,
}

thread_local! {
    static LISTENER: RefCell<Option<Warnings>> = const { RefCell::new(None) };
}

impl Warnings {
    pub fn add(&self, message: &str) {
        let (mut heard, message) = (lock(&self.0), respell(message));
        if !heard.messages.contains(&message) {
            heard.messages.push(message);
        }
    }

    pub fn all(&self) -> Vec<String> {
        lock(&self.0).messages.clone()
    }

    /// Adds what `work` logs on this thread.
    pub fn of<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = LISTENER.replace(Some(self.clone()));
        let value = work();
        LISTENER.set(outer);
        value
    }

    /// Hands the new ones to Python, whose filters may make one an exception.
    pub fn issue(&self, py: Python) -> PyResult<()> {
        let new = {
            let Heard { messages, issued } = &mut *lock(&self.0);
            messages[std::mem::replace(issued, messages.len())..].to_vec()
        };
        for message in new {
            py.import("wavecone._console")?.call_method1("warn", (message,))?;
        }
        Ok(())
    }
}

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("wavecone")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            let message = record.args().to_string();
            LISTENER.with_borrow(|listener| match listener {
                Some(warnings) => warnings.add(&message),
                None => eprintln!("wavecone: warning: {}", respell(&message)),
            });
        }
    }

    fn flush(&self) {}
}

pub fn listen() {
    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
}
