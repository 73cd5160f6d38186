//! Single bodies.

use glam::{DVec3, dvec3};

use super::shapes::*;
use super::*;

const X: DVec3 = DVec3::X;
const Y: DVec3 = DVec3::Y;
const Z: DVec3 = DVec3::Z;

#[test]
fn a_sheet_has_four_rims() {
    let soup = sheet([0.0; 3], 2.0 * X, 3.0 * Y);
    assert_edges_anywhere(&soup, &[(2, 2.0, 360.0), (2, 3.0, 360.0)]);
    let topology = checked(&soup, WAVELENGTH);
    assert_eq!(facet_count(&topology), 1);
    for edge in &topology.edges {
        let inward = dvec3(1.0, 1.5, 0.0) - edge.start.midpoint(edge.end);
        assert_eq!(edge.exterior_angle, TAU);
        for side in edge.sides {
            assert_eq!((side.tangent, side.width), (inward.normalize(), 2.0 * inward.length()));
        }
    }
}

#[test]
fn azimuth_turns_through_the_outside_of_a_box() {
    let soup = cuboid([-1.0, -1.5, -2.0], [2.0, 3.0, 4.0]);
    assert_edges_anywhere(&soup, &[(4, 2.0, 270.0), (4, 3.0, 270.0), (4, 4.0, 270.0)]);
    let topology = checked(&soup, WAVELENGTH);
    assert_eq!(facet_count(&topology), 6);
    for edge in &topology.edges {
        let quarter_turn = (edge.end - edge.start).cross(edge.sides[0].tangent);
        assert!(quarter_turn.dot(edge.start) > 0.0);
        assert_ne!(edge.sides[0].facet, edge.sides[1].facet);
    }
}

#[test]
fn each_side_keeps_its_material() {
    let soup = [made_of(1, sheet([0.0; 3], X, 5.0 * Z)), made_of(2, sheet([0.0; 3], Y, 5.0 * Z))];
    let topology = checked(&soup.concat(), WAVELENGTH);
    for side in topology.edges.iter().flat_map(|edge| edge.sides) {
        assert_eq!(side.material, side.facet + 1);
    }
}

#[test]
fn a_change_of_material_splits_an_edge_but_not_a_facet() {
    let soup = [sheet([0.0; 3], 2.0 * X, Y), made_of(1, sheet(2.0 * X, 3.0 * X, Y))].concat();
    assert_edges_anywhere(&soup, &[(2, 1.0, 360.0), (2, 2.0, 360.0), (2, 3.0, 360.0)]);
    assert_eq!(facet_count(&checked(&soup, WAVELENGTH)), 1);
}

#[test]
fn tessellation_changes_no_edge() {
    let corner =
        |across: &[f64], up: &[f64]| [-X, -Y].map(|wall| grid(DVec3::ZERO, (wall, across), (Z, up))).concat();
    let up: Vec<_> = (-16..=16).map(|i| f64::from(i) / 2.0).collect();
    let up = [&[-300.0][..], &up, &[300.0]].concat();
    let fine = corner(&[0.0, 0.03, 0.06, 0.5, 7.0, 299.97, 300.0], &up);
    let wavelength = 0.0107;
    let plain = checked(&corner(&[0.0, 300.0], &[-300.0, 300.0]), wavelength);
    let kinds = [(1, 600.0, 270.0), (2, 600.0, 360.0), (4, 300.0, 360.0)];
    assert_edges(&plain, &kinds);
    let tessellated = checked(&fine, wavelength);
    assert_edges(&tessellated, &kinds);
    for (a, b) in plain.edges.iter().zip(&tessellated.edges) {
        assert_eq!((a.start, a.end), (b.start, b.end));
        for (a, b) in a.sides.iter().zip(&b.sides) {
            assert!(a.tangent.distance(b.tangent) < 1e-12 && a.facet == b.facet);
        }
    }
    for turn in 0..8 {
        let rounded = checked(&exported(&turned(&fine, turn)), wavelength);
        assert_edges_within(&rounded, &kinds, 1e-3, 0.1);
        assert_eq!(facet_count(&rounded), 2);
    }
}

#[test]
fn a_thin_box_stays_a_box() {
    let soup = cuboid([0.0, 0.0, -300.0], [0.001, 300.0, 600.0]);
    let kinds = [(4, 0.001, 270.0), (4, 300.0, 270.0), (4, 600.0, 270.0)];
    assert_edges_within(&checked(&at_utm(&soup), WAVELENGTH), &kinds, 1e-7, 1e-3);
    let topology = checked(&soup, WAVELENGTH);
    assert_edges(&topology, &kinds);
    assert_eq!(facet_count(&topology), 6);
}

#[test]
fn a_box_too_thin_to_resolve_is_a_sheet() {
    let soup = cuboid([0.0; 3], [1e-5, 3.0, 6.0]);
    assert_edges(&checked(&soup, WAVELENGTH), &[(2, 3.0, 360.0), (2, 6.0, 360.0)]);
}

#[test]
fn micrometres_work_at_optical_wavelengths() {
    let topology = checked(&cuboid([0.0; 3], [1e-6, 2e-6, 3e-6]), 500e-9);
    let kinds = [(4, 1e-6, 270.0), (4, 2e-6, 270.0), (4, 3e-6, 270.0)];
    assert_edges_within(&topology, &kinds, 1e-15, 1e-6);
}

#[test]
fn a_faceted_cylinder_keeps_every_crease() {
    for facets in [12, 360] {
        let soup = cylinder(10.0, 7.0, facets);
        let count = facets as f64;
        let chord = 20.0 * (PI / count).sin();
        let kinds = [(facets, 7.0, 180.0 + 360.0 / count), (2 * facets, chord, 270.0)];
        assert_edges_anywhere(&soup, &kinds);
        assert_eq!(facet_count(&checked(&soup, WAVELENGTH)), facets as u32 + 2);
    }
}

#[test]
fn a_smooth_cylinder_is_creased_but_has_no_edge_along_it() {
    let topology = checked(&cylinder(1.0, 7.0, 3600), WAVELENGTH);
    // No facet or edge may span more than a degree or so.
    assert!(facet_count(&topology) > 300 && topology.edges.len() > 600);
    assert!(topology.edges.iter().all(|edge| edge.start.z == edge.end.z));
    assert_eq!(topology.creases.len(), 3600);
    let length: f64 = topology.edges.iter().map(|edge| edge.start.distance(edge.end)).sum();
    assert!((length - 2.0 * TAU).abs() < 1e-3);
}

#[test]
fn a_fold_diffracts_from_half_a_degree() {
    for (degrees, creases) in [(0.4_f64, 0), (0.6, 1)] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let soup = [sheet([0.0; 3], -X, Y), sheet([0.0; 3], cos * X + sin * Z, Y)].concat();
        let edges = checked(&soup, WAVELENGTH).edges;
        assert_eq!(edges.iter().filter(|edge| edge.exterior_angle < TAU).count(), creases);
    }
}

#[test]
fn a_sharp_notch_keeps_its_rims_to_the_tip() {
    let soup = [1.0, -1.0].map(|s| triangle(DVec3::ZERO, dvec3(40.0, s * 9.0, 0.0), s * 9.0 * Y));
    assert_edges_anywhere(&soup, &[(2, 41.0, 360.0), (2, 40.0, 360.0), (1, 18.0, 360.0)]);
}

#[test]
fn a_pleated_fan_keeps_every_spoke() {
    let tip = |i: usize| on_circle(10.0, i, 400) + 0.1 * (i % 2) as f64 * Z;
    let soup: Soup = (0..400).map(|i| triangle(DVec3::ZERO, tip(i), tip(i + 1))).collect();
    let edges = checked(&soup, WAVELENGTH).edges;
    let spokes = edges.iter().filter(|edge| edge.start.distance(edge.end) > 9.9);
    assert_eq!((spokes.count(), edges.len()), (400, 800));
}
