//! Whole maps of the built-in city.

use crate::support::Folder;

fn map(flags: &str) -> Vec<f32> {
    Folder::new().render("city", &format!("--resolution 60 --transmission false {flags}")).values
}

fn median(mut values: Vec<f32>) -> f32 {
    values.sort_by(f32::total_cmp);
    values[values.len() / 2]
}

#[test]
fn the_back_ends_give_one_map() {
    for flags in ["--mode ray --samples 200k", "--mode wave --samples 30k"] {
        let [cpu, gpu] = ["cpu", "gpu"].map(|backend| map(&format!("{flags} --backend {backend}")));
        let reached: Vec<_> = cpu.iter().zip(&gpu).filter(|(a, b)| *a + *b > 0.0).collect();
        let agreeing = reached.iter().filter(|(a, b)| (*a - *b).abs() < 0.02 * *a).count();
        assert!(
            reached.len() > 500 && agreeing * 100 >= reached.len() * 98,
            "{flags}: {agreeing} of {}",
            reached.len()
        );
    }
}

#[test]
fn shadowed_streets_fill_in_and_more_at_the_lower_frequency() {
    let flags = "--backend cpu --samples 200k";
    let ray = map(&format!("{flags} --mode ray"));
    // Over free space, which falls with the square of the frequency.
    let [low, high] = [1.0f32, 30.0].map(|gigahertz| {
        let wave = map(&format!("{flags} --frequency {gigahertz}GHz"));
        assert!(wave.iter().all(|gain| gain.is_finite() && *gain >= 0.0));
        let filled: Vec<_> =
            wave.iter().zip(&ray).filter(|&(&wave, &ray)| ray == 0.0 && wave > 0.0).collect();
        assert!(filled.len() > 300, "only {} cells fill in", filled.len());
        10.0 * (median(filled.into_iter().map(|(&wave, _)| wave).collect()) * gigahertz * gigahertz).log10()
    });
    assert!(low > high + 10.0, "{low} dB at 1 GHz, {high} dB at 30 GHz");
}

#[test]
fn seeds_give_independent_estimates_of_one_map() {
    let [first, second] = [1, 2].map(|seed| map(&format!("--backend cpu --samples 100k --seed {seed}")));
    let ratios: Vec<_> =
        first.iter().zip(&second).filter(|(a, b)| **a > 0.0 && **b > 0.0).map(|(a, b)| a / b).collect();
    // Paths that outlive roulette all add the same, so a few cells with equal counts are equal.
    assert!(ratios.iter().filter(|&&ratio| ratio == 1.0).count() < ratios.len() / 50);
    assert!((median(ratios) - 1.0).abs() < 0.05);
}

/// Lavapipe leaks a copy of a kernel at each dispatch if uniforms alone decide its branches.
#[cfg(target_os = "linux")]
#[test]
fn memory_does_not_grow_with_samples_on_the_gpu() {
    let peak = |samples: &str| {
        let folder = Folder::new();
        let flags = [
            "city",
            "--offline",
            "--backend",
            "gpu",
            "-o",
            "map.npy",
            "--resolution",
            "60",
            "--samples",
            samples,
        ];
        let mut child = folder.command().args(flags).stderr(std::process::Stdio::null()).spawn().unwrap();
        let mut kilobytes = 0;
        while child.try_wait().unwrap().is_none() {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
            kilobytes = line.map_or(kilobytes, |line| line.trim_end_matches("kB").trim().parse().unwrap());
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        assert!(child.wait().unwrap().success() && kilobytes > 0);
        kilobytes
    };
    let (short, long): (u64, u64) = (peak("20k"), peak("80k"));
    assert!(long < short + 40_000 && long < 500_000, "{short} kB, then {long} kB");
}
