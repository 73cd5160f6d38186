//! Shapes whose edges are known exactly, and the checks that every result must pass.

mod contacts;
mod imperfect;
mod shapes;
mod solids;

use std::f64::consts::{PI, TAU};

use glam::DQuat;

use super::{Topology, analyse};
use crate::model::Triangle;

/// 3 GHz.
const WAVELENGTH: f64 = 0.1;

/// A number of edges, their length, and their exterior angle in degrees.
type Kind = (usize, f64, f64);

/// Analyses a soup and checks the promises that `Edge` and `Side` make.
fn checked(soup: &[Triangle], wavelength: f64) -> Topology {
    let topology = analyse(soup, wavelength);
    for edge in &topology.edges {
        assert!(edge.exterior_angle > PI && edge.exterior_angle <= TAU);
        let axis = (edge.end - edge.start).normalize();
        let turned = DQuat::from_axis_angle(axis, edge.exterior_angle) * edge.sides[0].tangent;
        assert!(turned.distance(edge.sides[1].tangent) < 1e-9);
        for side in edge.sides {
            assert!((side.tangent.length() - 1.0).abs() < 1e-9);
            assert!(side.tangent.dot(axis).abs() < 1e-9);
            let reach = (topology.faces.iter())
                .filter(|face| face.facet == side.facet)
                .flat_map(|face| face.triangle.corners)
                .map(|corner| (corner - edge.start).dot(side.tangent))
                .fold(0.0, f64::max);
            assert!(reach > 0.0 && reach <= side.width * (1.0 + 1e-9));
        }
    }
    topology
}

#[track_caller]
fn assert_edges_within(topology: &Topology, kinds: &[Kind], metres: f64, degrees: f64) {
    let found: Vec<_> = (topology.edges.iter())
        .map(|edge| (edge.start.distance(edge.end), edge.exterior_angle.to_degrees()))
        .collect();
    for &(count, length, angle) in kinds {
        let matching =
            (found.iter()).filter(|(l, a)| (l - length).abs() <= metres && (a - angle).abs() <= degrees);
        assert_eq!(matching.count(), count, "{length} m, {angle}° in {found:?}");
    }
    assert_eq!(found.len(), kinds.iter().map(|kind| kind.0).sum::<usize>(), "{found:?}");
}

#[track_caller]
fn assert_edges(topology: &Topology, kinds: &[Kind]) {
    assert_edges_within(topology, kinds, 1e-9, 1e-6);
}

/// Checks a soup as it is, at UTM coordinates, and turned and rounded to f32 near 1000 m.
#[track_caller]
fn assert_edges_anywhere(soup: &[Triangle], kinds: &[Kind]) {
    assert_edges(&checked(soup, WAVELENGTH), kinds);
    for turn in 0..8 {
        let utm = shapes::at_utm(&shapes::turned(soup, turn));
        assert_edges_within(&checked(&utm, WAVELENGTH), kinds, 1e-7, 1e-4);
        let exported = shapes::exported(&shapes::turned(soup, turn));
        assert_edges_within(&checked(&exported, WAVELENGTH), kinds, 1e-3, 0.1);
    }
}

fn facet_count(topology: &Topology) -> u32 {
    topology.faces.iter().map(|face| face.facet + 1).max().unwrap_or(0)
}
