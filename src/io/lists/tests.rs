use anyhow::Result;
use glam::{DVec3, dvec3};
use proptest::prelude::*;

use super::receivers::ReceiverList;
use super::*;
use crate::io::Source;
use crate::io::spot::{Aim, Level, Plot, Spot};
use crate::io::testing::{Folder, assert_fails, seeded, text_variants};
use crate::model::earth::LatLon;
use crate::scene::Antenna;

const LIST: &str = "name,x,y,z\nSüd 1,1200.5,-2,1.5\n#2,0,3.25,4\n";

fn source(text: &str) -> Source {
    Source { path: "a.csv".into(), text: text.into() }
}

fn parse(text: &str) -> Result<ReceiverList> {
    receivers::parse(&source(text))
}

fn named(list: &ReceiverList) -> Vec<(&str, Spot)> {
    list.receivers.iter().map(|receiver| receiver.name.as_str()).zip(list.spots.clone()).collect()
}

fn expected(names: [&str; 2]) -> Vec<(&str, Spot)> {
    names.into_iter().zip([dvec3(1200.5, -2.0, 1.5), dvec3(0.0, 3.25, 4.0)].map(Spot::from)).collect()
}

fn is_at(spot: Spot, [latitude, longitude, height]: [f64; 3]) -> bool {
    matches!(spot, Spot { plot: Plot::Earth(point), level: Level::AboveGround(own) }
        if point.distance(LatLon { latitude, longitude }) < 0.01 && (own - height).abs() < 1e-6)
}

#[test]
fn spreadsheets_spellings_give_the_same_receivers() {
    for bytes in text_variants(LIST) {
        let list = receivers::parse(&Source::read(&Folder::new().write("a.csv", bytes)).unwrap()).unwrap();
        assert_eq!((named(&list), list.lines.clone()), (expected(["Süd 1", "#2"]), vec![2, 3]));
    }
    for text in [
        LIST.replace(',', ";").replace('.', ","),
        format!("sep=;\nDrive test, May;;\n;;;\n{}", LIST.replace(',', ";").replace('\n', ";;\n\n")),
        LIST.replace(',', "\t").replace("1200.5", "1,200.5"),
        LIST.replace(',', ";").replace('.', ",").replace("1200", "1.200"),
        LIST.replace(',', " , ").replace('-', "−"),
        LIST.replace("name,x,y,z\n", ""),
        "Z [cm],note,Y (m),x_km,ID\n150,\"a, b\",-2,1.2005,Süd 1\n400,,3.25,0,#2".into(),
    ] {
        assert_eq!(named(&parse(&text).unwrap()), expected(["Süd 1", "#2"]), "{text}");
    }
    for text in
        ["1200.5,-2,1.5\n0,3.25,4", "Points\n1200,5;-2;1,5\n0;3,25;4", "# x y z\n1200.5  -2 1.5\n0 3.25 4"]
    {
        assert_eq!(named(&parse(text).unwrap()), expected(["1", "2"]), "{text}");
    }
    assert_eq!(parse(&LIST.replace(",z", ",Height")).unwrap().spots[0].level, Level::AboveGround(1.5));
}

#[test]
fn faults_name_their_line() {
    for (text, message) in [
        ("x,y,z\r\n\r\n1,2,3\r\n\r\n1,two,3", "a.csv:5: `y` is `two`, which is not a number"),
        ("x,y,z\n1,2,nan", "a.csv:2: `z` is `nan`, which is not a number"),
        ("x,y,z\n1,2", "a.csv:2: the row has no `z`"),
        ("x,y,z\n1,5,2,3", "a.csv:2: the row has 4 fields, and the first has 3"),
        ("x;y;z\n1.234;2;3", "a.csv:2: `x` is `1.234`, which could be 1234 or 1.234"),
        ("x;y;z\n1,5;2;3\n1.5;2;3", "a.csv:3: `x` is `1.5`, but the numbers before it have `,`"),
        ("name,x,y,z\na,1,2,3\nTotal,1,2,3", "a.csv:3: `Total` looks like a spreadsheet's row of totals"),
        ("x,y,z\n1e13,2,3", "a.csv:2: the position"),
        ("x,y,z,name\n1,2,3,\"a\n4,5,6,b\n", "a.csv:2: a quoted field runs over"),
        ("x,y,z,name\n1,2,3,\"a\n4,5,6,\"b\n", "a.csv:2: a quoted field runs over"),
        ("x,y,z,name\n1,2,3,\u{fffd}", "a.csv:2: the name is in an unknown encoding"),
        ("x (deg),y,z\n1,2,3", "a.csv:1: the column `x (deg)` must be called `x`"),
        ("x,y,z,x\n1,2,3,4", "a.csv:1: more than one column is called `x`"),
        ("east,north,up\n48.1,11.5,2", "a.csv:1: expected a header"),
        (
            "lat,lon\n151.2,-33.8",
            "a.csv:2: the latitude 151.2 is beyond 90°; are latitude and longitude swapped?",
        ),
        ("lat,lon\n11.5E,48.1N", "a.csv:2: `latitude` is `11.5E`; are latitude and longitude swapped?"),
        ("lat,lon\n48°61',11", "a.csv:2: `latitude` is `48°61'`: minutes and seconds go up to 60"),
        ("rx_lat,tx_lat,lon\n1,2,3", "a.csv:1: both `rx_lat` and `tx_lat` could be the latitude"),
        ("1,2,3,4\n", "a.csv:1: expected a header"),
        ("1,2\n1,2,3\n", "a.csv:1: expected a header"),
        ("x,y,z\n", "a.csv:1: no receiver follows"),
        ("", "a.csv:1: expected a header"),
    ] {
        assert_fails(parse(text), message);
    }
}

proptest! {
    #![proptest_config(seeded())]
    #[test]
    fn any_text_gives_finite_receivers_or_an_error(header in "(x,y,z\n|x;y;height\n)?", rest in "[-0-9.,;e\"é \t\r\n]{0,40}") {
        if let Ok(list) = parse(&(header.clone() + &rest)) {
            prop_assert!(list.spots.iter().all(|spot| matches!(spot.plot, Plot::Scene(point) if point.is_finite()) || header.is_empty()));
        }
    }
}

#[test]
fn a_row_may_have_its_own_direction_and_velocity() {
    let text = "x,y,z,Look at X,look_at_y (km),look_at_z,velocity_x (km/h),velocity_y,Azimuth,speed_kmh\n\
        0,0,1,1,2,3,36,-2,90,5\n1,0,1,,,,,,,\n";
    let list = receivers::parse(&Source { path: "list.csv".into(), text: text.into() }).unwrap();
    let [own, plain] = &list.receivers[..] else { panic!("{list:?}") };
    assert_eq!(own.look_at, Some(DVec3::new(1.0, 2000.0, 3.0)));
    assert!(own.velocity.unwrap().abs_diff_eq(DVec3::new(10.0, -2.0, 0.0), 1e-12));
    assert_eq!((plain.look_at, plain.velocity), (None, None));
    assert!(list.warnings[0].contains("nothing is read from `Azimuth`, `speed_kmh`;"));
}

#[test]
fn a_wrong_direction_or_velocity_names_its_row() {
    for (text, words) in [
        ("x,y,z,look_at_x,look_at_y\n0,0,0,1,1", "list.csv:1: the header has no `look_at_z`"),
        ("x,y,z,velocity_x (mph)\n0,0,0,1", "list.csv:1: the column `velocity_x (mph)` must be called"),
        ("x,y,z,velocity_x,velocity_x\n0,0,0,1,1", "list.csv:1: more than one column"),
        ("x,y,z,velocity_x,velocity_y\n0,0,0,1,1\n0,0,0,1", "list.csv:3: the row has part of a `velocity`"),
        ("x,y,z,velocity_z\n0,0,0,fast", "list.csv:2: `velocity_z` is `fast`, which is not a number"),
        ("x,y,z,velocity_z\n0,0,0,3e8", "list.csv:2: `velocity` must be finite and at most"),
    ] {
        crate::io::testing::assert_fails(
            receivers::parse(&Source { path: "list.csv".into(), text: text.into() }),
            words,
        );
    }
}

#[test]
fn quoted_fields_may_hold_line_breaks_and_quotes() {
    let text =
        "name,\"x\r\n(m)\",y,z,note\r\n\"a\r\n\"\"b\"\"\",1200.5,-2,1.5,\"1,2,3\n\"\r\nc,0,3.25,4,\"\n\"";
    let list = parse(text).unwrap();
    assert_eq!((named(&list), list.lines.clone()), (expected(["a\r\n\"b\"", "c"]), vec![3, 6]));
}

const SITES: &str = "site,cell,latitude,longitude,height,azimuth,tilt,power_dbm\n\
    Hill,=A,-33.5125,70.25,30.48,120,4.5,40\nHill,B,-33.5125,70.25,30.48,,,30\n";

#[test]
fn sites_are_the_same_however_they_are_saved() {
    let untidy = "Latitude; longitude of the sites\n\nSite;Cell;Lat.;Long.;\"Antenna height\n(ft)\";Azimuth (°);Mech. tilt;Tx power\n\
        Hill;=A;33°30'45\"S;E 70°15';100;120°;4,5;10 W\nHill;B;-33,5125;70 15,0;100;;;30 dBm\n";
    for text in [SITES, &SITES.replace(',', "\t"), &SITES.replace(',', ";").replace('.', ","), untidy] {
        let mut warnings = Vec::new();
        let [sector, omni] = &sites::parse(&source(text), Default::default(), &mut warnings).unwrap()[..]
        else {
            panic!("{text}")
        };
        assert!(
            is_at(sector.spot, [-33.5125, 70.25, 30.48]) && is_at(omni.spot, [-33.5125, 70.25, 30.48]),
            "{text}"
        );
        let aim = Aim::Along { azimuth: Some(120_f64.to_radians()), tilt: 4.5_f64.to_radians() };
        assert_eq!((sector.aim, omni.aim), (Some(aim), None));
        for (mast, name, watts, antenna) in
            [(sector, "=A", 10.0, Antenna::Tr38901), (omni, "B", 1.0, Antenna::Isotropic)]
        {
            assert_eq!((mast.transmitter.name.as_deref(), &mast.transmitter.antenna), (Some(name), &antenna));
            assert!((mast.transmitter.power / watts - 1.0).abs() < 1e-12);
        }
        assert_eq!(
            warnings,
            [
                "a.csv: 1 of the sites have an azimuth and no `antenna`, and are given the 65° sector `tr38901`"
            ]
        );
    }
}

#[test]
fn a_wrong_site_names_its_line() {
    for (from, to, message) in [
        ("power_dbm", "power", "a.csv:2: `power` is `40`, and needs a unit"),
        ("height", "height_amsl", "a.csv:1: the header needs a `height`, above the ground"),
        (",120,", ",420,", "a.csv:2: `azimuth` must be from -360 to 360°"),
        ("30.48,,", "0,,", "a.csv:3: the height must be from 0.01"),
        ("tilt", "antenna", "a.csv:2: the antenna `4.5` is neither a pattern file nor one of isotropic"),
    ] {
        assert_fails(
            sites::parse(&source(&SITES.replace(from, to)), Default::default(), &mut Vec::new()),
            message,
        );
    }
}

#[test]
fn a_drive_test_keeps_the_rows_that_it_can_use_and_counts_the_others() {
    let text = "Cell ID;PCI;GPS Latitude;GPS Longitude;RSRP (dBm)\n9;B;1,5;2;-90,5\n9;A;1,5;2;2147483647\n9;A;;;-80\n9;C;1,5;2;-70\n";
    let log = drive_test::parse(&source(text), &["A".into(), "B".into()], 1.5).unwrap();
    assert!(is_at(log.spots[0], [1.5, 2.0, 1.5]));
    assert_eq!((log.levels, log.cells), (vec![-90.5], vec![Some(1)]));
    assert!(log.warnings[0].contains("2 rows, first line 3, are left out"));
    assert!(log.warnings[1].contains("their `PCI` is `C`, and the transmitters are `A`, `B`"));
    assert_fails(drive_test::parse(&source(text), &["tx1".into()], 1.5), "no reading remains");
    assert_fails(
        drive_test::parse(&source("lat,lon\n1,2"), &[], 1.5),
        "a.csv:1: the header needs a column of levels",
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn degrees_minutes_and_seconds_are_the_same_place(north in -90.0..90.0_f64, east in -180.0..180.0_f64, form in 0..4, comma: bool) {
        let angle = |degrees: f64, letters: [char; 2]| {
            let (size, letter) = (degrees.abs(), letters[usize::from(degrees < 0.0)]);
            let (whole, minutes) = (size.trunc(), 60.0 * size.fract());
            match form {
                0 => format!("{degrees:.9}"),
                1 => format!("{size:.9}° {letter}"),
                2 => format!("{letter}{whole} {minutes:.7}"),
                _ => format!("{whole}°{}'{:.5}\"{letter}", minutes.trunc(), 60.0 * minutes.fract()),
            }
        };
        let text = format!("Walk 1\nLon;Lat;Height\n{};{};2.5\n", angle(east, ['E', 'W']), angle(north, ['N', 'S']));
        let text = if comma { text.replace('.', ",") } else { text.replace(';', ",") };
        prop_assert!(is_at(parse(&text).unwrap().spots[0], [north, east, 2.5]), "{text}");
    }

    #[test]
    fn damaged_sites_and_logs_are_read_or_refused(at in 0..SITES.len(), cut in 0..9_usize, new in "[-0-9.,;eNW°\" \n]{0,6}") {
        let mut text = SITES.to_owned();
        text.replace_range(at..text.len().min(at + cut), &new);
        match sites::parse(&source(&text), Default::default(), &mut Vec::new()) {
            Ok(masts) => prop_assert!(masts.iter().all(|mast| mast.transmitter.power.is_normal())),
            Err(error) => prop_assert!(error.to_string().starts_with("a.csv:")),
        }
        match drive_test::parse(&source(&text.replace(",30\n", ",-30\n")), &["B".into()], 1.5) {
            Ok(log) => prop_assert!(!log.levels.is_empty() && log.levels.iter().all(|&level| level < 0.0)),
            Err(error) => prop_assert!(error.to_string().starts_with("a.csv:")),
        }
    }
}
