//! Rendering to files, and merging the parts of a run.

use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::HumanCount;
use wavecone::{Checkpoint, Comparison, Measurement, Output, Scene, Simulation};

use super::arguments::{Arguments, Files, Merge};
use super::console::Console;
use super::interrupt::Interrupt;
use super::progress::{self, Meter};
use super::targets::Targets;
use super::{FAILURE, Fault};

/// Long enough to hide the wait for a batch's last paths, and short enough to answer Ctrl-C.
const STEP_TIME: Duration = Duration::from_millis(1500);
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);
const REPORT_INTERVAL: Duration = Duration::from_secs(30);
/// By default, tracing lasts at least this many times as long as saving a large film does.
const TRACING_PER_SAVING: u32 = 20;

pub fn render(arguments: &Arguments, console: Console) -> Result<(), Fault> {
    let targets = Targets::check(&arguments.files, "--offline")?;
    let film = targets.film.as_ref().map(|(_, path)| path.as_path());
    let earlier = earlier_checkpoint(arguments, film)?;
    let scene = Scene::load(&arguments.scene, &arguments.overrides())?;
    targets.check_scene(&scene)?;
    if arguments.until.is_some() && scene.is_light() {
        return Err(Fault::input(
            "--until needs a radio scene, since a picture has no noise map; use --spp or --time-limit",
        ));
    }
    let mut simulation = Simulation::new(scene, arguments.backend.into())?;
    simulation.set_shard(arguments.shard.unwrap_or_default())?;
    let mut start = 0.0;
    if let Some((checkpoint, path)) = earlier.zip(film) {
        let name = path.display();
        let resumed = simulation.resume(checkpoint);
        let progress = resumed.map_err(|error| Fault::input(format!("cannot resume {name}: {error}")))?;
        if progress.samples > 0 {
            console.note(&format!("resuming {name} after {} samples", HumanCount(progress.samples)));
        }
        start = progress.fraction;
    }
    let interrupt = Interrupt::watch();
    console.note(&format!("back end: {}", simulation.backend()));

    let mut meter = Meter::start(console, start);
    let mut interval = arguments.checkpoint_interval.unwrap_or(CHECKPOINT_INTERVAL);
    let mut last_save = Instant::now();
    let (mut judged, mut last_report) = (0, Instant::now());
    // Why the run stopped short, if it did, and how the last save went.
    let (stopped, saved) = loop {
        let step = simulation.step_unless(STEP_TIME.min(interval), interrupt.flag());
        let progress = simulation.progress();
        meter.update(progress.fraction, progress.samples);
        let stopped = match step {
            Err(error) => Some(error.to_string()),
            Ok(_) => (progress.fraction < 1.0 && interrupt.is_asked()).then(|| "interrupted".to_owned()),
        };
        if let (Some(cause), 0) = (&stopped, progress.samples) {
            return Err(failure(format!("{cause}; no samples were finished, so nothing was written")));
        }
        let mut ends = progress.fraction >= 1.0 || stopped.is_some();
        if let Some(until) = arguments.until.filter(|_| !ends && progress.samples > judged) {
            let measurement = simulation.measurement()?;
            (ends, judged) = (until.is_met(&measurement), progress.samples);
            if !ends && last_report.elapsed() >= REPORT_INTERVAL {
                meter.note(&until.report(&measurement));
                last_report = Instant::now();
            }
        }
        let mut saved = Ok(());
        if film.is_some() && (ends || last_save.elapsed() >= interval) {
            let began = Instant::now();
            saved = targets.save(&simulation.checkpoint()?);
            if arguments.checkpoint_interval.is_none() {
                interval = CHECKPOINT_INTERVAL.max(TRACING_PER_SAVING * began.elapsed());
            }
            last_save = Instant::now();
        }
        if ends || saved.is_err() {
            break (stopped, saved);
        }
    };
    drop(meter);
    let measurement = simulation.measurement()?;
    targets.write(saved, &measurement)?;
    console.note(&summary(&arguments.files, &measurement));
    match arguments.until {
        Some(until) if until.is_met(&measurement) => console.note(&until.report(&measurement)),
        Some(until) => log::warn!("the run ended before --until was met: {}", until.report(&measurement)),
        None => {}
    }
    let advice = if film.is_some() { "; to go on, repeat the command with --resume" } else { "" };
    stopped.map_or(Ok(()), |cause| Err(failure(format!("{cause}; the outputs hold what was traced{advice}"))))
}

fn failure(message: String) -> Fault {
    Fault { messages: vec![message], status: FAILURE }
}

pub fn merge(merge: &Merge, console: Console) -> Result<(), Fault> {
    if !merge.files.paths.is_empty() {
        return Err(Fault::input(
            "a .film file keeps no paths, so merge cannot write any; use --paths with --offline",
        ));
    }
    let targets = Targets::check(&merge.files, "merge")?;
    let checkpoint = Checkpoint::merge(&merge.parts, merge.partial)?;
    let measurement = checkpoint.measurement();
    targets.write(targets.save(&checkpoint), &measurement)?;
    console.note(&summary(&merge.files, &measurement));
    Ok(())
}

pub fn difference(first: &Path, second: &Path, output: &Path) -> Result<(), Fault> {
    let output = Output::image(output)?;
    let (first, second) = (Checkpoint::read(first)?.measurement(), Checkpoint::read(second)?.measurement());
    Ok(output.write_difference(&first, &second)?)
}

/// The checkpoint to go on from. Also checks the flags that need a `.film` file.
fn earlier_checkpoint(arguments: &Arguments, film: Option<&Path>) -> Result<Option<Checkpoint>, Fault> {
    let Some(path) = film else {
        let flags = [
            ("--shard", arguments.shard.is_some()),
            ("--resume", arguments.resume),
            ("--checkpoint-interval", arguments.checkpoint_interval.is_some()),
        ];
        return match flags.iter().find(|(_, given)| *given) {
            Some((flag, _)) => Err(Fault::input(format!("{flag} needs a .film output; add `-o FILE.film`"))),
            None => Ok(None),
        };
    };
    if !path.exists() {
        return Ok(None);
    }
    let checkpoint = Checkpoint::read(path);
    if arguments.resume {
        return Ok(Some(checkpoint?));
    }
    // Other outputs are simply replaced, but a forgotten flag must not cost hours of tracing.
    if checkpoint.is_ok_and(|checkpoint| !checkpoint.is_finished()) {
        let name = path.display();
        return Err(Fault::input(format!(
            "{name} holds an unfinished run; add --resume to go on with it, or delete it to start again"
        )));
    }
    Ok(None)
}

fn summary(files: &Files, measurement: &Measurement) -> String {
    let samples = indicatif::HumanCount(measurement.samples());
    let each = if measurement.shape()[0] > 1 && !measurement.is_light() { " per transmitter" } else { "" };
    let time = progress::clock(measurement.trace_seconds());
    let gains = measurement.values();
    let reached = gains.iter().filter(|&&gain| gain > 0.0).count();
    let percent = 100.0 * reached as f64 / gains.len() as f64;
    let files =
        files.maps().map(|(path, _)| path).chain(&files.paths).chain(&files.errors).chain(&files.stats);
    let files: Vec<_> = files.map(|path| path.display().to_string()).collect();
    format!(
        "traced {samples} samples{each} in {time}, reaching {percent:.1}% of cells; wrote {}{}",
        files.join(", "),
        String::from_iter(measurement.comparisons().iter().map(comparison))
    )
}

fn comparison(Comparison { transmitter, count, unreached, bias, spread, .. }: &Comparison) -> String {
    let name = transmitter.as_ref().map_or("drive test".into(), |name| format!("  {name}"));
    let figures =
        if *count > 0 { format!("bias {bias:+.1} dB, spread {spread:.1} dB over ") } else { String::new() };
    let rest = if *unreached > 0 { format!(", and {unreached} more not reached") } else { String::new() };
    format!("\n{name}: {figures}{count} medians{rest}")
}
