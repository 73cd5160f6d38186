//! Runs on a driver that poses as hardware and misbehaves. `tools/faults/loader.c` lists its faults.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::support::{Array, Folder, Run};

const RAYS: &str = "city --mode ray --resolution 24 --tx 30,-33,20 --tx -60,120,40";
const WAVES: &str = "city --resolution 24 --tx 30,-33,20 --tx -60,120,40";
const LIGHT: &str = "cornell --mode ray --resolution 12";

/// Enough for a few batches.
const SAMPLES: u64 = 20_000;

/// The binary on a "hardware" adapter, with a fault such as `MOCK_LOSE=3`.
fn command(folder: &Folder, fault: &str, line: &str) -> Command {
    let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tools/faults/with-loader"));
    command.current_dir(folder.path("")).env("MOCK_GPU", "1").envs(fault.split_once('='));
    command.env("WGPU_BACKEND", "vulkan").env_remove("RUST_LOG");
    command.arg(env!("CARGO_BIN_EXE_wavecone")).args(line.split_whitespace());
    command
}

#[track_caller]
fn run(folder: &Folder, fault: &str, line: &str) -> Run {
    let run = Run::of(&mut command(folder, fault, line));
    assert!(matches!(run.status, Some(0 | 1)) && !run.stderr.contains("panicked"), "{fault} {line}: {run:?}");
    run
}

/// Both trace the same paths, so a few lost or doubled ones show.
#[track_caller]
fn assert_same(found: &Array, expected: &Array, context: &str) {
    let reached = || found.values.iter().zip(&expected.values).filter(|&(a, b)| a + b > 0.0);
    let agreeing = reached().filter(|&(a, b)| (a - b).abs() <= 0.02 * b.abs()).count();
    let all = reached().count();
    assert!(all > 100 && agreeing * 100 >= all * 95, "{context}: {agreeing} of {all} cells agree");
}

/// Strikes ever later, until the run ends first. Whatever was saved must resume to the whole result.
///
/// Each strike is later by one, and by one part in `fineness`. Returns how many runs saved, and how many failed.
fn sweep(scene: &str, name: &str, fineness: u32) -> (u32, u32) {
    let flags = format!("--samples {SAMPLES}");
    let expected = Folder::new();
    expected.run(&format!("{scene} {flags} --offline --backend cpu -o a.npy")).succeeded();
    let expected = Array::read(expected.path("a.npy"));
    let line = format!("{scene} {flags} --offline -o a.npy -o a.film --stats a.json");
    let (mut saves, mut failures) = (0, 0);
    for count in std::iter::successors(Some(1), |count| Some(count + 1 + count / fineness)) {
        let (folder, fault) = (Folder::new(), format!("{name}={count}"));
        let ended = run(&folder, &fault, &format!("{line} --backend gpu"));
        failures += u32::from(ended.status == Some(1));
        if ended.status == Some(1) && folder.names().is_empty() {
            continue;
        }
        if ended.status == Some(1) {
            assert!(ended.stderr.contains("the outputs hold what was traced"), "{fault}: {ended:?}");
            assert!(folder.json("a.json")["samples"].as_u64().unwrap() < SAMPLES);
            folder.run("merge a.film -o saved.npy").succeeded();
            assert!(folder.read("saved.npy") == folder.read("a.npy"), "{fault}");
            folder.run(&format!("{line} --backend cpu --resume")).succeeded();
            saves += 1;
        }
        assert_same(&Array::read(folder.path("a.npy")), &expected, &fault);
        if !ended.stderr.contains("has struck") {
            assert_eq!((ended.status, &folder.json("a.json")["backend"]), (Some(0), &"gpu".into()));
            break;
        }
    }
    (saves, failures)
}

#[test]
fn a_lost_device_leaves_a_sound_film() {
    assert!(sweep(RAYS, "MOCK_LOSE", 10).0 > 0);
}

#[test]
fn a_dropped_dispatch_leaves_a_sound_film() {
    // Dropping a dispatch that has no paths does no harm.
    assert!(sweep(RAYS, "MOCK_DROP", 8).1 > 0);
}

#[test]
fn a_dropped_copy_leaves_a_sound_film() {
    assert!(sweep(RAYS, "MOCK_SKIP", 8).0 > 0);
}

#[test]
fn auto_goes_on_with_the_cpu() {
    for scene in [WAVES, LIGHT] {
        let (folder, line) = (Folder::new(), format!("{scene} --samples {SAMPLES} --offline"));
        folder.run(&format!("{line} --backend cpu -o cpu.npy")).succeeded();
        let line = format!("{line} -o a.npy -o a.film --checkpoint-interval 1ms --stats a.json");
        let ended = run(&folder, "MOCK_LOSE_AFTER=a.film", &line).succeeded();
        assert!(
            ended.stderr.contains("going on with the CPU") && !ended.stderr.contains("after 0 "),
            "{ended:?}"
        );
        assert_same(&Array::read(folder.path("a.npy")), &Array::read(folder.path("cpu.npy")), scene);
        assert!(folder.json("a.json")["samples"] == SAMPLES && folder.json("a.json")["backend"] == "cpu");
    }
}

#[test]
fn the_time_limit_and_sigterm_end_a_run_whose_driver_never_returns() {
    let (folder, fault) = (Folder::new(), "MOCK_STALL=40");
    let line = format!("{RAYS} --samples 1000000000000 --offline --backend gpu");
    // Strikes within the limit, or else the run would not fail.
    let timed = run(&folder, fault, &format!("{line} --time-limit 15s -o timed.npy"));
    assert!(timed.status == Some(1) && timed.stderr.contains("has not answered"), "{timed:?}");

    let mut child =
        command(&folder, fault, &format!("{line} -o a.npy")).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("has struck")));
    Run::of(Command::new("sh").args(["-c", &format!("kill {}", child.id())])).succeeded();
    assert!(lines.any(|line| line.contains("has not answered")));
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(
        ["timed.npy", "a.npy"]
            .iter()
            .all(|name| Array::read(folder.path(name)).values.iter().any(|&gain| gain > 0.0))
    );
}

#[test]
fn the_check_of_a_failing_adapter_fails() {
    for fault in ["MOCK_LOSE=1", "MOCK_LOSE=14", "MOCK_DROP=5"] {
        assert_eq!(run(&Folder::new(), fault, "check").status, Some(1), "{fault}");
    }
}
