//! Adds the parts of a run together.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::{Checkpoint, Part, Shard, revision};

/// Only the sum and one part are in memory at a time.
pub(super) fn merge(paths: &[&Path], allow_missing: bool) -> Result<Checkpoint> {
    let (&first, others) = paths.split_first().context("there are no parts to merge")?;
    let mut sum = Checkpoint::read(first)?;
    let mut owners = BTreeMap::new();
    claim(&mut owners, &sum, first)?;
    for &path in others {
        let part = Checkpoint::read(path)?;
        check_same_run(&sum, &part).with_context(|| {
            format!("{} and {} are not parts of one run", first.display(), path.display())
        })?;
        claim(&mut owners, &part, path)?;
        if part.record.writer != sum.record.writer {
            let (name, writer) = (path.display(), &part.record.writer);
            log::warn!(
                "{name} is from wavecone {writer}, and {} from {}",
                first.display(),
                sum.record.writer
            );
        }
        sum.film.add_film(&part.film).with_context(|| path.display().to_string())?;
        sum.record.work.add(&part.record.work);
        sum.sources.extend(part.sources);
        sum.record.parts.extend(part.record.parts);
    }
    let parts = &mut sum.record.parts;
    parts.sort_by_key(|part| part.shard.number);
    ensure!(parts.windows(2).all(|two| two[0].samples.end <= two[1].samples.start), "the parts overlap");

    let count = parts[0].shard.count;
    let missing: Vec<_> = (1..=count).filter(|number| !owners.contains_key(number)).collect();
    if !missing.is_empty() {
        let gap = format!("{} of {count} missing: {}", missing.len(), list(&missing));
        ensure!(
            allow_missing,
            "parts are missing ({gap}); trace them, or merge the rest with `allow_missing`"
        );
        log::warn!("the result is noisier than planned, with {gap}");
    }
    let unfinished: Vec<_> =
        parts.iter().filter(|part| !part.finished).map(|part| part.shard.number).collect();
    if !unfinished.is_empty() {
        log::warn!("the result is noisier than planned, with parts unfinished: {}", list(&unfinished));
    }
    // With no gaps the sum is what one run would have saved, so it can be resumed like one.
    if missing.is_empty() && parts.windows(2).all(|two| two[0].samples.end == two[1].samples.start) {
        let samples = 0..parts[parts.len() - 1].samples.end;
        *parts = vec![Part { shard: Shard::default(), samples, finished: unfinished.is_empty() }];
    }
    Ok(sum)
}

fn check_same_run(a: &Checkpoint, b: &Checkpoint) -> Result<()> {
    if a.method() != b.method() {
        bail!(
            "the first was traced with {}, and the second with {}; their sum would be neither's result, so \
             trace one of them again",
            a.method().beside(b.method()),
            b.method().beside(a.method())
        );
    }
    let neutral = revision::neutral([&a.scene, &b.scene]);
    if let Some(fields) = a.record.fingerprint.differences_but_for(&b.record.fingerprint, neutral) {
        bail!("their scenes differ in {fields}");
    }
    let [one, other] = [a, b].map(|checkpoint| checkpoint.record.parts[0].shard.count);
    ensure!(one == other, "one is a part of {one}, and the other of {other}");
    ensure!(a.scene.settings.samples == b.scene.settings.samples, "their totals of samples differ");
    Ok(())
}

/// Notes which file holds each of the checkpoint's parts.
fn claim<'a>(owners: &mut BTreeMap<u32, &'a Path>, checkpoint: &Checkpoint, path: &'a Path) -> Result<()> {
    for Part { shard, .. } in &checkpoint.record.parts {
        if let Some(owner) = owners.insert(shard.number, path) {
            bail!("part {shard} is given twice, in {} and in {}", owner.display(), path.display());
        }
    }
    Ok(())
}

/// Ascending numbers as `2,5-9`, which is also how Slurm's `--array` takes them.
fn list(numbers: &[u32]) -> String {
    let run = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(",")
}
