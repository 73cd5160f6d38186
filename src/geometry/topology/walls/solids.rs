//! Finds the closed meshes in a triangle soup, however they are wound and whatever touches them.

use glam::DVec3;
use rayon::prelude::*;

use super::super::geometry::Bounds;
use super::super::weld::number_corners;
use super::Role;
use crate::model::Triangle;

/// Indices of triangles.
pub(super) struct Solid {
    pub faces: Vec<u32>,
    /// Those that only repeat one of them, as an export of two-sided faces has.
    pub repeats: Vec<u32>,
}

/// Which of the faces that share an edge belong together.
#[derive(Clone, Copy, PartialEq)]
enum Link {
    /// Two that have it to themselves. That parts a solid from the sheets and solids that are drawn onto it.
    Pairs,
    /// All of one material. That joins boxes which share whole faces.
    Material,
    All,
}

/// What is tried in turn on the faces that are left, and whether a solid may then lack its floor.
const ATTEMPTS: [(Link, bool); 5] = [
    (Link::Pairs, false),
    (Link::Material, false),
    (Link::All, false),
    (Link::Pairs, true),
    (Link::Material, true),
];

struct Soup<'a> {
    triangles: &'a [Triangle],
    points: Vec<DVec3>,
    /// Each triangle's corners among the points.
    corners: Vec<[u32; 3]>,
    flush: f64,
}

/// One side of a face: what else two must share to be the same edge, its ends in order, and the face's place.
type Side = (u32, [u32; 2], u32);

/// Of the faces whose material may fill one.
pub(super) fn find(triangles: &[Triangle], roles: &[Role], flush: f64) -> Vec<Solid> {
    let fills = |triangle: &Triangle| roles[triangle.material as usize].fills;
    if !triangles.iter().any(fills) {
        return Vec::new();
    }
    let (points, corners) = number_corners(triangles.iter(), flush);
    let soup = Soup { triangles, points, corners, flush };
    let is_candidate = |&face: &u32| {
        let [a, b, c] = soup.corners[face as usize];
        let triangle = &triangles[face as usize];
        fills(triangle) && a != b && b != c && c != a && super::span(triangle.corners) != DVec3::ZERO
    };
    let faces = Vec::from_iter((0..triangles.len() as u32).filter(is_candidate));
    soup.groups(&faces, Link::All).into_par_iter().flat_map_iter(|group| soup.solids(group)).collect()
}

impl Soup<'_> {
    /// Those among faces that hang together.
    fn solids(&self, mut left: Vec<u32>) -> Vec<Solid> {
        if self.sides(&left, Link::All).chunk_by(same_edge).all(|edge| edge.len() <= 2) {
            return Vec::from_iter(
                self.is_closed(&left, true).then_some(Solid { faces: left, repeats: Vec::new() }),
            );
        }
        let mut solids = Vec::new();
        for (link, may_lack_floor) in ATTEMPTS {
            let shape = |face: &u32| {
                let mut corners = self.corners[*face as usize];
                corners.sort_unstable();
                // Where solids abut, a repeated face is a side of each.
                (
                    corners,
                    self.triangles[*face as usize].material,
                    if link == Link::Pairs { 0 } else { *face },
                )
            };
            left.sort_by_key(shape);
            let mut distinct = left.clone();
            distinct.dedup_by_key(|face| shape(face));
            let mut open = Vec::new();
            for faces in self.groups(&distinct, link) {
                let repeats = faces.iter().flat_map(|face| {
                    let first = left.partition_point(|other| shape(other) < shape(face));
                    left[first + 1..].iter().take_while(move |other| shape(other) == shape(face))
                });
                let repeats = Vec::from_iter(repeats.copied());
                if self.is_closed(&faces, may_lack_floor) {
                    solids.push(Solid { faces, repeats });
                } else {
                    open.extend(faces.into_iter().chain(repeats));
                }
            }
            left = open;
        }
        solids
    }

    /// Sorted, so that those of one edge follow one another.
    fn sides(&self, faces: &[u32], link: Link) -> Vec<Side> {
        let mut sides = Vec::with_capacity(3 * faces.len());
        for (place, &face) in (0..).zip(faces) {
            let [a, b, c] = self.corners[face as usize];
            let key = if link == Link::Material { self.triangles[face as usize].material } else { 0 };
            sides.extend([(a, b), (b, c), (c, a)].map(|(p, q)| (key, [p.min(q), p.max(q)], place)));
        }
        sides.par_sort_unstable();
        sides
    }

    fn groups(&self, faces: &[u32], link: Link) -> Vec<Vec<u32>> {
        let (sides, mut sets) = (self.sides(faces, link), Sets::new(faces.len()));
        let mut join = |places: &[u32]| {
            if link != Link::Pairs || places.len() == 2 {
                places.windows(2).for_each(|pair| sets.join(pair[0], pair[1]));
            }
        };
        let (mut loose, mut places) = (Vec::new(), Vec::new());
        for edge in sides.chunk_by(same_edge) {
            places.splice(.., edge.iter().map(|side| side.2));
            join(&places);
            loose.extend((edge.len() == 1).then_some(edge[0]));
        }
        self.meetings(&loose).iter().for_each(|places| join(places));
        let mut members = Vec::from_iter((0..).zip(faces).map(|(place, &face)| (sets.root(place), face)));
        members.par_sort_unstable();
        members
            .chunk_by(|a, b| a.0 == b.0)
            .map(|group| group.iter().map(|member| member.1).collect())
            .collect()
    }

    /// For each point, and each line through it, the faces whose sides end there along that line. At a
    /// T-junction, where short sides run beside a long one, they come in pairs.
    fn meetings(&self, sides: &[Side]) -> Vec<Vec<u32>> {
        let both = |&(key, [a, b], place): &Side| [((key, a), b, place), ((key, b), a, place)];
        let mut ends = Vec::from_iter(sides.iter().flat_map(both));
        ends.sort_unstable();
        let mut lines: Vec<(DVec3, Vec<u32>)> = Vec::new();
        for at_point in ends.chunk_by(|a, b| a.0 == b.0) {
            let first = lines.len();
            for &((_, near), far, place) in at_point {
                let way = self.points[far as usize] - self.points[near as usize];
                let is_along =
                    |line: DVec3| line.cross(way).length() <= self.flush * line.length().max(way.length());
                match lines[first..].iter_mut().find(|line| is_along(line.0)) {
                    Some(line) => line.1.push(place),
                    None => lines.push((way, vec![place])),
                }
            }
        }
        lines.into_iter().map(|line| line.1).collect()
    }

    /// Whether every stretch of its edges has an even number of faces. One that lacks its floor may lack a
    /// flat top too, as a wall does that is drawn from a floor to a ceiling.
    fn is_closed(&self, faces: &[u32], may_lack_floor: bool) -> bool {
        let sides = self.sides(faces, Link::All);
        let mut loose =
            Vec::from_iter(sides.chunk_by(same_edge).filter(|edge| edge.len() % 2 == 1).map(|edge| edge[0]));
        let has_no_rim = |loose: &[Side]| self.meetings(loose).iter().all(|places| places.len() % 2 == 0);
        let Bounds { min, max } =
            Bounds::of(faces.iter().flat_map(|&face| self.triangles[face as usize].corners));
        let lies_at = |side: &Side, z: f64| {
            side.1.iter().all(|&end| (self.points[end as usize].z - z).abs() <= 2.0 * self.flush)
        };
        if may_lack_floor && loose.iter().any(|side| lies_at(side, min.z)) {
            loose.retain(|side| !lies_at(side, min.z) && !lies_at(side, max.z));
        }
        (max - min).min_element() > self.flush && has_no_rim(&loose)
    }
}

fn same_edge(a: &Side, b: &Side) -> bool {
    (a.0, a.1) == (b.0, b.1)
}

/// Disjoint sets of the numbers from 0.
pub(super) struct Sets(Vec<u32>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The least member of its set.
    pub fn root(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    pub fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}
