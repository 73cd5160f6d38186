//! Flags to library calls.

mod arguments;
mod console;
mod progress;
mod values;

use std::process::ExitCode;

use clap::Parser;
use wavecone::{Measurement, Output, Scene, Simulation};

use arguments::Arguments;
use console::Console;
use progress::Meter;

/// What ends a run early. Each message is about a separate fault.
struct Fault {
    messages: Vec<String>,
    status: u8,
}

/// The exit status for wrong input, which clap uses too.
const WRONG_INPUT: u8 = 2;
const FAILURE: u8 = 1;

impl Fault {
    fn input(message: impl Into<String>) -> Self {
        Self { messages: vec![message.into()], status: WRONG_INPUT }
    }
}

impl From<wavecone::Error> for Fault {
    fn from(error: wavecone::Error) -> Self {
        let status = if error.is_input() { WRONG_INPUT } else { FAILURE };
        Self { messages: vec![error.to_string()], status }
    }
}

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let console = Console::start(arguments.quiet);
    match run(&arguments, console) {
        Ok(()) => ExitCode::SUCCESS,
        Err(fault) => {
            for message in &fault.messages {
                console.error(message);
            }
            ExitCode::from(fault.status)
        }
    }
}

fn run(arguments: &Arguments, console: Console) -> Result<(), Fault> {
    if !arguments.offline {
        return Err(Fault::input("there is no viewer yet; render to a file with `--offline -o FILE`"));
    }
    let outputs = check_outputs(arguments)?;
    let scene = Scene::load(&arguments.scene, &arguments.overrides())?;
    let simulation = Simulation::new(scene, arguments.backend.into())?;
    console.note(&format!("back end: {}", simulation.backend()));

    let measurement = {
        let mut meter = Meter::start(console);
        simulation.run(|progress| meter.update(progress.fraction, progress.samples))?
    };
    write_all(&outputs, &measurement)?;
    console.note(&summary(arguments, &measurement));
    Ok(())
}

/// Runs before any other work, so that a mistyped path costs no time.
fn check_outputs(arguments: &Arguments) -> Result<Vec<Output>, Fault> {
    let images = arguments.maps().map(|(path, quantity)| Output::map(path, quantity));
    let statistics = arguments.stats.iter().map(Output::statistics);
    let mut outputs: Vec<Output> = Vec::new();
    for output in images.chain(statistics) {
        let output = output?;
        if outputs.iter().any(|earlier| earlier.path() == output.path()) {
            let path = output.path().display();
            return Err(Fault::input(format!("{path} is given twice as an output")));
        }
        outputs.push(output);
    }
    if outputs.is_empty() {
        return Err(Fault::input(
            "--offline needs an output; add `-o FILE`, ending in .png, .npy, .exr or .csv",
        ));
    }
    Ok(outputs)
}

/// Tries every output even if one fails, since the result may have taken hours.
fn write_all(outputs: &[Output], measurement: &Measurement) -> Result<(), Fault> {
    let errors = outputs.iter().filter_map(|output| output.write(measurement).err());
    let messages: Vec<_> = errors.map(|error| error.to_string()).collect();
    if messages.is_empty() { Ok(()) } else { Err(Fault { messages, status: FAILURE }) }
}

fn summary(arguments: &Arguments, measurement: &Measurement) -> String {
    let samples = indicatif::HumanCount(measurement.samples());
    let each = if measurement.shape()[0] > 1 { " per transmitter" } else { "" };
    let time = progress::clock(measurement.trace_seconds());
    let gains = measurement.values();
    let reached = gains.iter().filter(|&&gain| gain > 0.0).count();
    let percent = 100.0 * reached as f64 / gains.len() as f64;
    let files = arguments.maps().map(|(path, _)| path).chain(&arguments.stats);
    let files: Vec<_> = files.map(|path| path.display().to_string()).collect();
    format!(
        "traced {samples} samples{each} in {time}, reaching {percent:.1}% of cells; wrote {}",
        files.join(", ")
    )
}

#[cfg(test)]
mod tests {
    use wavecone::{Backend, Overrides};

    use super::*;

    #[test]
    fn one_failed_output_does_not_stop_the_others() {
        let mut overrides = Overrides::default();
        overrides.samples = Some(1);
        let scene = Scene::load("city", &overrides).unwrap();
        let measurement = Simulation::new(scene, Backend::Cpu).unwrap().run(|_| {}).unwrap();

        let [lost, kept] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let outputs = [&lost, &kept].map(|at| Output::image(at.path().join("map.npy")).unwrap());
        lost.close().unwrap();
        let fault = write_all(&outputs, &measurement).unwrap_err();
        assert_eq!((fault.status, fault.messages.len()), (FAILURE, 1));
        assert!(outputs[1].path().is_file());
    }
}
