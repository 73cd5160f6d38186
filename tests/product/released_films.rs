//! Files of `.film` version 1, as wavecone 0.1.0 wrote them. Between them they hold every stored variant.
//!
//! Each `NAME.film` is 1,200 samples of its scene on the CPU, and `NAME.npy` is its result.

use std::io::Read;

use ciborium::Value;
use wavecone::{Backend, Checkpoint, Scene, Simulation};

use crate::support::{Folder, Run};

/// The first so many are of radio, and the rest of light.
const RADIO: usize = 4;
const SCENES: [&str; 8] = [
    "radio.toml",
    "antennas.toml",
    "terrain.toml",
    "points.toml",
    "light.toml",
    "surfaces.toml",
    "laser.toml",
    "sky.xml",
];

fn fixtures() -> Folder {
    let folder = Folder::new();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/film-1")).unwrap() {
        let entry = entry.unwrap();
        folder.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    folder
}

fn stem(scene: &str) -> &str {
    scene.split_once('.').unwrap().0
}

/// The format takes a field that is absent for one that is null.
fn without_nulls(value: Value) -> Value {
    match value {
        Value::Array(items) => Value::Array(items.into_iter().map(without_nulls).collect()),
        Value::Map(fields) => {
            let present = fields.into_iter().filter(|(_, value)| !value.is_null());
            Value::Map(present.map(|(key, value)| (key, without_nulls(value))).collect())
        }
        other => other,
    }
}

/// The record, the scene and the film's words, read as the format describes them.
fn contents(file: &[u8]) -> (Value, Value, Vec<u8>) {
    let mut stream = flate2::read::ZlibDecoder::new(file.strip_prefix(b"WAVEFILM\x01\0\0\0").unwrap());
    let [record, scene] = [(); 2].map(|()| without_nulls(ciborium::from_reader(&mut stream).unwrap()));
    let mut words = Vec::new();
    stream.read_to_end(&mut words).unwrap();
    (record, scene, words)
}

#[test]
fn they_are_read_and_written_back_as_they_were() {
    let folder = fixtures();
    for name in SCENES.map(stem) {
        folder.run(&format!("merge {name}.film -o read.npy -o again.film")).succeeded();
        assert!(folder.read("read.npy") == folder.read(&format!("{name}.npy")), "{name}");
        assert!(
            contents(&folder.read("again.film")) == contents(&folder.read(&format!("{name}.film"))),
            "{name}"
        );
    }
}

fn resume(folder: &Folder, scene: &str, flags: &str) -> Run {
    let film = format!("{}.film", stem(scene));
    folder.run(&format!("{scene} --offline --backend cpu --samples 2400 --resume -o {film} {flags}"))
}

#[test]
fn light_is_resumed() {
    let folder = fixtures();
    for scene in ["light.toml", "laser.toml"] {
        let run = resume(&folder, scene, "").succeeded();
        assert!(run.stderr.contains("after 1,200 samples"), "{run:?}");
    }
    assert!(!folder.names().iter().any(|name| name.ends_with(".old")));
}

/// Both have a texture in sRGB, whose texels the first revision blended before it decoded them.
#[test]
fn light_that_now_looks_otherwise_starts_again_and_keeps_the_old_file() {
    let folder = fixtures();
    for scene in ["surfaces.toml", "sky.xml"] {
        let old = folder.read(&format!("{}.film", stem(scene)));
        assert!(resume(&folder, scene, "--seed 77").stderr.contains("they differ in seed"));
        assert!(resume(&folder, scene, "").succeeded().stderr.contains("revision 1 of the physics"));
        assert!(folder.read(&format!("{}.film.old", stem(scene))) == old);
        assert!(resume(&folder, scene, "").succeeded().stderr.contains("after 2,400 samples"));
    }
}

#[test]
fn radio_starts_again_and_keeps_the_old_file() {
    let folder = fixtures();
    for scene in &SCENES[..RADIO] {
        let name = stem(scene);
        let old = folder.read(&format!("{name}.film"));
        assert!(resume(&folder, scene, "--seed 77").stderr.contains("they differ in seed"));
        let run = resume(&folder, scene, "-o resumed.npy").succeeded();
        for words in ["revision 1 of the physics", "starts again", &format!("kept as {name}.film.old")] {
            assert!(run.stderr.contains(words), "{run:?}");
        }
        assert!(folder.read(&format!("{name}.film.old")) == old);
        folder.render(scene, "--backend cpu --samples 2400");
        assert!(folder.read("resumed.npy") == folder.read("render.npy"), "{name}");
        assert!(!resume(&folder, scene, "").succeeded().stderr.contains("revision"));

        folder.run(&format!("merge {name}.film.old -o old.npy")).succeeded();
        assert!(folder.read("old.npy") == folder.read(&format!("{name}.npy")), "{name}");
    }
}

#[test]
fn the_library_keeps_the_old_file_too_and_replaces_no_other() -> wavecone::Result<()> {
    let folder = fixtures();
    folder.write("radio.film.old", "another file");
    for _ in 0..2 {
        let scene = Scene::load(folder.path("radio.toml"), &Default::default())?;
        let checkpoint = Checkpoint::read(folder.path("radio.film"))?;
        assert_eq!(Simulation::new(scene, Backend::Cpu)?.resume(checkpoint)?.samples, 0);
    }
    assert_eq!(folder.read("radio.film.old"), b"another file");
    assert!(folder.read("radio.film.old2") == folder.read("radio.film"));
    assert!(!folder.names().contains("radio.film.old3"));
    Ok(())
}

/// `shard.film` is part 1 of 2 of `radio.toml`.
#[test]
fn a_released_shard_does_not_merge_with_a_new_one() {
    let folder = fixtures();
    folder.run("radio.toml --offline --backend cpu --samples 1200 --shard 2/2 -o second.film").succeeded();
    let run = folder.run("merge shard.film second.film -o merged.npy");
    assert_eq!(run.status, Some(2));
    assert!(run.stderr.contains("revision 1 of the physics, and the second with revision 2"), "{run:?}");
    folder.run("merge shard.film --partial --stats merged.json").succeeded();
    assert_eq!(folder.json("merged.json")["samples"], 600);
}

#[test]
fn two_estimators_are_not_mixed() {
    let folder = fixtures();
    let trace = |flags: &str| {
        folder
            .run(&format!("points.toml --offline --backend cpu --samples 1200 --resume {flags}"))
            .succeeded()
    };
    trace("--shard 1/2 --estimator sampling -o 1.film");
    trace("--shard 2/2 -o 2.film");
    let run = folder.run("merge 1.film 2.film -o merged.npy");
    assert!(run.stderr.contains("the estimator `sampling`, and the second with the estimator `paths`"));
    for (flags, kept) in [
        ("--shard 1/2 -o 1.film", "1.film.old"),
        ("--shard 2/2 --estimator sampling -o 2.film", "2.film.old"),
    ] {
        assert!(trace(flags).stderr.contains(&format!("starts again; the old file is kept as {kept}")));
    }
}
