//! Reads the half-planes round a line: the open space that they leave, and which are coplanar.

use std::f64::consts::{PI, TAU};

use glam::DVec3;

use super::tolerance::{CREASE, FLAT};

#[derive(Clone, Copy)]
pub(super) struct HalfPlane {
    /// The unit vector from the line into the face.
    pub tangent: DVec3,
    pub face: u32,
    pub material: u32,
    /// The angle by which rounding may have turned `tangent`.
    pub slack: f64,
}

impl HalfPlane {
    /// The angle within which the two cannot be told apart.
    pub fn resolution(&self, other: &Self) -> f64 {
        FLAT.max(self.slack + other.slack)
    }
}

/// Follows the azimuth convention of [`super::Edge`].
#[derive(Clone, Copy)]
pub(super) struct Wedge {
    pub sides: [HalfPlane; 2],
    pub exterior_angle: f64,
}

/// The half-planes round one stretch of line. It is refilled, to save allocations.
#[derive(Default)]
pub(super) struct Star {
    /// With their azimuths, which lie within one turn.
    planes: Vec<(f64, HalfPlane)>,
}

impl Star {
    pub fn fill(&mut self, axis: DVec3, planes: impl Iterator<Item = HalfPlane>) {
        let x = axis.any_orthonormal_vector();
        let y = axis.cross(x);
        let azimuth = |tangent: DVec3| tangent.dot(y).atan2(tangent.dot(x));
        self.planes.clear();
        self.planes.extend(planes.map(|plane| (azimuth(plane.tangent), plane)));
    }

    /// The gap of clearly more than a half turn, if there is one.
    pub fn wedge(&mut self) -> Option<Wedge> {
        self.planes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (first, last) = (self.planes.first()?, self.planes.last()?);
        let inner = (self.planes.windows(2)).map(|pair| (pair[1].0 - pair[0].0, &pair[0], &pair[1]));
        let (_, from, to) =
            (inner.chain([(first.0 + TAU - last.0, last, first)])).find(|gap| gap.0 > PI + CREASE)?;
        let (from, to) = (self.representative(from), self.representative(to));
        let resolution = from.1.resolution(&to.1);
        if separation(from.0, to.0) <= resolution {
            return Some(Wedge { sides: [self.representative(from).1; 2], exterior_angle: TAU });
        }
        let exterior_angle = (to.0 - from.0).rem_euclid(TAU);
        (exterior_angle > PI + CREASE.max(from.1.slack + to.1.slack))
            .then_some(Wedge { sides: [from.1, to.1], exterior_angle })
    }

    /// Of the faces that coincide with `bound`, the first whose direction is reliable. Taking the
    /// outermost would let rounding choose the material.
    fn representative<'a>(&'a self, bound: &'a (f64, HalfPlane)) -> &'a (f64, HalfPlane) {
        let doubt = |plane: &HalfPlane| plane.resolution(plane);
        (self.planes.iter())
            .filter(|other| separation(other.0, bound.0) <= bound.1.resolution(&other.1))
            .min_by(|(_, a), (_, b)| doubt(a).total_cmp(&doubt(b)).then(a.face.cmp(&b.face)))
            .unwrap_or(bound)
    }

    /// Adds enough pairs of faces to connect all those that lie in one plane.
    pub fn add_joins(&mut self, joins: &mut Vec<[u32; 2]>) {
        self.planes.sort_by(|a, b| a.0.rem_euclid(PI).total_cmp(&b.0.rem_euclid(PI)));
        let count = self.planes.len();
        // Two planes make one pair; more make a ring.
        for i in usize::from(count == 2)..count {
            let (a, b) = (&self.planes[i].1, &self.planes[(i + 1) % count].1);
            if a.face != b.face && a.tangent.cross(b.tangent).length() <= a.resolution(b) {
                joins.push([a.face, b.face]);
            }
        }
    }
}

fn separation(a: f64, b: f64) -> f64 {
    let difference = (a - b).abs();
    difference.min(TAU - difference)
}
