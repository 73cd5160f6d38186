use glam::dvec3;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::io::testing::{Folder, assert_fails, text_variants};

const LIST: &str = "name,x,y,z\nSüd 1,1200.5,-2,1.5\n#2,0,3.25,4\n";

fn parse(text: &str) -> Result<ReceiverList> {
    ReceiverList::parse(&Source { path: "a.csv".into(), text: text.into() })
}

fn expected(names: [&str; 2]) -> Vec<Receiver> {
    let positions = [dvec3(1200.5, -2.0, 1.5), dvec3(0.0, 3.25, 4.0)];
    names.iter().zip(positions).map(|(&name, position)| Receiver::new(name.into(), position)).collect()
}

#[test]
fn spreadsheets_spellings_give_the_same_receivers() {
    for bytes in text_variants(LIST) {
        let list = ReceiverList::read(&Folder::new().write("a.csv", bytes)).unwrap();
        assert_eq!((list.receivers, list.lines), (expected(["Süd 1", "#2"]), vec![2, 3]));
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
        assert_eq!(parse(&text).unwrap().receivers, expected(["Süd 1", "#2"]), "{text}");
    }
    for text in
        ["1200.5,-2,1.5\n0,3.25,4", "Points\n1200,5;-2;1,5\n0;3,25;4", "# x y z\n1200.5  -2 1.5\n0 3.25 4"]
    {
        assert_eq!(parse(text).unwrap().receivers, expected(["1", "2"]), "{text}");
    }
    assert!(parse(&LIST.replace(",z", ",Height")).unwrap().above_ground);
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
        ("lat,lon,alt\n48.1,11.5,2", "a.csv:1: expected a header"),
        ("1,2,3,4\n", "a.csv:1: expected a header"),
        ("1,2\n1,2,3\n", "a.csv:1: expected a header"),
        ("x,y,z\n", "a.csv:1: no receiver follows"),
        ("", "a.csv:1: expected a header"),
    ] {
        assert_fails(parse(text), message);
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]
    #[test]
    fn any_text_gives_finite_receivers_or_an_error(header in "(x,y,z\n|x;y;height\n)?", rest in "[-0-9.,;e\"é \t\r\n]{0,40}") {
        if let Ok(list) = parse(&(header + &rest)) {
            prop_assert!(list.receivers.iter().all(|receiver| receiver.position.is_finite()));
        }
    }
}

#[test]
fn a_row_may_have_its_own_direction_and_velocity() {
    let text = "x,y,z,Look at X,look_at_y (km),look_at_z,velocity_x (km/h),velocity_y,Azimuth,speed_kmh\n\
        0,0,1,1,2,3,36,-2,90,5\n1,0,1,,,,,,,\n";
    let list = ReceiverList::parse(&Source { path: "list.csv".into(), text: text.into() }).unwrap();
    let [own, plain] = &list.receivers[..] else { panic!("{list:?}") };
    assert_eq!(own.look_at, Some(DVec3::new(1.0, 2000.0, 3.0)));
    assert!(own.velocity.unwrap().abs_diff_eq(DVec3::new(10.0, -2.0, 0.0), 1e-12));
    assert_eq!((plain.look_at, plain.velocity), (None, None));
    assert_eq!(list.unread, ["Azimuth", "speed_kmh"]);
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
            ReceiverList::parse(&Source { path: "list.csv".into(), text: text.into() }),
            words,
        );
    }
}

#[test]
fn quoted_fields_may_hold_line_breaks_and_quotes() {
    let text =
        "name,\"x\r\n(m)\",y,z,note\r\n\"a\r\n\"\"b\"\"\",1200.5,-2,1.5,\"1,2,3\n\"\r\nc,0,3.25,4,\"\n\"";
    let list = parse(text).unwrap();
    assert_eq!((list.receivers, list.lines), (expected(["a\r\n\"b\"", "c"]), vec![3, 6]));
}
