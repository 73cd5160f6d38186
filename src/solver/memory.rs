//! Refuses a map that would not fit in memory, before any time is spent on it.

use std::fs::read_to_string;

use crate::film::Film;
use crate::{Error, Result, Scene};

/// In bytes: what each value takes beside the film and a copy of it, as a result and in an output; and all else.
const PER_VALUE: u64 = 24;
const OVERHEAD: u64 = 200_000_000;

pub(super) fn check(scene: &Scene) -> Result<()> {
    let (layers, [columns, rows]) = (scene.transmitters().len() * scene.floors(), scene.sensor.resolution);
    let maps = 2 * Film::bytes_of_maps(scene) + PER_VALUE * (layers * scene.sensor.cells()) as u64;
    let needed = maps + OVERHEAD;
    // An allocation finds a limit on the process, and touches no memory.
    let can_allocate = || {
        let mut trial = Vec::<u8>::new();
        let fits = usize::try_from(needed).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
        std::hint::black_box(trial);
        fits
    };
    if maps < OVERHEAD || (available().is_none_or(|bytes| needed <= bytes) && can_allocate()) {
        return Ok(());
    }
    Err(Error::input(format!(
        "{}: {layers} maps of {columns} x {rows} need {:.1} GB of memory, which is more than this process can have; lower the resolution, or trace fewer transmitters at a time",
        scene.name,
        needed as f64 / 1e9
    )))
}

/// In bytes, on Linux, which grants more than it has.
fn available() -> Option<u64> {
    let table = read_to_string("/proc/meminfo").ok()?;
    let row = |name: &str| {
        table.lines().find_map(|line| line.strip_prefix(name)?.strip_suffix("kB")?.trim().parse::<u64>().ok())
    };
    let container =
        read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|text| text.trim().parse().ok());
    Some((1024 * (row("MemAvailable:")? + row("SwapFree:")?)).min(container.unwrap_or(u64::MAX)))
}
