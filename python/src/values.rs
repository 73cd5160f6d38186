//! Arrays as bytes, and choices as words.

use bytemuck::Pod;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use wavecone::{Error, Result};

pub type Point = [f64; 3];

/// NumPy wraps it without a copy.
pub type Buffer<'py> = Bound<'py, PyByteArray>;

pub fn buffer<'py, T: Pod>(py: Python<'py>, values: &[T]) -> PyResult<Buffer<'py>> {
    let bytes: &[u8] = bytemuck::cast_slice(values);
    // Unlike `new`, this raises `MemoryError`.
    PyByteArray::new_with(py, bytes.len(), |space| {
        space.copy_from_slice(bytes);
        Ok(())
    })
}

pub fn array<T: Pod>(bytes: &[u8]) -> Vec<T> {
    bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect()
}

/// What `word` stands for, as the argument `name`.
pub fn choose<T: Clone>(name: &str, word: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|(known, _)| *known == word);
    found.map(|(_, value)| value.clone()).ok_or_else(|| {
        let known = Vec::from_iter(choices.iter().map(|(known, _)| format!("{known:?}"))).join(", ");
        Error::input(format!("`{name}` must be one of {known}, but it is {word:?}"))
    })
}
