//! The one error type of the public API.

use std::fmt;

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// A failure, with a message for the user that names the file, the place and the cause.
///
/// Like a warning, it names an option as this API does, in backticks: `` `Overrides::frequency` ``.
/// A front end that has other names for them can replace those.
#[derive(Debug)]
pub struct Error {
    message: String,
    input: bool,
}

impl Error {
    /// A fault in what the user supplied.
    pub fn input(message: impl fmt::Display) -> Self {
        // The alternate form prints an `anyhow` error with its whole chain of causes.
        let message = format!("{message:#}");
        Self { message, input: true }
    }

    /// Any other fault, such as a missing or lost device.
    pub fn failure(message: impl fmt::Display) -> Self {
        Self { input: false, ..Self::input(message) }
    }

    /// Whether the cause lies in the scene, a model, an option or an output path.
    pub fn is_input(&self) -> bool {
        self.input
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
