use glam::dvec3;

use super::*;
use crate::io::testing::{area, assert_fails, binary_ply, sample, text_variants};

fn ell() -> String {
    String::from_utf8(sample("ell.ply")).unwrap()
}

#[test]
fn ascii_keeps_map_coordinates_and_skips_extras() {
    for bytes in text_variants(&ell()) {
        let mesh = parse(&bytes).unwrap();
        assert_eq!((mesh.faces.len(), area(&mesh)), (6, 5.0));
        assert_eq!(mesh.faces[4].corners[0], dvec3(691000.125, 5334000.0, 0.0));
        assert!(mesh.warnings.is_empty());
    }
}

#[test]
fn both_byte_orders_give_the_same_faces() {
    for big_endian in [false, true] {
        let mesh = parse(&binary_ply(big_endian)).unwrap();
        let [a, b, c] = [(0.1, 0.0), (2.1, 0.0), (2.1, 1.0)].map(|(x, y)| dvec3(x, y, -3.0));
        assert_eq!(mesh.faces.len(), 2);
        assert_eq!(mesh.faces[0].corners, [a, b, c]);
    }
}

#[test]
fn every_cut_of_a_binary_file_is_refused() {
    let bytes = binary_ply(false);
    for end in 0..bytes.len() {
        assert!(parse(&bytes[..end]).is_err(), "{end}");
    }
    assert_fails(parse(&bytes[..bytes.len() - 1]), "vertex 3: the file ends here");
}

#[test]
fn no_cut_of_an_ascii_file_passes_in_silence() {
    let text = ell();
    for end in 0..text.len() {
        let result = parse(&text.as_bytes()[..end]);
        assert!(result.map_or(true, |mesh| !mesh.warnings.is_empty()), "{end}");
    }
}

#[test]
fn faults_name_their_place() {
    for (from, to, message) in [
        ("691002.125 5334001 0", "nan 5334001 0", "line 17, vertex 2: the position (NaN,"),
        ("4 0 1 7 6", "4 0 1 8 6", "line 24, face 1: vertex 8 does not exist: there are 8"),
        ("4 0 1 7 6", "4 0 1 -1 6", "-1.0 is not a count or an index"),
        ("4 0 1 7 6", "4 0 1 7", "line 24, face 1: the line has fewer values"),
        ("691002.125 5334001 0", "7 691002.125 5334001 0", "vertex 2: the line has more values"),
        ("property double z", "proprty double z", "line 7: `proprty double z` is not a PLY header line"),
        ("vertex 8", "vertex 4000000000", "the header claims 4000000000 `vertex` elements"),
        ("edge 1", "edge 0", "more than its header declares"),
        ("face 2", "face 0", "a point cloud"),
        ("element face", "element tristrips", "triangle strips"),
        ("double z", "double w", "the properties x, y and z"),
        ("double z", "real z", "line 7: `real` is not a PLY type"),
        ("ply\n", "solid\n", "not a PLY file"),
    ] {
        assert_fails(parse(ell().replace(from, to).as_bytes()), message);
    }
}

#[test]
fn what_old_exporters_add_is_passed_over_with_a_warning() {
    for (from, to, covered, warning) in [
        ("4 0 1 7 6", "4 0 1 7 6 1 1", 5.0, "line 24, face 1: the line has more values"),
        ("4 0 1 7 6", "2 0 1", 3.0, "fewer than 3 corners"),
        ("element vertex", "Made with an old exporter\nelement vertex", 5.0, "is taken for a comment"),
    ] {
        let mesh = parse(ell().replace(from, to).as_bytes()).unwrap();
        assert_eq!(area(&mesh), covered);
        assert!(mesh.warnings[0].contains(warning), "{:?}", mesh.warnings);
    }
}
