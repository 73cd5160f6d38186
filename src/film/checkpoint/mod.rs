//! A run's film in a file: to resume it, or to merge it with other parts of the run.

mod merge;
mod revision;
mod shard;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, bail, ensure};

use super::Film;
use super::v1::{self, Fingerprint};
use crate::io::{self, Destination, cannot_write};
use crate::scene::Statistics;
use crate::{Error, Measurement, Result, Scene};
pub use shard::Shard;

const THIS_VERSION: &str = env!("CARGO_PKG_VERSION");

/// The exact sums of a run so far, with all that its outputs need: the contents of a `.film` file.
pub struct Checkpoint {
    pub(super) scene: Arc<Scene>,
    pub(super) record: Record,
    pub(super) film: Film,
    /// The files that it was read from.
    pub(super) sources: Vec<PathBuf>,
}

/// What is known of the run.
pub(super) struct Record {
    /// The version of wavecone that traced it.
    pub writer: String,
    /// The revision of the physics that traced it. None is the first.
    pub physics: Option<u32>,
    pub fingerprint: Fingerprint,
    /// At least one, in order.
    pub parts: Vec<Part>,
    pub work: Work,
    /// The film's length.
    pub words: usize,
}

pub(super) struct Part {
    pub shard: Shard,
    /// The indices of the samples in the film.
    pub samples: Range<u64>,
    /// Whether it reached its samples or its time limit.
    pub finished: bool,
}

/// The statistics that the film does not hold.
pub(super) struct Work {
    pub backend: String,
    pub device: String,
    pub seconds: f64,
    pub segments: u64,
    pub edges: usize,
}

impl Work {
    fn add(&mut self, other: &Self) {
        for (ours, theirs) in [(&mut self.backend, &other.backend), (&mut self.device, &other.device)] {
            if ours != theirs {
                *ours = "mixed".to_owned();
            }
        }
        self.seconds += other.seconds;
        self.segments = self.segments.saturating_add(other.segments);
    }
}

impl Record {
    pub fn is_sound(&self) -> bool {
        let count = self.parts.first().map(|part| part.shard.count);
        let is_sound = |Part { shard, samples, .. }: &Part| {
            shard.is_valid() && Some(shard.count) == count && samples.start <= samples.end
        };
        let in_order = self.parts.windows(2).all(|two| two[0].samples.end <= two[1].samples.start);
        count.is_some() && self.parts.iter().all(is_sound) && in_order
    }
}

impl Checkpoint {
    /// `run` tells how many of the shard's samples `film` holds.
    pub(crate) fn new(
        scene: &Arc<Scene>,
        shard: Shard,
        finished: bool,
        run: Statistics,
        film: Film,
    ) -> Result<Self> {
        let first = shard.samples(scene).start;
        let record = Record {
            writer: THIS_VERSION.to_owned(),
            physics: revision::of(scene),
            fingerprint: v1::fingerprint(scene).map_err(Error::failure)?,
            parts: vec![Part { shard, samples: first..first + run.samples, finished }],
            words: film.words().len(),
            work: Work {
                backend: run.backend.to_owned(),
                device: run.device,
                seconds: run.trace_seconds,
                segments: run.segments,
                edges: run.edges,
            },
        };
        Ok(Self { scene: scene.clone(), record, film, sources: Vec::new() })
    }

    /// Reads a `.film` file, and refuses a damaged one.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = io::read_checked(path, v1::MAX_BYTES, |head, _| v1::after_header(head).map(drop))
            .map_err(Error::input)?;
        let read = v1::decode(&bytes).with_context(|| path.display().to_string()).map_err(Error::input)?;
        Ok(Self { sources: vec![path.to_owned()], ..read })
    }

    /// Reads and adds the parts of one run, in any order.
    ///
    /// A part of another run, or one given twice, is an error. So is a missing part, unless
    /// `allow_missing` is set: the result is then correctly normalised, but noisier.
    pub fn merge(paths: &[impl AsRef<Path>], allow_missing: bool) -> Result<Self> {
        let paths: Vec<_> = paths.iter().map(AsRef::as_ref).collect();
        merge::merge(&paths, allow_missing).map_err(Error::input)
    }

    /// Whether every part in it reached its samples or its time limit.
    pub fn is_finished(&self) -> bool {
        self.record.parts.iter().all(|part| part.finished)
    }

    /// The result that it holds.
    pub fn measurement(&self) -> Measurement {
        Measurement::develop(self.scene.clone(), &self.film, self.statistics())
            .under_foliage(&self.scene.foliage_gains())
    }

    fn statistics(&self) -> Statistics {
        let work = &self.record.work;
        Statistics {
            backend: Statistics::backend_named(&work.backend),
            device: work.device.clone(),
            samples: self.record.parts.iter().map(|part| part.samples.end - part.samples.start).sum(),
            trace_seconds: work.seconds,
            segments: work.segments,
            edges: work.edges,
            ..Statistics::default()
        }
    }

    /// The film and its statistics, if they are the start of this shard of this scene.
    pub(crate) fn into_start_of(self, scene: &Scene, shard: Shard) -> anyhow::Result<(Film, Statistics)> {
        let neutral = revision::neutral([&self.scene, scene]);
        if let Some(fields) = self.record.fingerprint.differences_but_for(&v1::fingerprint(scene)?, neutral) {
            bail!("it is of another scene ({}): they differ in {fields}", self.scene.name);
        }
        let [part] = &self.record.parts[..] else {
            bail!("it is a merge with gaps; resume its parts, and merge them again");
        };
        ensure!(part.shard == shard, "it holds part {} of a run, and this is part {shard}", part.shard);
        let (total, earlier_total) = (scene.settings.samples, self.scene.settings.samples);
        let wanted = shard.samples(scene);
        ensure!(
            part.samples.start == wanted.start && (shard.count == 1 || total == earlier_total),
            "a shard's total of samples cannot change; merge the parts to a .film and resume that"
        );
        let traced = part.samples.end - part.samples.start;
        ensure!(part.samples.end <= wanted.end, "it already holds {traced} samples, more than are asked for");
        if self.record.writer != THIS_VERSION {
            let writer = &self.record.writer;
            log::warn!("the checkpoint is from wavecone {writer}, so the result is a mean of two versions'");
        }
        let statistics = self.statistics();
        Ok((self.film, statistics))
    }
}

/// A place to save checkpoints. Making one checks the path and changes nothing there.
#[derive(Clone, Debug)]
pub struct CheckpointFile {
    name: PathBuf,
    destination: Destination,
}

impl CheckpointFile {
    /// Checks that a file can be written at `path`.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().to_owned();
        let destination =
            Destination::check(&name).map_err(|cause| Error::input(cannot_write(&name, cause)))?;
        Ok(Self { name, destination })
    }

    /// Saves `checkpoint`. The one before stays whole until this one is complete.
    pub fn write(&self, checkpoint: &Checkpoint) -> Result<()> {
        v1::encode(checkpoint)
            .and_then(|bytes| self.destination.replace(|file| Ok(file.write_all(&bytes)?)))
            .map_err(|cause| Error::failure(cannot_write(&self.name, cause)))
    }
}
