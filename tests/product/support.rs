//! Runs the binary in temporary folders and reads what it writes.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// A working folder for the binary, removed when dropped.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    /// The names of all that the folder holds, hidden files included.
    pub fn names(&self) -> BTreeSet<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }

    /// Runs the binary here, with `line` split at white space as its arguments.
    pub fn run(&self, line: &str) -> Run {
        Run::of(self.command().args(line.split_whitespace()))
    }

    /// The binary, set to run here.
    pub fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wavecone"));
        command.current_dir(self.0.path()).env_remove("RUST_LOG");
        command
    }

    /// Renders `scene`, which may lie anywhere, and returns its map. The run must succeed.
    #[track_caller]
    pub fn render(&self, scene: impl AsRef<Path>, flags: &str) -> Array {
        let mut command = self.command();
        command.arg(scene.as_ref()).args(["--offline", "-o", "render.npy"]);
        Run::of(command.args(flags.split_whitespace())).succeeded();
        Array::read(self.path("render.npy"))
    }
}

/// How a run of the binary ended.
#[derive(Debug)]
pub struct Run {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }
}

/// The contents of a `.npy` file of f32.
#[derive(Debug)]
pub struct Array {
    /// Layers, rows and columns.
    pub shape: [usize; 3],
    pub values: Vec<f32>,
}

impl Array {
    pub fn read(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let bytes = fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let rest = bytes.strip_prefix(b"\x93NUMPY\x01\x00").expect("a .npy file of version 1.0");
        let (length, rest) = rest.split_first_chunk().unwrap();
        let (header, data) = rest.split_at(usize::from(u16::from_le_bytes(*length)));
        let header = str::from_utf8(header).unwrap();
        assert!(header.contains("'descr': '<f4', 'fortran_order': False"), "{header}");

        let sizes = header.split(['(', ')']).nth(1).unwrap().split(',');
        let sizes: Vec<usize> = sizes.map(|size| size.trim().parse().unwrap()).collect();
        assert_eq!(data.len(), sizes.iter().product::<usize>() * size_of::<f32>());
        Self {
            shape: sizes.try_into().expect("three dimensions"),
            values: data.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect(),
        }
    }
}
