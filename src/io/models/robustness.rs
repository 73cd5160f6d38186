//! No damaged file makes loading panic, or yields a scene that breaks the engine's assumptions.

use glam::DVec3;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::io::testing::{Folder, binary_ply, glb, sample, sample_path};
use crate::model::polygon::triangulate;
use crate::{Overrides, Scene};

/// Words that keep a file well formed, so that they reach the checks behind the syntax.
const NUMBERS: [&str; 12] = [
    "0",
    "1",
    "2",
    "5",
    "-1",
    "nan",
    "inf",
    "1e308",
    "1e-320",
    "4294967295",
    "18446744073709551615",
    "-9223372036854775808",
];

#[derive(Clone, Debug)]
enum Damage {
    Cut,
    Set(u8),
    Remove(usize),
    Repeat(usize),
    Number(&'static str),
}

impl Damage {
    fn any() -> impl Strategy<Value = Self> {
        prop_oneof![
            1 => Just(Self::Cut),
            2 => any::<u8>().prop_map(Self::Set),
            1 => (1..40usize).prop_map(Self::Remove),
            1 => (1..40usize).prop_map(Self::Repeat),
            6 => select(&NUMBERS[..]).prop_map(Self::Number),
        ]
    }

    fn apply(&self, bytes: &mut Vec<u8>, at: usize) {
        let size = bytes.len();
        match *self {
            Self::Cut => bytes.truncate(at + 1),
            Self::Set(byte) => bytes[at] = byte,
            Self::Remove(count) => _ = bytes.drain(at + 1..size.min(at + 1 + count)),
            Self::Repeat(count) => {
                let copy = bytes[at..size.min(at + count)].to_vec();
                bytes.splice(at..at, copy);
            }
            Self::Number(number) => {
                let start = (at..size).find(|&i| bytes[i].is_ascii_digit()).unwrap_or(size);
                let end = (start..size).find(|&i| !b"0123456789.".contains(&bytes[i]));
                bytes.splice(start..end.unwrap_or(size), number.bytes());
            }
        }
    }
}

fn files() -> Vec<(&'static str, Vec<u8>)> {
    let texts = ["street.toml", "street.xml", "ell.ply", "ell.obj", "square.gltf", "rich.gltf"];
    let mut files = Vec::from(texts.map(|name| (name, sample(name))));
    files.extend([("binary.ply", binary_ply(true)), ("square.glb", glb())]);
    files
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(2040),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damaged_files_load_or_are_refused(
        (name, mut bytes) in select(files()),
        damages in prop::collection::vec((Damage::any(), any::<Index>()), 1..4),
    ) {
        for (damage, at) in damages {
            let at = at.index(bytes.len());
            damage.apply(&mut bytes, at);
        }
        let folder = Folder::new();
        for companion in ["street.xml", "street-materials.xml", "ell.obj"] {
            folder.write(companion, sample(companion));
        }
        let mut overrides = Overrides::default();
        if !name.ends_with(".toml") {
            overrides.transmitters.push([0.0, 0.0, 9.0]);
        }
        match Scene::load(folder.write(name, bytes), &overrides) {
            Ok(scene) => {
                for triangle in &scene.triangles {
                    prop_assert!(triangle.corners.iter().all(|corner| corner.is_finite()));
                    prop_assert!((triangle.material as usize) < scene.as_radio().unwrap().materials.len());
                }
                let sensor = scene.sensor;
                prop_assert!(sensor.center.is_finite() && sensor.up.is_normalized());
                prop_assert!(sensor.size.iter().all(|&side| side.is_normal() && side > 0.0));
                prop_assert!(scene.transmitters().iter().all(|t| t.frame.is_finite()));
            }
            Err(error) => {
                prop_assert!(error.is_input());
                prop_assert!(error.to_string().contains(name), "{error}");
            }
        }
    }

    #[test]
    fn damaged_maps_and_tiles_load_or_are_refused(
        name in select(&["town.osm", "town.osm.pbf", "plain.osm.pbf", "town.geojson", "utm.tif", "degrees.tif"][..]),
        damages in prop::collection::vec((Damage::any(), any::<Index>()), 1..4),
    ) {
        let mut bytes = std::fs::read(sample_path("places").join(name)).unwrap();
        for (damage, at) in damages {
            let at = at.index(bytes.len());
            damage.apply(&mut bytes, at);
        }
        let mut overrides = Overrides::default();
        overrides.locations.push("33.8567S,151.2153E,30".parse().unwrap());
        let folder = Folder::new();
        overrides.receivers = Some(folder.write("list.csv", "33.8567S,151.2154E,2"));
        match Scene::load(folder.write(name, bytes), &overrides) {
            Ok(scene) => prop_assert!(scene.triangles.iter().flat_map(|own| own.corners).all(DVec3::is_finite)),
            Err(error) => prop_assert!(error.is_input() && error.to_string().contains(name), "{error}"),
        }
    }

    /// A small grid makes repeated corners, collinear runs and crossings common.
    #[test]
    fn any_polygon_is_triangulated(corners in prop::collection::vec([0..5u8, 0..5, 0..2], 3..100)) {
        let corners: Vec<_> = corners.iter().map(|c| DVec3::from(c.map(f64::from))).collect();
        triangulate(&corners, |triangle| assert!(triangle.iter().all(|c| corners.contains(c))));
    }
}
