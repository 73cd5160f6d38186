//! Version 1 of the `.film` file, frozen: the names and types in this folder are the format.
//!
//! A file is `MAGIC`, the version as a u32, a zlib stream, and the XXH3-64 of all that precedes
//! it. The stream holds the `Record` in CBOR, the scene in CBOR, and the film's u32 words.
//! Numbers outside the CBOR are little-endian.
//!
//! To keep old files usable, make a new field an `Option`, or a `Vec` with `#[serde(default)]`,
//! and skip it when it is empty, so that a scene without it keeps its bytes.

mod fingerprint;
pub(super) mod frozen;
mod geography;
pub(super) mod light;
pub(super) mod radio;
mod run;
pub(super) mod scene;

use std::io::{BufReader, BufWriter, Read, Write};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use xxhash_rust::xxh3::xxh3_64;

use super::Film;
use super::checkpoint::Checkpoint;
use crate::scene::Scene;
pub(super) use fingerprint::Fingerprint;
use frozen::Stores;

const MAGIC: &[u8; 8] = b"WAVEFILM";
const VERSION: u32 = 1;

/// Above the largest film that a scene may have, even if it did not compress.
pub(super) const MAX_BYTES: u64 = 16 << 30;

pub(super) fn fingerprint(scene: &Scene) -> serde_json::Result<Fingerprint> {
    Fingerprint::of(&scene::Scene::freeze(scene))
}

pub(super) fn encode(checkpoint: &Checkpoint) -> Result<Vec<u8>> {
    let header = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    let mut stream = BufWriter::new(ZlibEncoder::new(header, Compression::fast()));
    ciborium::into_writer(&run::Record::freeze(&checkpoint.record), &mut stream)?;
    ciborium::into_writer(&scene::Scene::freeze(&checkpoint.scene), &mut stream)?;
    for word in checkpoint.film.words() {
        stream.write_all(&word.to_le_bytes())?;
    }
    let mut bytes = stream.into_inner().map_err(|error| error.into_error())?.finish()?;
    bytes.extend(xxh3_64(&bytes).to_le_bytes());
    Ok(bytes)
}

fn damaged() -> anyhow::Error {
    anyhow!("the file is damaged or cut short")
}

pub(super) fn after_header(bytes: &[u8]) -> Result<&[u8]> {
    let rest = bytes.strip_prefix(MAGIC).context("not a wavecone .film file")?;
    let (version, rest) = rest.split_first_chunk().ok_or_else(damaged)?;
    let version = u32::from_le_bytes(*version);
    ensure!(
        version == VERSION,
        "the file is of format {version}, and this wavecone reads {VERSION}; it is newer, or damaged"
    );
    Ok(rest)
}

pub(super) fn decode(bytes: &[u8]) -> Result<Checkpoint> {
    let (stream, checksum) = after_header(bytes)?.split_last_chunk().ok_or_else(damaged)?;
    ensure!(xxh3_64(&bytes[..bytes.len() - checksum.len()]) == u64::from_le_bytes(*checksum), damaged());

    let mut stream = BufReader::new(ZlibDecoder::new(stream));
    let record: run::Record = ciborium::from_reader(&mut stream).context("its record cannot be read")?;
    let record = record.thaw();
    let scene: scene::Scene = ciborium::from_reader(&mut stream)
        .with_context(|| format!("its scene, from wavecone {}, cannot be read", record.writer))?;
    ensure!(record.is_sound(), "its list of parts is impossible");
    let film = Film::from_words(read_words(stream, record.words)?);
    Ok(Checkpoint { scene: Arc::new(scene.thaw()), record, film, sources: Vec::new() })
}

/// Memory is taken as words arrive, so a false count takes none.
fn read_words(mut stream: impl Read, count: usize) -> Result<Vec<u32>> {
    let (mut words, mut word) = (Vec::new(), [0; 4]);
    while words.len() < count {
        stream.read_exact(&mut word).context("its film is smaller than it claims")?;
        words.push(u32::from_le_bytes(word));
    }
    ensure!(stream.read(&mut word)? == 0, "its film is larger than it claims");
    Ok(words)
}
