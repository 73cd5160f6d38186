//! Where a glTF file keeps its bytes: GLB chunks, data URIs and other files.

use std::borrow::Cow;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::schema::Buffer;
use crate::import::files;

/// The JSON and, for a GLB file that has one, the binary chunk.
pub(super) fn split(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let Some(mut rest) = bytes.strip_prefix(b"glTF") else {
        return Ok((bytes, None));
    };
    let (version, length) = (word(&mut rest)?, word(&mut rest)?);
    ensure!(version == 2, "GLB version {version} is not supported; export glTF 2.0");
    ensure!(
        length <= bytes.len(),
        "the header claims {length} bytes, but the file has {}; is it cut short?",
        bytes.len()
    );
    let mut rest = &rest[..length.saturating_sub(12)];
    let (mut json, mut binary) = (None, None);
    while !rest.is_empty() {
        let length = word(&mut rest)?;
        let (kind, data) = rest
            .split_off(..length.saturating_add(4))
            .with_context(|| format!("a chunk claims {length} bytes, more than the file holds"))?
            .split_at(4);
        match kind {
            b"JSON" => json = json.or(Some(data)),
            b"BIN\0" => binary = binary.or(Some(data)),
            _ => {}
        }
    }
    Ok((json.context("the file has no JSON chunk")?, binary))
}

fn word(bytes: &mut &[u8]) -> Result<usize> {
    let (word, rest) = bytes.split_first_chunk().context("the file ends inside a GLB header")?;
    *bytes = rest;
    Ok(u32::from_le_bytes(*word) as usize)
}

pub(super) fn load<'a>(
    buffers: &[Buffer],
    mut binary: Option<&'a [u8]>,
    folder: &Path,
) -> Result<Vec<Cow<'a, [u8]>>> {
    // One budget for all, or a file could name one large buffer many times.
    let mut budget = files::MAX_MODEL_BYTES;
    let mut load = |buffer: &Buffer| {
        let bytes: Cow<[u8]> = match &buffer.uri {
            Some(uri) => fetch(uri, folder, budget)?.into(),
            None => binary.take().context("it has no `uri` and no GLB chunk")?.into(),
        };
        budget = budget.saturating_sub(bytes.len() as u64);
        ensure!(
            buffer.byte_length <= bytes.len(),
            "it claims {} bytes, but holds {}; is it cut short?",
            buffer.byte_length,
            bytes.len()
        );
        Ok(bytes)
    };
    let numbered = buffers.iter().enumerate();
    numbered.map(|(index, buffer)| load(buffer).with_context(|| format!("buffer {index}"))).collect()
}

fn fetch(uri: &str, folder: &Path, limit: u64) -> Result<Vec<u8>> {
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
