//! `tests/data/places` holds one made-up town in Sydney's UTM zone, round `CENTRE`. osmium wrote its
//! `.osm.pbf` files, and GDAL its GeoTIFFs of the plane in `slope`.

use glam::{DVec3, dvec2};

use super::*;
use crate::io::load::load;
use crate::io::testing::{Folder, assert_fails, sample, sample_path};
use crate::model::land::{Height, RoofShape};
use crate::{Overrides, Scene};

const CENTRE: DVec2 = dvec2(334_900.0, 6_252_300.0);

/// 30 m over the centre, by pyproj.
const MAST: &str = "33.85669852S,151.21529595E,30";

fn slope(point: DVec2) -> f64 {
    300.0 + (point - CENTRE).dot(dvec2(0.05, 0.02))
}

fn town() -> String {
    String::from_utf8(sample("places/town.osm")).unwrap()
}

fn open(path: &Path, mast: &str, terrain: &[&Path]) -> Result<(Scene, Vec<String>)> {
    let terrain = terrain.iter().map(|&path| path.to_owned()).collect();
    load(
        path,
        &Overrides {
            locations: vec![mast.parse()?],
            terrain,
            resolution: Some([8, 8]),
            ..Overrides::default()
        },
    )
}

/// The highest z of the scene at an offset from the centre.
fn top(scene: &Scene, offset: [f64; 2]) -> f64 {
    let all =
        crate::scene::ground::Ground::of_terrain(scene.triangles.iter().map(|triangle| triangle.corners));
    all.heights(&[CENTRE + DVec2::from(offset)])[0].unwrap()
}

#[test]
fn every_format_gives_the_same_town() {
    let xml = read(&sample_path("places/town.osm")).unwrap();
    assert_eq!((xml.buildings.len(), xml.plants.len(), &xml.warnings[..]), (6, 2, &[][..]));
    let house = &xml.buildings[1];
    assert_eq!(
        (house.height, house.roof.shape, house.materials),
        (Height::Storeys(6.0), RoofShape::Gabled, ["brick", "concrete"])
    );
    for name in ["town.osm.pbf", "plain.osm.pbf", "town.geojson"] {
        let other = read(&sample_path(&format!("places/{name}"))).unwrap();
        assert_eq!((&other.buildings, &other.plants), (&xml.buildings, &xml.plants), "{name}");
        assert_eq!(other.bounds.is_some(), name != "town.geojson");
    }
}

#[test]
fn buildings_have_their_heights_parts_courtyards_and_roofs() {
    let (scene, warnings) = open(&sample_path("places/town.osm"), MAST, &[]).unwrap();
    assert!(scene.transmitters()[0].position.distance(CENTRE.extend(30.0)) < 0.01);
    for (offset, height) in [
        ([-75.0, 25.0], 12.0),
        ([-60.0, 40.0], 0.0),
        ([30.0, 25.0], 10.0),
        ([30.0, 22.5], 8.0),
        ([65.0, 25.0], 10.0),
        ([25.0, 70.0], 30.0),
        ([35.0, 70.0], 6.096),
    ] {
        assert!((top(&scene, offset) - height).abs() < 0.02, "{offset:?}");
    }
    assert_eq!(
        (scene.as_radio().unwrap().air, scene.earth_radius()),
        (Some(crate::Air::standard()), Some(8.5e6))
    );
    let [warning] = &warnings[..] else { panic!("{warnings:?}") };
    assert!(warning.contains("town.osm: 1 of 5 building heights are assumed"), "{warning}");
}

#[test]
fn all_stands_on_the_terrain() {
    for (name, is_void) in [("places/utm.tif", true), ("places/degrees.tif", false)] {
        let (scene, warnings) = open(&sample_path("places/town.osm"), MAST, &[&sample_path(name)]).unwrap();
        assert_eq!(warnings.concat().contains("of the ground is void"), is_void, "{warnings:?}");
        assert!((scene.transmitters()[0].position.z - 330.0).abs() < 0.05, "{name}");
        // Heights count from a building's lowest corner, and its parts' do too.
        assert!((top(&scene, [35.0, 70.0]) - slope(CENTRE + dvec2(20.0, 60.0)) - 6.096).abs() < 0.05);
        for cell in (0..scene.cells()).map(|cell| scene.cell_center(cell)) {
            assert!((cell.z - slope(cell.truncate()) - 1.5).abs() < 0.05, "{name}: {cell}");
        }
        let over =
            |x: f64, height: f64| (CENTRE + dvec2(x, -60.0)).extend(slope(CENTRE + dvec2(x, -60.0)) + height);
        let depth = |height| scene.foliage().unwrap().depth(over(-90.0, height), over(90.0, height));
        assert!((depth(19.0) - 100.12).abs() < 0.05 && depth(21.0) == 0.0, "{name}");
    }
}

#[test]
fn hgt_tiles_join_across_a_zone_and_fill_their_voids() {
    let folder = Folder::new();
    let tile = |name: &str, west: i16| {
        let height = |index: i16| {
            if index == 3 * 121 + 1 { i16::MIN } else { 900 + west + index % 121 - 2 * (index / 121) }
        };
        folder.write(name, Vec::from_iter((0..121 * 121).flat_map(|index| height(index).to_be_bytes())))
    };
    let (west, east) = (tile("S34W073.hgt", 0), tile("s34w072.SRTMGL3.hgt", 120));
    let (scene, warnings) = open(&west, "33.1S,71.99W,20", &[&east]).unwrap();
    assert!(warnings.concat().contains("is void") && !warnings.concat().contains("outside"), "{warnings:?}");
    let cells = (0..scene.cells()).map(|cell| scene.cell_center(cell) - 1.5 * DVec3::Z);
    for point in cells.chain([scene.transmitters()[0].position - 20.0 * DVec3::Z]) {
        let [latitude, longitude] = scene.degrees_at(point.x, point.y).unwrap();
        assert!(
            (point.z - 900.0 - 120.0 * (longitude + 73.0) - 240.0 * (latitude + 33.0)).abs() < 0.6,
            "{point}"
        );
    }
    assert_fails(
        open(&west, "33.1S,71.99W,20", &[]),
        "at 33.100000S,71.990000W lies outside the tiles of terrain: the nearest",
    );
    assert_fails(open(&folder.write("a.hgt", [0; 8]), MAST, &[]), "a.hgt: only its name says where");
    assert_fails(open(&folder.write("N01E001.hgt", [0; 10]), MAST, &[]), "is it cut short");
}

#[test]
fn faulty_features_are_named_and_left_out() {
    for (from, to, warning) in [
        (
            "<nd ref=\"16\"/><nd ref=\"13\"/>",
            "<nd ref=\"16\"/>",
            "line 41: way 104 is left out: its ring is not closed",
        ),
        ("<node id=\"14\"", "<node id=\"99\"", "line 41: way 104 is left out: its node 14 is missing"),
        ("<nd ref=\"14\"/><nd ref=\"15\"/>", "<nd ref=\"15\"/><nd ref=\"14\"/>", "crosses itself"),
        ("<way id=\"101\"", "<way id=\"99\"", "line 46: relation 200 is left out: its way 101 is missing"),
        (
            "<nd ref=\"4\"/><nd ref=\"3\"/>",
            "<nd ref=\"4\"/>",
            "its ring is not closed: no way goes on from 33.856",
        ),
        ("<way id=\"102\"", "<way id=\"99\"", "line 46: relation 200: its inner way 102 is missing"),
        (
            "12 m",
            "tall",
            "`height` is not understood and is ignored in 1 of the features, first `tall` of line 46",
        ),
    ] {
        let warnings = parse(town().replace(from, to).as_bytes(), Some(Format::Osm)).unwrap().warnings;
        assert!(warnings.concat().contains(warning), "{warnings:?}");
    }
}

#[test]
fn unusable_files_and_misplaced_masts_are_refused() {
    let folder = Folder::new();
    let geojson = String::from_utf8(sample("places/town.geojson")).unwrap();
    let in_system = |name: &str| {
        geojson.replacen('{', &format!("{{\"crs\": {{\"properties\": {{\"name\": \"{name}\"}}}},"), 1)
    };
    for (name, text, mast, message) in [
        ("a.osm", town().replace("</osm>", ""), MAST, "the file ends before </osm>"),
        (
            "a.osm",
            town().replace("minlat=\"-33", "minlat=\"-39"),
            MAST,
            "a.osm: line 3: the extract is 667 km across",
        ),
        ("a.osm", town(), "33.8567N,151.2153E,30", "is a sign wrong"),
        (
            "a.osm",
            town().replace("\"151.", "\"15."),
            "15.2153N,33.8567W,30",
            "are latitude and longitude swapped?",
        ),
        ("a.osm.pbf", town(), MAST, "a.osm.pbf: block 1: the file is damaged"),
        (
            "a.geojson",
            in_system("EPSG:99"),
            MAST,
            "a.geojson: `crs`: EPSG:99 is an unknown coordinate system",
        ),
        ("a.geojson", geojson.replace("[151.", "[3151."), MAST, "a.geojson: feature 1: [3151."),
        ("a.tif", town(), MAST, "a.tif: not a TIFF file"),
    ] {
        assert_fails(open(&folder.write(name, text), mast, &[]), message);
    }
    let huge = folder.write("huge.osm", "");
    std::fs::File::options().write(true).open(&huge).unwrap().set_len(MAX_XML_BYTES + 1).unwrap();
    assert_fails(open(&huge, MAST, &[]), "larger than the limit of 1024 MiB");
}

#[test]
fn a_drive_test_leaves_out_what_is_indoors_or_beyond_the_bounds() {
    let rows = [[0.0, -20.0], [1.0, -20.0], [-60.0, 40.0], [65.0, 25.0], [150.0, 0.0]]
        .map(|offset| CENTRE + DVec2::from(offset));
    let folder = Folder::new();
    let log = folder.write(
        "log.csv",
        "x,y,rssi\n".to_owned() + &rows.map(|row| format!("{},{},-80\n", row.x, row.y)).concat(),
    );
    let overrides =
        Overrides { locations: vec![MAST.parse().unwrap()], drive_test: Some(log), ..Overrides::default() };
    let (scene, warnings) = load(&sample_path("places/town.osm"), &overrides).unwrap();
    let kept = Vec::from_iter(scene.listed_receivers().iter().map(|receiver| receiver.position));
    assert_eq!(kept, [rows[2].extend(1.5), rows[0].midpoint(rows[1]).extend(1.5)]);
    assert!(warnings[0].contains("log.csv:6: the reading lies outside the bounds"), "{warnings:?}");
    assert!(warnings[1].contains("1 squares, first that of line 5, lie within buildings"), "{warnings:?}");
}
