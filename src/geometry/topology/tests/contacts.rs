//! Bodies that touch without sharing vertices.

use glam::DVec3;

use super::shapes::*;
use super::*;

const X: DVec3 = DVec3::X;
const Y: DVec3 = DVec3::Y;
const Z: DVec3 = DVec3::Z;

/// It straddles the ground's diagonal.
fn house(bottom: f64) -> Soup {
    cuboid([-1.0, -1.0, bottom], [2.0, 3.0, 4.0])
}

#[test]
fn a_box_on_or_within_a_hair_of_the_ground_has_no_foot() {
    let kinds = [GROUND_RIMS, (2, 2.0, 270.0), (2, 3.0, 270.0), (4, 4.0, 270.0)];
    for bottom in [0.0, 0.003, -0.003] {
        assert_edges_anywhere(&[ground(), house(bottom)].concat(), &kinds);
        assert_edges_anywhere(&[&ground(), &house(bottom)[2..]].concat(), &kinds);
    }
}

#[test]
fn a_box_well_above_or_sunk_into_the_ground_keeps_all_its_edges() {
    let kinds = [GROUND_RIMS, (4, 2.0, 270.0), (4, 3.0, 270.0), (4, 4.0, 270.0)];
    for bottom in [0.05, -1.0] {
        assert_edges_anywhere(&[ground(), house(bottom)].concat(), &kinds);
    }
}

#[test]
fn a_wall_has_a_foot_only_where_it_overhangs_the_ground() {
    let soup = [ground(), sheet([40.0, 0.0, 0.0], 17.0 * X, 3.0 * Z)].concat();
    let kinds = [GROUND_RIMS, (1, 17.0, 360.0), (1, 7.0, 360.0), (2, 3.0, 360.0)];
    assert_edges_anywhere(&soup, &kinds);
}

#[test]
fn abutting_boxes_of_equal_height_are_one_box() {
    let soup = [cuboid([0.0; 3], [2.0, 3.0, 4.0]), cuboid([2.0, 0.0, 0.0], [5.0, 3.0, 4.0])].concat();
    assert_edges_anywhere(&soup, &[(4, 7.0, 270.0), (4, 3.0, 270.0), (4, 4.0, 270.0)]);
    assert_eq!(facet_count(&checked(&soup, WAVELENGTH)), 7);
}

#[test]
fn abutting_boxes_of_different_heights_make_a_step() {
    let soup = [cuboid([0.0; 3], [2.0, 3.0, 4.0]), cuboid([2.0, 0.0, 0.0], [5.0, 3.0, 10.0])].concat();
    let lengths = [(2, 7.0), (2, 2.0), (2, 5.0), (5, 3.0), (2, 4.0), (2, 6.0), (2, 10.0)];
    assert_edges_anywhere(&soup, &lengths.map(|(count, length)| (count, length, 270.0)));
    assert_eq!(facet_count(&checked(&soup, WAVELENGTH)), 8);
}

#[test]
fn t_junctions_in_a_plane_are_no_edges() {
    let left = grid(DVec3::ZERO, (-X, &[0.0, 2.0]), (Y, &[0.0, 2.5, 6.0]));
    let right = grid(DVec3::ZERO, (X, &[0.0, 3.0]), (Y, &[0.0, 1.0, 4.0, 6.0]));
    let soup = [left, right].concat();
    assert_edges_anywhere(&soup, &[(2, 5.0, 360.0), (2, 6.0, 360.0)]);
    assert_eq!(facet_count(&checked(&soup, WAVELENGTH)), 1);
}

#[test]
fn t_junctions_on_a_corner_give_it_once() {
    let left = grid(DVec3::ZERO, (X, &[0.0, 2.0]), (Z, &[0.0, 2.5, 6.0]));
    let right = grid(DVec3::ZERO, (Y, &[0.0, 3.0]), (Z, &[0.0, 1.0, 4.0, 6.0]));
    let kinds = [(1, 6.0, 270.0), (2, 6.0, 360.0), (2, 2.0, 360.0), (2, 3.0, 360.0)];
    assert_edges_anywhere(&[left, right].concat(), &kinds);
}

#[test]
fn a_crack_closes_but_a_slit_stays_open() {
    let halves = |gap: f64| [sheet([0.0; 3], -2.0 * X, 3.0 * Y), sheet(gap * X, 2.0 * X, 3.0 * Y)].concat();
    assert_edges_anywhere(&halves(0.002), &[(2, 4.002, 360.0), (2, 3.0, 360.0)]);
    assert_edges_anywhere(&halves(0.02), &[(4, 2.0, 360.0), (4, 3.0, 360.0)]);
}

#[test]
fn overlapping_sheets_share_their_rims_and_the_first_material() {
    let soup = [sheet([0.0; 3], 5.0 * X, Y), made_of(1, sheet(2.0 * X, 7.0 * X, Y))].concat();
    let topology = checked(&soup, WAVELENGTH);
    assert_edges_within(&topology, &[(2, 1.0, 360.0), (2, 5.0, 360.0), (2, 4.0, 360.0)], 1e-9, 0.0);
    assert_edges_anywhere(&made_of(0, soup), &[(2, 1.0, 360.0), (2, 9.0, 360.0)]);
}

#[test]
fn a_thin_box_with_t_junctions_gives_each_edge_once() {
    let mut soup = cuboid([0.0; 3], [0.001, 3.0, 6.0]);
    let broad = |x: f64| grid(x * X, (Y, &[0.0, 1.0, 3.0]), (Z, &[0.0, 2.0, 6.0]));
    soup.splice(4..8, [broad(0.0), broad(0.001)].concat());
    assert_edges(&checked(&soup, WAVELENGTH), &[(4, 0.001, 270.0), (4, 3.0, 270.0), (4, 6.0, 270.0)]);
}

#[test]
fn a_wall_that_starts_at_the_hub_of_a_floor_has_no_foot() {
    let rim = |i: usize| on_circle(10.0, i, 60);
    let mut soup: Soup = (0..60).map(|i| triangle(DVec3::ZERO, rim(i), rim(i + 1))).collect();
    soup.extend(sheet([0.0; 3], on_circle(5.0, 1, 150), 2.0 * Z));
    let chord = rim(0).distance(rim(1));
    assert_edges_anywhere(&soup, &[(60, chord, 360.0), (1, 5.0, 360.0), (2, 2.0, 360.0)]);
}
