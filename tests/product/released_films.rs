//! Files of `.film` version 1, as wavecone 0.1.0 wrote them. Between them they hold every stored variant.
//!
//! Each `NAME.film` is 1,200 samples of its scene on the CPU, and `NAME.npy` is its result.

use std::io::Read;

use ciborium::Value;

use crate::support::Folder;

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

#[test]
fn they_are_resumed() {
    let folder = fixtures();
    for scene in SCENES {
        let line = format!("{scene} --offline --backend cpu --samples 2400 --resume -o {}.film", stem(scene));
        let run = folder.run(&line).succeeded();
        assert!(run.stderr.contains("after 1,200 samples"), "{run:?}");
    }
}

/// `shard.film` is part 1 of 2 of `radio.toml`.
#[test]
fn a_released_shard_merges_with_a_new_one() {
    let folder = fixtures();
    folder.run("radio.toml --offline --backend cpu --samples 1200 --shard 2/2 -o second.film").succeeded();
    folder.run("merge shard.film second.film --stats merged.json").succeeded();
    assert_eq!(folder.json("merged.json")["samples"], 1200);
}
