//! Where a glTF file keeps its bytes: GLB chunks, data URIs and other files.

use std::borrow::Cow;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use gltf::buffer::Source;
use gltf::{Buffer, Document, Glb};

use crate::io::files;

/// The JSON and, for a GLB file that has one, the binary chunk.
pub(super) fn split(bytes: &[u8]) -> Result<Chunks<'_>> {
    if !bytes.starts_with(b"glTF") {
        return Ok((bytes.into(), None));
    }
    let words = bytes.first_chunk::<12>().context("the file ends inside a GLB header")?.as_chunks().0;
    let [version, length] = [1, 2].map(|i| u32::from_le_bytes(words[i]) as usize);
    ensure!(version == 2, "GLB version {version} is not supported; export glTF 2.0");
    // The crate subtracts the header's size from the length unchecked.
    ensure!(
        (12..=bytes.len()).contains(&length),
        "the header claims {length} bytes, but the file has {}; is it cut short?",
        bytes.len()
    );
    let glb = Glb::from_slice(&bytes[..length]).map_err(|error| anyhow!("not a valid GLB file: {error}"))?;
    Ok((glb.json, glb.bin))
}

type Chunks<'a> = (Cow<'a, [u8]>, Option<Cow<'a, [u8]>>);

pub(super) fn load<'a>(
    document: &Document,
    mut binary: Option<Cow<'a, [u8]>>,
    folder: &Path,
) -> Result<Vec<Cow<'a, [u8]>>> {
    // One budget for all, or a file could name one large buffer many times.
    let mut budget = files::MAX_MODEL_BYTES;
    let mut load = |buffer: Buffer| {
        let bytes: Cow<[u8]> = match buffer.source() {
            Source::Uri(uri) => fetch(uri, folder, budget)?.into(),
            Source::Bin => binary.take().context("it has no `uri` and no GLB chunk")?,
        };
        budget = budget.saturating_sub(bytes.len() as u64);
        ensure!(
            buffer.length() <= bytes.len(),
            "it claims {} bytes, but holds {}; is it cut short?",
            buffer.length(),
            bytes.len()
        );
        Ok(bytes)
    };
    let numbered = document.buffers().enumerate();
    numbered.map(|(index, buffer)| load(buffer).with_context(|| format!("buffer {index}"))).collect()
}

/// The bytes that a buffer's or an image's URI names.
pub(super) fn fetch(uri: &str, folder: &Path, limit: u64) -> Result<Vec<u8>> {
    if uri.starts_with("data:") {
        let (_, data) = uri.split_once(";base64,").context("its data URI is not base64")?;
        let decoded = STANDARD_NO_PAD.decode(data.trim_end_matches('='));
        return decoded.context("its data URI is damaged");
    }
    if uri.contains("://") {
        bail!("`{uri}` is not fetched; put the file beside the model and name it by its path");
    }
    // Some exporters do not escape names, so a percent sign may be just that.
    let mut path = files::resolve(folder, uri);
    if !path.exists() {
        path = files::resolve(folder, &unescape(uri));
    }
    files::read(&path, limit)
}

fn unescape(uri: &str) -> String {
    let mut parts = uri.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(part[2..].bytes())),
            None => bytes.extend("%".bytes().chain(part.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
