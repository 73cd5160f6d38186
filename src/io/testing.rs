//! Sample files and assertions for the tests of input.

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed};

use crate::model::{Mesh, Surface};

pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }
}

pub(crate) fn sample_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

/// With Unix line ends, however git checked it out.
pub(crate) fn sample(name: &str) -> Vec<u8> {
    let text = fs::read_to_string(sample_path(name)).unwrap();
    text.replace("\r\n", "\n").into_bytes()
}

/// For a property test that tries the same cases on every run.
pub(crate) fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[track_caller]
pub(crate) fn assert_fails<T>(result: Result<T, impl Display>, expected: &str) {
    let Err(error) = result else {
        panic!("no error, but expected: {expected}");
    };
    let message = format!("{error:#}");
    assert!(message.contains(expected), "got: {message}\nexpected: {expected}");
}

/// The same text as different editors save it.
pub(crate) fn text_variants(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    vec![
        text.into(),
        text.replace('\n', "\r").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.into(),
        marked.into(),
    ]
}

pub(crate) fn area(mesh: &Mesh) -> f64 {
    let corners = mesh.faces.iter().map(|face| face.corners);
    corners.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
}

/// The surfaces of the faces in order, without repeats in a row.
pub(crate) fn surfaces(mesh: &Mesh) -> Vec<Surface> {
    let of_faces = mesh.faces.iter().map(|face| mesh.surfaces[face.surface as usize].clone());
    let mut surfaces: Vec<_> = of_faces.collect();
    surfaces.dedup();
    surfaces
}

/// One quad at z = -3, with the face before its vertices and a different type for each axis.
pub(crate) fn binary_ply(big_endian: bool) -> Vec<u8> {
    let order = if big_endian { "big" } else { "little" };
    let mut bytes = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement face 1\n\
         property list uchar int vertex_indices\nelement vertex 4\nproperty double x\n\
         property float y\nproperty short z\nend_header\n\x04"
    )
    .into_bytes();
    let mut push = |little: &[u8]| {
        let start = bytes.len();
        bytes.extend(little);
        if big_endian {
            bytes[start..].reverse();
        }
    };
    for index in 0..4i32 {
        push(&index.to_le_bytes());
    }
    for (x, y) in [(0.1f64, 0f32), (2.1, 0.0), (2.1, 1.0), (0.1, 1.0)] {
        push(&x.to_le_bytes());
        push(&y.to_le_bytes());
        push(&(-3i16).to_le_bytes());
    }
    bytes
}

/// The buffer of `square.gltf`.
pub(crate) fn square_buffer() -> Vec<u8> {
    let positions = [[0f32, 0., 0.], [1., 0., 0.], [0., 0., 1.], [1., 0., 1.]];
    let positions = positions.into_iter().flatten().flat_map(f32::to_le_bytes);
    positions.chain([0, 1, 2, 1, 3, 2].into_iter().flat_map(u16::to_le_bytes)).collect()
}

/// `square.gltf` as a GLB file.
pub(crate) fn glb() -> Vec<u8> {
    let mut document: serde_json::Value = serde_json::from_slice(&sample("square.gltf")).unwrap();
    document["buffers"][0].as_object_mut().unwrap().remove("uri");
    let mut json = document.to_string().into_bytes();
    json.resize(json.len().next_multiple_of(4), b' ');
    let buffer = square_buffer();
    let word = |value: usize| (value as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + json.len() + buffer.len()), word(json.len()), *b"JSON"];
    [header.as_flattened(), &json, &word(buffer.len()), b"BIN\0", &buffer].concat()
}
