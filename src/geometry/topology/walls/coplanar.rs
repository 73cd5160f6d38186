//! Settles which faces count where several lie in one plane, so that their order does not matter.

use std::cmp::Ordering;

use glam::DVec3;
use rayon::prelude::*;

use super::super::weld::number_corners;
use super::polygon::{Polygon, View};
use super::probe::Probe;
use super::solids::Sets;
use super::{Kind, Part, Role, span};
use crate::model::Triangle;

/// The cosine between faces that may lie in one plane: 1°.
const PARALLEL: f64 = 0.999_85;

/// A level triangle with more than so many on it is a town's ground, which cutting would turn into slivers.
const MOST_HOLES: usize = 256;

/// In units of `flush`: the gap between a face and one that it lies on.
const GAP: f64 = 3.0;

/// What becomes of a face where another lies in its plane.
enum Fate {
    Stays,
    /// It is cut away there.
    Yields,
    /// All of its patch moves a little along this direction, so that waves meet both.
    Moves(DVec3),
}

struct Plan<'a> {
    parts: &'a [Part],
    roles: &'a [Role],
    /// For each part, the first of its patch: the faces of one material that join up in its plane.
    patches: Vec<u32>,
    /// By that number.
    areas: Vec<f64>,
    /// For each part, how many others lie in it.
    counts: Vec<usize>,
}

pub(super) fn settle(mut parts: Vec<Part>, roles: &[Role], flush: f64) -> Vec<Part> {
    parts.retain(|part| span(part.triangle.corners) != DVec3::ZERO);
    let pairs = overlaps(&parts, flush);
    if pairs.is_empty() {
        return parts;
    }
    let plan = Plan::new(&parts, roles, &pairs, flush);
    let (mut holes, mut moves) = (vec![Vec::new(); parts.len()], vec![DVec3::ZERO; parts.len()]);
    for (own, other) in pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
        match plan.fate(own, other) {
            Fate::Stays => {}
            Fate::Yields => holes[own].push(parts[other].triangle.corners),
            Fate::Moves(way) => {
                moves[plan.patches[own] as usize] += way * span(parts[other].triangle.corners).length()
            }
        }
    }
    let remains = |(index, part): (usize, &Part)| {
        let shift = GAP * flush * moves[plan.patches[index] as usize].normalize_or_zero();
        let pieces = View { normal: normal(part), flush }.cut(part.triangle.corners, &holes[index], false);
        let left = pieces.iter().filter(|(_, is_covered)| !is_covered).flat_map(|piece| piece.0.triangles());
        Vec::from_iter(left.map(|corners| Part {
            triangle: Triangle { corners: corners.map(|corner| corner + shift), ..part.triangle },
            kind: part.kind.clone(),
        }))
    };
    parts.par_iter().enumerate().flat_map_iter(remains).collect()
}

fn normal(part: &Part) -> DVec3 {
    span(part.triangle.corners).normalize()
}

/// Each pair once, but for sheets of one material, of which either will do.
fn overlaps(parts: &[Part], flush: f64) -> Vec<(usize, usize)> {
    let are_alike = |a: &Part, b: &Part| {
        a.kind == Kind::Sheet && b.kind == Kind::Sheet && a.triangle.material == b.triangle.material
    };
    if parts.iter().all(|part| are_alike(part, &parts[0])) {
        return Vec::new();
    }
    let probe = Probe::new(parts.iter().map(|part| part.triangle.corners).collect());
    let larger_ones = |(own, part): (usize, &Part)| {
        let (corners, mut found) = (part.triangle.corners, Vec::new());
        let (own_normal, size) = span(corners).normalize_and_length();
        probe.facing(corners, flush, |other| {
            let other = other as usize;
            if are_alike(part, &parts[other]) {
                return;
            }
            let outline = probe.corners[other];
            let (normal, other_size) = span(outline).normalize_and_length();
            if (other_size, other) > (size, own)
                && normal.dot(own_normal).abs() >= PARALLEL
                && corners.iter().all(|corner| normal.dot(corner - outline[0]).abs() <= flush)
                && (View { normal, flush }).overlap(&Polygon::new(corners), outline).is_some()
            {
                found.push((own, other));
            }
        });
        found
    };
    parts.par_iter().enumerate().flat_map_iter(larger_ones).collect()
}

impl<'a> Plan<'a> {
    fn new(parts: &'a [Part], roles: &'a [Role], pairs: &[(usize, usize)], flush: f64) -> Self {
        let (_, corners) = number_corners(parts.iter().map(|part| &part.triangle), flush);
        let keyed = |((index, part), corners): ((u32, &Part), [u32; 3])| {
            corners.map(|point| ((point, part.triangle.material, part.kind == Kind::Sheet), index))
        };
        let mut at_points = Vec::from_iter((0..).zip(parts).zip(corners).flat_map(keyed));
        at_points.par_sort_unstable();
        let (mut sets, mut planes) = (Sets::new(parts.len()), Vec::<(DVec3, u32)>::new());
        for at_point in at_points.chunk_by(|a, b| a.0 == b.0) {
            planes.clear();
            for &(_, index) in at_point {
                let own = normal(&parts[index as usize]);
                match planes.iter().find(|plane| plane.0.dot(own).abs() >= PARALLEL) {
                    Some(plane) => sets.join(plane.1, index),
                    None => planes.push((own, index)),
                }
            }
        }
        let patches = Vec::from_iter((0..parts.len() as u32).map(|index| sets.root(index)));
        let (mut areas, mut counts) = (vec![0.0; parts.len()], vec![0; parts.len()]);
        for (part, &patch) in parts.iter().zip(&patches) {
            areas[patch as usize] += 0.5 * span(part.triangle.corners).length();
        }
        pairs.iter().for_each(|&(_, larger)| counts[larger] += 1);
        Self { parts, roles, patches, areas, counts }
    }

    fn role(&self, index: usize) -> Role {
        self.roles[self.parts[index].triangle.material as usize]
    }

    /// By their patches' areas. Rounding makes no difference.
    fn compare_sizes(&self, own: usize, other: usize) -> Ordering {
        let [a, b] = [own, other].map(|index| self.areas[self.patches[index] as usize]);
        if (a - b).abs() <= 1e-4 * a.max(b) { Ordering::Equal } else { a.total_cmp(&b) }
    }

    /// Whether it is the door, and the other the wall.
    fn is_inset(&self, own: usize, other: usize) -> bool {
        self.compare_sizes(own, other).then(self.role(other).rank.cmp(&self.role(own).rank)).is_lt()
    }

    /// Whether a sheet lies on the other one, and makes no hole in it.
    fn lies_on(&self, own: usize, other: usize) -> bool {
        let is_crowded = self.counts[other] > MOST_HOLES && normal(&self.parts[other]).z.abs() >= PARALLEL;
        self.is_inset(own, other) && (is_crowded || (self.role(other).is_ground && !self.role(own).is_ground))
    }

    fn fate(&self, own: usize, other: usize) -> Fate {
        let (part, rival) = (&self.parts[own], &self.parts[other]);
        let yields = |it_does: bool| if it_does { Fate::Yields } else { Fate::Stays };
        match (&part.kind, &rival.kind) {
            (Kind::Sheet, Kind::Sheet) if self.lies_on(own, other) => {
                Fate::Moves(normal(rival) * normal(rival).z.signum())
            }
            (Kind::Sheet, Kind::Sheet) => yields(self.is_inset(other, own) && !self.lies_on(other, own)),
            // A sheet on a solid wall lines it. The smaller of the two makes way.
            (Kind::Sheet, Kind::Side(_)) if self.compare_sizes(own, other).is_le() => {
                Fate::Moves(normal(rival))
            }
            (Kind::Side(_), Kind::Sheet) if self.compare_sizes(own, other).is_lt() => {
                Fate::Moves(-normal(part))
            }
            (Kind::Sheet, _) | (Kind::Side(_), Kind::Sheet) => Fate::Stays,
            (Kind::Buried, _) | (_, Kind::Sheet) => Fate::Yields,
            // Solids that abut are one.
            _ if rival.kind == Kind::Buried || normal(part).dot(normal(rival)) < 0.0 => Fate::Yields,
            (Kind::Rim, Kind::Side(_)) => Fate::Yields,
            (Kind::Side(_), Kind::Rim) => Fate::Stays,
            _ => yields(self.is_inset(other, own)),
        }
    }
}
