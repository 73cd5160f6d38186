//! Flags to library calls.

mod arguments;
mod console;
mod flags;
mod interrupt;
mod offline;
mod progress;
mod targets;
mod until;
mod values;

use std::io::Write;
use std::mem::discriminant;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use arguments::{Arguments, Command};
use console::Console;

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

/// Mesa's device-select layer asks Wayland for its GPU, and prints two false errors where there is
/// no desktop. wgpu chooses the adapter itself, so the layer goes unless the user needs it.
fn quieten_mesa() {
    let asked_for = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"];
    if cfg!(target_os = "linux") && asked_for.iter().all(|name| std::env::var_os(name).is_none()) {
        // SAFETY: `main` calls this first, when there is no other thread to read the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}

pub fn main() -> ExitCode {
    quieten_mesa();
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
    match &arguments.command {
        Some(Command::Merge(merge)) => return offline::merge(merge, console),
        Some(Command::Difference { first, second, output }) => {
            return offline::difference(first, second, output);
        }
        Some(Command::Check) => return check(),
        Some(Command::Completions { shell }) => return print_completions(*shell),
        None => {}
    }
    if let Some(values::Power { watts, is_doubtful: true }) = arguments.power {
        let level = 10.0 * watts.log10() + 30.0;
        log::warn!(
            "--power has no unit, so it is {watts} W, or {level:.1} dBm; write {watts}dBm or {watts}W"
        );
    }
    if arguments.tx.windows(2).any(|pair| discriminant(&pair[0]) != discriminant(&pair[1])) {
        return Err(Fault::input("give every --tx in metres, or every one by latitude and longitude"));
    }
    if !arguments.offline {
        return view(arguments);
    }
    offline::render(arguments, console)
}

fn view(arguments: &Arguments) -> Result<(), Fault> {
    let long_run = arguments.resume || arguments.shard.is_some() || arguments.checkpoint_interval.is_some();
    if long_run
        || arguments.files.stats.is_some()
        || !arguments.files.paths.is_empty()
        || !arguments.files.errors.is_empty()
        || arguments.files.maps().next().is_some()
    {
        let advice =
            "outputs are written only with `--offline -o FILE`; the viewer exports from its File menu";
        return Err(Fault::input(advice));
    }
    #[cfg(feature = "viewer")]
    return Ok(wavecone::view(&arguments.scene, &arguments.overrides(), arguments.backend.into())?);
    #[cfg(not(feature = "viewer"))]
    Err(Fault::input("this build has no viewer; render to a file with `--offline -o FILE`"))
}

fn check() -> Result<(), Fault> {
    let mut printed = Ok(());
    wavecone::check_gpu(|text| {
        if printed.is_ok() {
            printed = print(text.as_bytes());
        }
    })?;
    printed
}

fn print_completions(shell: Shell) -> Result<(), Fault> {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "wavecone", &mut script);
    print(&script)
}

fn print(bytes: &[u8]) -> Result<(), Fault> {
    let failure = |error| Fault { messages: vec![format!("cannot print: {error}")], status: FAILURE };
    std::io::stdout().write_all(bytes).map_err(failure)
}
