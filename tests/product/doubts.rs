//! Input that runs, and that is probably not what was meant.

use crate::support::Folder;

const SLOPE: &str =
    "usemtl wet_ground\nv -1e3 -1e3 290\nv 1e3 -1e3 310\nv 1e3 1e3 310\nv -1e3 1e3 290\nf 1 2 3 4\n";

fn warnings(folder: &Folder, line: &str) -> String {
    folder
        .run(&format!("{line} --offline --backend cpu --samples 1k --estimator sampling -q -o a.npy"))
        .succeeded()
        .stderr
}

#[test]
fn a_mast_under_a_sheet_of_terrain_warns() {
    let folder = Folder::new();
    folder.write("slope.obj", SLOPE);
    let at = |z| warnings(&folder, &format!("slope.obj --tx 0,0,{z} --above-ground 1.5 --resolution 2"));
    assert!(at(30).contains("under the ground, which is at z = 300.0 there"));
    assert_eq!(at(330), "");
}

#[test]
fn bare_powers_and_whole_angles_warn_and_an_empty_scene_is_free_space() {
    let folder = Folder::new();
    folder.write("empty.xml", "<scene version='2.1.0'></scene>");
    folder.write("list.csv", "x,y,z\n1000,0,0\n");
    for (keys, flags, warning) in [
        ("power = '43dBm'\narray.steer.elevation = '-1deg'\npolarization = 0.5", "--power 43W", ""),
        ("", "--power 43", "--power has no unit, so it is 43 W, or 46.3 dBm"),
        ("power = 43", "", "a.toml:4:9: `power` has no unit, so it is 43 W, or 46.3 dBm"),
        ("array.steer.elevation = -1", "", "`elevation` has no unit, so it is -1 rad, or -57.3deg"),
        (
            "[[geometry]]\nfile = 'empty.xml'",
            "",
            "empty.xml: the model has no triangles, so it is free space",
        ),
    ] {
        folder.write("a.toml", format!("frequency = 1e9\n[[transmitter]]\nposition = [0, 0, 0]\n{keys}"));
        let said = warnings(&folder, &format!("a.toml --receivers list.csv {flags}"));
        assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{said}");
    }
}
