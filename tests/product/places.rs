//! Real places through the binary. The town of `tests/data/places` lies round `CENTRE`, in UTM zone 56S.

use std::f64::consts::PI;
use std::io::{Cursor, Read};

use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use crate::support::Folder;

const CENTRE: [f64; 2] = [334_900.0, 6_252_300.0];

/// The centre, and 100 m south of it along the grid, by pyproj.
const MAST: &str = "33.85669852S,151.21529595E";
const SOUTH: &str = "-33.85760000,151.21527720";

fn town() -> Folder {
    let folder = Folder::new();
    for name in ["town.osm", "utm.tif"] {
        folder.write(
            name,
            std::fs::read(format!("{}/tests/data/places/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap(),
        );
    }
    folder
}

/// In dB, at 1 GHz.
fn friis(distance: f64) -> f64 {
    20.0 * (0.299_792_458 / (4.0 * PI * distance)).log10()
}

fn column(folder: &Folder, file: &str, title: &str) -> Vec<f64> {
    let mut table = csv::Reader::from_path(folder.path(file)).unwrap();
    let index = table.headers().unwrap().iter().position(|own| own == title).unwrap();
    table.records().map(|row| row.unwrap()[index].parse().unwrap_or(f64::NAN)).collect()
}

fn unzip(bytes: &[u8], name: &str) -> Vec<u8> {
    let archive = rawzip::ZipArchive::from_slice(bytes).unwrap();
    let entry =
        archive.entries().map(Result::unwrap).find(|entry| entry.file_path().as_ref() == name.as_bytes());
    let mut contents = Vec::new();
    let packed = archive.get_entry(entry.unwrap().wayfinder()).unwrap();
    flate2::read::DeflateDecoder::new(packed.data()).read_to_end(&mut contents).unwrap();
    contents
}

#[test]
fn a_geotiff_holds_the_tables_levels_at_its_places_and_outlasts_a_checkpoint() {
    let folder = town();
    let line = format!(
        "town.osm --offline --tx {MAST},24 --backend cpu --samples 20k --max-depth 0 --resolution 12x9"
    );
    folder.run(&format!("{line} --terrain utm.tif --rss a.tif -o a.csv -o a.film")).succeeded();
    let mut tiff = Decoder::new(Cursor::new(folder.read("a.tif"))).unwrap();
    assert!(tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap().ends_with(&[3072, 0, 1, 32756]));
    let [step, tie] =
        [Tag::ModelPixelScaleTag, Tag::ModelTiepointTag].map(|tag| tiff.get_tag_f64_vec(tag).unwrap());
    let DecodingResult::F32(pixels) = tiff.read_image().unwrap() else { panic!() };
    let [x, y, levels] = ["x", "y", "rss_dbm"].map(|title| column(&folder, "a.csv", title));
    assert!(levels.iter().any(|level| level.is_nan()) && levels.iter().any(|level| level.is_finite()));
    for (cell, level) in levels.into_iter().enumerate() {
        let (across, down) = ((x[cell] - tie[3]) / step[0], (tie[4] - y[cell]) / step[1]);
        assert!((across.fract() - 0.5).abs() < 1e-6 && (down.fract() - 0.5).abs() < 1e-6);
        let pixel = f64::from(pixels[down as usize * 12 + across as usize]);
        assert!((pixel - if level.is_nan() { -9999.0 } else { level }).abs() < 0.006, "{cell}");
    }
    folder.run("merge a.film --rss b.tif").succeeded();
    assert!(folder.read("a.tif") == folder.read("b.tif"));
    let run = folder.run(&format!("{line} --terrain utm.tif --foliage false --resume -o a.film"));
    assert!(run.stderr.contains("they differ in geography.foliage"), "{run:?}");
}

#[test]
fn a_kmz_lies_where_the_map_does_and_keeps_names_as_text() {
    let folder = town();
    let name = "<b>Süd & \"A\"]]>";
    folder.write("sites.csv", format!("name,lat,lon,height\n{name},{SOUTH},40\n"));
    folder.run("town.osm --offline --sites sites.csv --backend cpu --samples 50k --max-depth 0 --resolution 20 -o a.kmz").succeeded();
    let text = String::from_utf8(unzip(&folder.read("a.kmz"), "doc.kml")).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let all = |tag| {
        document.descendants().filter(move |node| node.has_tag_name(tag)).filter_map(|node| node.text())
    };
    assert!(all("name").any(|own| own == name));
    assert_eq!(all("coordinates").next(), Some("151.21527720,-33.85760000"));
    let [north, south, east, west] =
        ["north", "south", "east", "west"].map(|tag| all(tag).next().unwrap().parse::<f64>().unwrap());
    let picture = image::load_from_memory(&unzip(&folder.read("a.kmz"), "map0.png")).unwrap().into_rgba8();
    let opacity = |latitude: f64, longitude: f64| {
        let shares = [(longitude - west) / (east - west), (north - latitude) / (north - south)];
        picture[(
            (shares[0] * f64::from(picture.width())) as u32,
            (shares[1] * f64::from(picture.height())) as u32,
        )][3]
    };
    // The first is open ground, and the second lies within the tower.
    assert!(opacity(-33.8574, 151.2156) > 0 && opacity(-33.85607, 151.21558) == 0);
}

#[test]
fn azimuths_are_from_true_north() {
    let folder = Folder::new();
    // A kilometre due north, and as far along the grid's north, which is 1° to the east of that.
    folder
        .write("list.csv", "lat,lon,height\n33.84768352S,151.21529595E,10\n33.84768380S,151.21548350E,10\n");
    let beam = "antenna = { pattern = 'sector', azimuth_width = '0.2deg', elevation_width = '10deg' }";
    folder.write(
        "a.toml",
        format!("frequency = '1GHz'\n[[transmitter]]\nposition = '{MAST},10'\nazimuth = '0deg'\n{beam}"),
    );
    folder.run("a.toml --offline --backend cpu --receivers list.csv -o a.csv").succeeded();
    assert!((column(&folder, "a.csv", "x")[1] - CENTRE[0]).abs() < 0.1);
    let gains = column(&folder, "a.csv", "path_gain_db");
    assert!(gains[0] > friis(1e3) + 40.0 && gains[1].is_nan(), "{gains:?}");
}

#[test]
fn a_wood_takes_the_recommendations_loss_from_links_and_maps_on_both_back_ends() {
    let folder = town();
    folder.write("list.csv", format!("lat,lon,height\n{SOUTH},2\n"));
    let (distance, most) = (100_f64.hypot(8.0), 1.37 * 1000_f64.powf(0.42));
    let loss = most * (1.0 - (-0.4 * distance * 0.2 / most).exp());
    let [x, y] = [CENTRE[0], CENTRE[1] - 100.0];
    let scene = format!(
        "frequency = '1GHz'\n[[geometry]]\nfile = 'town.osm'\n[[transmitter]]\nposition = '{MAST}'\nheight = 10\n"
    );
    folder.write("a.toml", format!("{scene}[sensor]\ncenter = [{x}, {y}, 2]\nright = [1, 0, 0]\nup = [0, 0, 1]\nsize = [4, 3]\nresolution = [1, 1]"));
    for backend in ["cpu", "gpu"] {
        for (flags, loss) in [
            ("--receivers list.csv", loss),
            ("--receivers list.csv --foliage false", 0.0),
            ("--samples 4M", loss),
        ] {
            let run = folder
                .run(&format!(
                    "a.toml --offline --backend {backend} --mode ray --max-depth 0 {flags} -o a.csv"
                ))
                .succeeded();
            assert_eq!(run.stderr.contains("on the straight line"), flags == "--samples 4M");
            let gain = column(&folder, "a.csv", "path_gain_db")[0];
            assert!((gain - friis(distance) + loss).abs() < 0.2, "{backend} {flags}: {gain}");
        }
    }
}

#[test]
fn a_drive_test_gives_each_cells_bias_and_the_spread_about_it() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        "frequency = '1GHz'\norigin = '50N,10E'\n[sites]\nfile = 'sites.csv'\npower = '30dBm'",
    );
    folder.write("sites.csv", "name,lat,lon,height\nA,50,10,1.5\n=B,50,10,1.5\n");
    let mut log = "cell,x,y,rsrp\n".to_owned();
    for (distance, error) in [(300.0, 3.0), (600.0, -3.0), (900.0, 3.0), (1200.0, -3.0)] {
        // The median of each square passes over one wild reading.
        for (cell, bias, step, wild) in
            [("A", 20.0, -1.0, 0.0), ("A", 20.0, 0.0, -40.0), ("A", 20.0, 1.0, 0.0), ("=B", -5.0, 0.0, 0.0)]
        {
            log += &format!("{cell},{distance},{step},{:.3}\n", 30.0 + friis(distance) - bias - error + wild);
        }
    }
    folder.write("log.csv", log);
    let run = folder.run("a.toml --offline --backend cpu --drive-test log.csv --errors e.csv --errors e.png --stats s.json").succeeded();
    assert!(run.stderr.contains("  A: bias +20.0 dB, spread 3.0 dB over 4 medians"), "{run:?}");
    let all = &folder.json("s.json")["drive_test"];
    assert!((all[0]["spread_db"].as_f64().unwrap() - 3.0).abs() < 0.01 && all[0]["count"] == 8);
    assert!((all[2]["bias_db"].as_f64().unwrap() + 5.0).abs() < 0.01);
    assert_eq!(column(&folder, "e.csv", "residual_db"), [3.0, 3.0, -3.0, -3.0].repeat(2));
    assert!(String::from_utf8(folder.read("e.csv")).unwrap().contains(",'=B,"));
    let picture = image::open(folder.path("e.png")).unwrap().into_rgb8();
    let tinted = |sign: i32| {
        picture
            .pixels()
            .filter(|pixel| pixel[1] > 200 && sign * (i32::from(pixel[0]) - i32::from(pixel[2])) > 15)
            .count()
    };
    assert!(tinted(1) > 300 && tinted(-1) > 300);
}

#[test]
fn degrees_need_a_coordinate_system_and_any_scene_can_have_one() {
    let folder = Folder::new();
    folder.write("drive.csv", "latitude,longitude,rsrp\n50.0001,10.0002,-91\n");
    folder.write("qgis.csv", "X,Y,Z\n10.0002,50.0001,1.5\n10.0009,50.0004,1.5\n");
    let run =
        |flags: &str| folder.run(&format!("city --offline --backend cpu --samples 1k --max-depth 0 {flags}"));
    for (flags, status, words) in [
        (
            "--receivers drive.csv -o a.csv",
            2,
            "drive.csv:2: the receiver is given by latitude and longitude, so the scene needs a coordinate system",
        ),
        ("--receivers qgis.csv -o a.csv", 0, "look like longitude and latitude"),
        ("-o a.tif", 2, "the scene has no coordinate system"),
        ("--crs EPSG:3857 --origin 50N,10E -o a.tif", 2, "distorts lengths by 55%"),
        ("--crs UTM -o a.tif", 2, "--crs: `UTM` is an unknown coordinate system"),
        ("--origin 10N,50E --receivers drive.csv -o a.csv", 2, "are latitude and longitude swapped?"),
    ] {
        let run = run(flags);
        assert!(run.status == Some(status) && run.stderr.contains(words), "{run:?}");
    }
    for list in ["drive.csv", "qgis.csv"] {
        run(&format!("--origin 50N,10E --receivers {list} -o a.csv")).succeeded();
        let [x, y, latitude] = ["x", "y", "latitude"].map(|title| column(&folder, "a.csv", title)[0]);
        assert!((x - 14.339).abs() < 0.002 && (y - 11.123).abs() < 0.002 && latitude == 50.0001, "{x}, {y}");
    }
}
