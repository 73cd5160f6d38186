//! Interrupting, resuming, sharding and merging.

use crate::support::{Array, Folder, Run};

/// A quick run of the built-in city.
const CITY: &str = "city --offline --backend cpu --resolution 16 --mode ray";

#[track_caller]
fn assert_refused(folder: &Folder, line: &str, message: &str) {
    let files = || folder.names().into_iter().map(|name| (folder.read(&name), name)).collect::<Vec<_>>();
    let before = files();
    let run = folder.run(line);
    assert!(run.status == Some(2) && run.stderr.contains(message), "{line}: {run:?}");
    assert!(files() == before, "{line} changed a file");
}

/// Traces `1.film` to `3.film`.
fn shards(folder: Folder, flags: &str) -> Folder {
    for number in 1..=3 {
        folder.run(&format!("{flags} --shard {number}/3 -o {number}.film")).succeeded();
    }
    folder
}

/// With no other file at hand, the merged parts must give every output of the unsplit run.
#[track_caller]
fn assert_shards_equal_one_run(folder: Folder, scene: &str, outputs: &str) {
    let flags = format!("{scene} --offline --backend cpu");
    let (folder, elsewhere) = (shards(folder, &flags), Folder::new());
    for part in ["1.film", "2.film", "3.film"] {
        elsewhere.write(part, folder.read(part));
    }
    let outputs = format!("-o a.npy -o a.exr -o a.png --stats a.json {outputs}");
    folder.run(&format!("{flags} {outputs}")).succeeded();
    elsewhere.run(&format!("merge 3.film 1.film 2.film {outputs}")).succeeded();
    for name in elsewhere.names().iter().filter(|&name| name != "a.json") {
        assert!(folder.read(name) == elsewhere.read(name), "{scene}: {name} differs");
    }
    let [mut whole, merged] = [folder, elsewhere].map(|folder| folder.json("a.json"));
    for timed in ["trace_seconds", "samples_per_millisecond"] {
        whole[timed] = merged[timed].clone();
    }
    assert_eq!(whole, merged);
}

const PLANNING: &str = "-o a.csv --rss rss.npy --sinr sinr.png --best-server best.npy --noise noise.npy";

#[test]
fn shards_of_maps_floors_and_terrain_equal_one_run() {
    for scene in ["city --tx 30,-33,20 --tx -60,120,40", "city --above-ground 2", "building"] {
        let scene = format!("{scene} --resolution 20 --samples 3001");
        assert_shards_equal_one_run(Folder::new(), &scene, PLANNING);
    }
}

const RECEIVERS: &str = "city --receivers points.csv --samples 3001";

fn with_receivers() -> Folder {
    let folder = Folder::new();
    folder.write("points.csv", "name,x,y,z\nhere,25,-30,1.5\nthere,0,0,1.5\n");
    folder
}

#[test]
fn shards_of_sampled_receivers_equal_one_run() {
    assert_shards_equal_one_run(with_receivers(), &format!("{RECEIVERS} --estimator sampling"), PLANNING);
}

/// A `.film` keeps no paths, so only the local means can be compared.
#[test]
fn shards_of_a_search_for_paths_give_the_means_of_one_run() {
    let flags = format!("{RECEIVERS} --offline --backend cpu");
    let folder = shards(with_receivers(), &flags);
    folder.run(&format!("{flags} -o whole.npy")).succeeded();
    folder.run("merge 3.film 1.film 2.film -o merged.npy").succeeded();
    assert!(Array::read(folder.path("whole.npy")).values.iter().all(|&gain| gain > 0.0));
    assert!(folder.read("merged.npy") == folder.read("whole.npy"));
}

#[test]
fn shards_of_a_picture_equal_one_run() {
    assert_shards_equal_one_run(Folder::new(), "cornell --resolution 12 --spp 7", "");
}

#[test]
fn merge_names_missing_duplicate_and_foreign_parts() {
    let flags = format!("{CITY} --samples 3000");
    let folder = shards(Folder::new(), &flags);
    assert_refused(&folder, "merge 1.film -o a.npy", "2 of 3 missing: 2-3");
    folder.write("copy.film", folder.read("2.film"));
    let twice = "part 2/3 is given twice, in 2.film and in copy.film";
    assert_refused(&folder, "merge 1.film 2.film copy.film 3.film -o a.npy", twice);
    for (other, message) in [
        (format!("{flags} --shard 3/3 --seed 1"), "differ in seed"),
        (format!("{flags} --shard 3/3 --tx 0,0,90"), "differ in transmitters"),
        (format!("{flags} --shard 3/4"), "a part of 3, and the other of 4"),
        (format!("{CITY} --samples 6000 --shard 3/3"), "totals of samples differ"),
    ] {
        folder.run(&format!("{other} -o other.film")).succeeded();
        assert_refused(&folder, "merge 1.film 2.film other.film -o a.npy", message);
    }

    let run = folder.run("merge 1.film 3.film --partial -o some.film --stats some.json").succeeded();
    assert!(run.stderr.contains("1 of 3 missing: 2"), "{run:?}");
    assert_eq!(folder.json("some.json")["samples"], 2000);
    assert_refused(&folder, "merge some.film 2.film 3.film -o a.npy", "part 3/3 is given twice");
    folder.run("merge some.film 2.film -o all.film").succeeded();
    folder.run(&format!("{CITY} --samples 5000 --resume -o all.film -o longer.npy")).succeeded();
    folder.run(&format!("{CITY} --samples 5000 -o whole.npy")).succeeded();
    assert!(folder.read("longer.npy") == folder.read("whole.npy"));
}

#[test]
fn shards_with_only_a_time_limit_are_distinct_and_merge() {
    let folder = shards(Folder::new(), &format!("{CITY} --time-limit 1ms"));
    let alone = [1, 2].map(|number| {
        folder.run(&format!("merge {number}.film --partial -o alone.npy")).succeeded();
        folder.read("alone.npy")
    });
    assert!(alone[0] != alone[1]);
    let run = folder.run("merge 1.film 2.film 3.film -o all.npy").succeeded();
    assert!(!run.stderr.contains("warning"), "{run:?}");
}

#[test]
fn a_checkpoint_that_is_foreign_or_damaged_is_refused_and_kept() {
    let folder = Folder::new();
    let flags = format!("{CITY} --samples 2000 --resume -o run.film");
    folder.run(&flags).succeeded();
    assert_refused(&folder, &format!("{flags} --max-depth 1"), "they differ in max_depth");
    assert_refused(&folder, &format!("{flags} --material pec"), "differ in materials, triangles");
    assert_refused(&folder, &format!("{flags} --shard 1/2"), "holds part 1/1");
    assert_refused(&folder, &flags.replace("2000", "1000"), "already holds 2000 samples");
    assert_refused(&folder, &format!("{CITY} --shard 1/2 -o a.npy"), "--shard needs a .film output");

    let bytes = folder.read("run.film");
    folder.write("run.film", &bytes[..bytes.len() / 2]);
    assert_refused(&folder, &flags, "run.film: the file is damaged");
    assert_refused(&folder, "merge run.film -o a.npy", "run.film: the file is damaged");
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let folder = Folder::new();
    let [one, five] = ["1", "5"].map(|threads| {
        let line = "city --offline --backend cpu --resolution 40 --samples 20k -o map.npy";
        Run::of(folder.command().args(line.split(' ')).env("RAYON_NUM_THREADS", threads)).succeeded();
        folder.read("map.npy")
    });
    assert!(one == five);
}

#[cfg(unix)]
mod signals {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};
    use std::time::Duration;

    use super::*;

    const WHOLE: &str = "--backend cpu --resolution 16 --mode ray --samples 50k";

    /// Sends `signal` to a run once it has a checkpoint.
    fn stopped_by(signal: &str, samples: u64) -> (Folder, Option<i32>) {
        let folder = Folder::new();
        let line = format!("{CITY} --samples {samples} --checkpoint-interval 20ms -o run.film -o early.npy");
        let mut child = folder.command().args(line.split(' ')).stderr(Stdio::null()).spawn().unwrap();
        let saved = || folder.path("run.film").exists();
        while !saved() {
            assert!(child.try_wait().unwrap().is_none() || saved(), "the run ended with no checkpoint");
            std::thread::sleep(Duration::from_millis(5));
        }
        Run::of(Command::new("sh").args(["-c", &format!("kill -s {signal} {}", child.id())])).succeeded();
        (folder, child.wait().unwrap().code())
    }

    fn samples_saved(folder: &Folder) -> u64 {
        folder.run("merge run.film --stats saved.json").succeeded();
        folder.json("saved.json")["samples"].as_u64().unwrap()
    }

    #[test]
    fn an_interrupted_run_writes_what_it_traced() {
        for signal in ["INT", "TERM"] {
            let (folder, status) = stopped_by(signal, 1 << 40);
            assert_eq!(status, Some(1));
            folder.run("merge run.film -o saved.npy").succeeded();
            assert!(folder.read("early.npy") == folder.read("saved.npy"));
            // The median cell, since the mean is that of the few beside the transmitter.
            let [early, whole] = [Array::read(folder.path("early.npy")), folder.render("city", WHOLE)];
            let mut ratios: Vec<_> = early.values.iter().zip(whole.values).map(|(a, b)| a / b).collect();
            ratios.retain(|ratio| ratio.is_normal());
            ratios.sort_by(f32::total_cmp);
            assert!((0.5..2.0).contains(&ratios[ratios.len() / 2]), "{ratios:?}");
        }
    }

    #[test]
    fn a_run_that_is_interrupted_while_it_learns_its_guide_replaces_nothing() {
        let folder = Folder::new();
        folder.write("map.npy", "old");
        // So many guides take minutes.
        let masts = String::from_iter((0..64).map(|x| format!(" --tx {x},-33,90")));
        let line = format!("city --offline --backend cpu --samples 1000M --resolution 128 -o map.npy{masts}");
        let mut child = folder.command().args(line.split(' ')).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.any(|line| line.contains("back end:")));
        Run::of(Command::new("sh").args(["-c", &format!("kill -s TERM {}", child.id())])).succeeded();
        assert!(lines.any(|line| line.contains("nothing was written")));
        assert_eq!(child.wait().unwrap().code(), Some(1));
        assert_eq!(folder.read("map.npy"), b"old");
    }

    #[test]
    fn a_killed_run_resumes_to_the_bytes_of_an_unbroken_one() {
        // On a fast machine a short run may end before the signal comes.
        let attempt = |samples| {
            let (folder, status) = stopped_by("KILL", samples);
            (status.is_none() && samples_saved(&folder) < samples).then_some((folder, samples))
        };
        let (folder, samples) = (18..30).find_map(|power| attempt(1 << power)).unwrap();
        let flags = format!("{CITY} --samples {samples}");
        assert_refused(&folder, &format!("{flags} -o run.film"), "add --resume");
        let run = folder.run(&format!("{flags} -o run.film -o resumed.npy --resume")).succeeded();
        assert!(run.stderr.contains("resuming run.film after"), "{run:?}");
        folder.run(&format!("{flags} -o whole.npy")).succeeded();
        assert!(folder.read("resumed.npy") == folder.read("whole.npy"));
    }

    /// A limit on the size of files fails a write half way, as a full disk does.
    #[test]
    fn a_failed_save_leaves_the_last_checkpoint_whole() {
        let folder = Folder::new();
        folder.run(&format!("{CITY} --samples 1000 -o run.film")).succeeded();
        let before = folder.read("run.film");
        let script = format!(
            "trap '' XFSZ; ulimit -f 4; exec \"$0\" {CITY} --samples 2000 --resume -o run.film -o a.npy"
        );
        let mut shell = Command::new("sh");
        let run =
            Run::of(shell.current_dir(folder.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_wavecone")]));
        assert!(run.status == Some(1) && run.stderr.contains("error: cannot write run.film"), "{run:?}");
        assert!(folder.read("run.film") == before);
        assert_eq!(Vec::from_iter(folder.names()), ["a.npy", "run.film"]);
    }
}
