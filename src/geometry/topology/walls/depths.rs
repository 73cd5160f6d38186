//! Measures how deep a solid is behind each of its faces, and which layers lie there.

use glam::DVec3;
use rayon::prelude::*;

use super::super::geometry::Bounds;
use super::polygon::{Polygon, View};
use super::probe::Probe;
use super::solids::Solid;
use super::{Kind, Part, THICKEST, span};
use crate::model::Triangle;

/// The least cosine between two sides of a wall: 40°. The faces of a pillar with five sides still count.
const FACING: f64 = 0.766;

/// Depths within this share of one another are those of one wall.
const SAME_DEPTH: f64 = 0.02;

/// A triangle is measured at one point if it is smaller, in metres, or has more than so many behind it.
const SMALLEST_CUT: f64 = 0.1;
const MOST_OUTLINES: usize = 256;

/// Solids that abut are followed no further.
const MOST_SOLIDS: usize = 16;

/// The faces of all solids.
struct Survey {
    probe: Probe,
    materials: Vec<u32>,
    /// For each face, an index into `bounds`.
    solids: Vec<usize>,
    bounds: Vec<Bounds>,
    flush: f64,
}

/// What is found at a piece of a face. A rim here is any face with no other side near.
struct Reading {
    polygon: Polygon,
    kind: Kind,
    /// Whether the face's normal points into the solid.
    is_reversed: bool,
}

/// All the triangles in their order, or their pieces.
pub(super) fn measure(triangles: &[Triangle], solids: &[Solid], flush: f64) -> Vec<Part> {
    let members = Vec::from_iter(solids.iter().flat_map(|solid| &solid.faces).map(|&face| face as usize));
    let bounds =
        |solid: &Solid| Bounds::of(solid.faces.iter().flat_map(|&face| triangles[face as usize].corners));
    let mut survey = Survey {
        probe: Probe::new(members.iter().map(|&face| triangles[face].corners).collect()),
        materials: members.iter().map(|&face| triangles[face].material).collect(),
        solids: solids.iter().enumerate().flat_map(|(index, solid)| vec![index; solid.faces.len()]).collect(),
        bounds: solids.iter().map(bounds).collect(),
        flush,
    };
    survey.adopt_cavities();
    let readings: Vec<_> = (0..members.len()).into_par_iter().map(|face| survey.read(face)).collect();

    // A solid is made of walls if they are most of its surface. Otherwise it is a building that has some.
    let mut leads = vec![0.0; solids.len()];
    for (face, readings) in readings.iter().enumerate() {
        let unburied =
            0.5 * span(survey.probe.corners[face]).length() - area(readings, |kind| *kind == Kind::Buried);
        leads[survey.solids[face]] += 2.0 * area(readings, is_side) - unburied;
    }
    let (mut places, mut is_repeat) = (vec![None; triangles.len()], vec![false; triangles.len()]);
    members.iter().enumerate().for_each(|(place, &face)| places[face] = Some(place));
    solids.iter().flat_map(|solid| &solid.repeats).for_each(|&face| is_repeat[face as usize] = true);
    let mut parts = Vec::with_capacity(triangles.len());
    for (index, &triangle) in triangles.iter().enumerate().filter(|(index, _)| !is_repeat[*index]) {
        match places[index] {
            Some(face) if leads[survey.solids[face]] > 0.0 => {
                survey.add_wall(face, &readings[face], &mut parts)
            }
            Some(face) if area(&readings[face], is_side) > 0.0 => {
                add_building(triangle, &readings[face], &mut parts)
            }
            _ => parts.push(Part { triangle, kind: Kind::Sheet }),
        }
    }
    parts
}

fn is_side(kind: &Kind) -> bool {
    matches!(kind, Kind::Side(_))
}

fn area(readings: &[Reading], counts: impl Fn(&Kind) -> bool) -> f64 {
    readings.iter().filter(|reading| counts(&reading.kind)).map(|reading| reading.polygon.area()).sum()
}

impl Reading {
    /// Adds `polygon` as being what was found here.
    fn add(&self, polygon: &Polygon, material: u32, parts: &mut Vec<Part>) {
        for [a, b, c] in polygon.triangles().filter(|&corners| span(corners) != DVec3::ZERO) {
            let corners = if self.is_reversed { [a, c, b] } else { [a, b, c] };
            parts.push(Part { triangle: Triangle { corners, material }, kind: self.kind.clone() });
        }
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let same = |(a, b): (&(u32, f64), &(u32, f64))| a.0 == b.0 && (a.1 - b.1).abs() <= SAME_DEPTH * a.1;
        self.is_reversed == other.is_reversed
            && match (&self.kind, &other.kind) {
                (Kind::Side(own), Kind::Side(others)) => {
                    own.len() == others.len() && own.iter().zip(others).all(same)
                }
                (own, other) => own == other,
            }
    }
}

/// A face of a hollow solid stays a sheet, but for where it is the side of a wall.
fn add_building(triangle: Triangle, readings: &[Reading], parts: &mut Vec<Part>) {
    if readings.iter().all(|reading| reading.agrees_with(&readings[0])) {
        return readings[0].add(&Polygon::new(triangle.corners), triangle.material, parts);
    }
    let sheet = Reading { polygon: Polygon::new(triangle.corners), kind: Kind::Sheet, is_reversed: false };
    for reading in readings {
        if is_side(&reading.kind) { reading } else { &sheet }.add(&reading.polygon, triangle.material, parts);
    }
}

impl Survey {
    fn view(&self, face: usize) -> View {
        View { normal: span(self.probe.corners[face]).normalize(), flush: self.flush }
    }

    fn faces(&self, other: usize, normal: DVec3) -> bool {
        self.view(other).normal.dot(normal).abs() >= FACING
    }

    /// The outside and the inside of a closed shell are two meshes. So a solid takes in the roomy ones within
    /// it, if they come near most of its surface.
    fn adopt_cavities(&mut self) {
        let is_roomy =
            |&solid: &usize| (self.bounds[solid].max - self.bounds[solid].min).min_element() > THICKEST;
        let mut roomy = Vec::from_iter((0..self.bounds.len()).filter(is_roomy));
        roomy.sort_by(|&a, &b| self.bounds[a].min.x.total_cmp(&self.bounds[b].min.x));
        let holds = |outer: usize, inner: usize| {
            let (outer, inner) = (self.bounds[outer], self.bounds[inner]);
            // Walls with no floor and no top are as tall within as without.
            let least = DVec3::new(self.flush, self.flush, -self.flush);
            (inner.min - outer.min).cmpgt(least).all() && (outer.max - inner.max).cmpgt(least).all()
        };
        let mut owners = Vec::from_iter(0..self.bounds.len());
        for (place, &outer) in roomy.iter().enumerate() {
            let beside = roomy[place + 1..]
                .iter()
                .take_while(|&&inner| self.bounds[inner].min.x < self.bounds[outer].max.x);
            let within = Vec::from_iter(beside.copied().filter(|&inner| holds(outer, inner)));
            if within.is_empty() || owners[outer] != outer {
                continue;
            }
            let lead = |face: usize| {
                let (corners, normal) = (self.probe.corners[face], self.view(face).normal);
                let point = Polygon::new(corners).inner_point();
                let near = self.probe.crossings(point - THICKEST * normal, point + THICKEST * normal);
                let is_lined = near.iter().any(|&(_, other)| {
                    holds(outer, self.solids[other])
                        && is_roomy(&self.solids[other])
                        && self.faces(other, normal)
                });
                span(corners).length() * if is_lined { 1.0 } else { -1.0 }
            };
            let faces = self.solids.partition_point(|&solid| solid < outer)
                ..self.solids.partition_point(|&solid| solid <= outer);
            if faces.map(lead).sum::<f64>() > 0.0 {
                let cavities =
                    within.iter().filter(|&&inner| !within.iter().any(|&other| holds(other, inner)));
                cavities.for_each(|&inner| owners[inner] = outer);
            }
        }
        self.solids.iter_mut().for_each(|solid| *solid = owners[*solid]);
    }

    /// One reading for each piece that has the same faces behind it. None if it has none.
    fn read(&self, face: usize) -> Vec<Reading> {
        let (corners, view) = (self.probe.corners[face], self.view(face));
        let whole = Polygon::new(corners);
        if Bounds::of(corners).extent() < SMALLEST_CUT {
            return vec![self.reading(face, whole)];
        }
        let (mut own, mut others) = (Vec::new(), Vec::new());
        self.probe.facing(corners, THICKEST + self.flush, |other| {
            let outline = self.probe.corners[other as usize];
            let heights = DVec3::from(outline.map(|corner| view.normal.dot(corner - corners[0])));
            let is_near = heights.min_element().max(-heights.max_element()) <= THICKEST + self.flush;
            if is_near
                && other as usize != face
                && self.faces(other as usize, view.normal)
                && view.overlap(&whole, outline).is_some()
            {
                if self.solids[other as usize] == self.solids[face] { &mut own } else { &mut others }
                    .push(outline);
            }
        });
        if own.is_empty() {
            return Vec::new();
        }
        if own.len() > MOST_OUTLINES {
            return vec![self.reading(face, whole)];
        }
        // Another solid adds a layer where it lies against the far side.
        let lies_on = |outline: &[DVec3; 3], side: &[DVec3; 3]| {
            outline.iter().all(|corner| span(*side).normalize().dot(corner - side[0]).abs() <= self.flush)
        };
        others.retain(|outline| own.iter().any(|side| lies_on(outline, side)));
        if others.len() <= MOST_OUTLINES {
            own.append(&mut others);
        }
        view.cut(corners, &own, true).into_iter().map(|(polygon, _)| self.reading(face, polygon)).collect()
    }

    /// Where the whole line through a point crosses a solid, as distances along `way` in order. Also whether
    /// the line starts within it, as it does under a solid with no floor.
    fn crossings(&self, solid: usize, point: DVec3, way: DVec3) -> (Vec<(f64, usize)>, bool) {
        let reach = self.bounds[solid].min.distance(self.bounds[solid].max) + self.flush;
        let mut found = self.probe.crossings(point - reach * way, point + reach * way);
        found.retain(|&(_, face)| self.solids[face] == solid);
        found.iter_mut().for_each(|crossing| crossing.0 -= reach);
        let starts_within = found.len() % 2 == 1 && way.z > 0.0;
        (found, starts_within)
    }

    /// None if the solid does not lie just beyond the point. Otherwise how far it goes on, and the face that
    /// ends it, if that is the other side of a wall.
    fn depth(&self, solid: usize, point: DVec3, way: DVec3) -> Option<Option<(f64, usize)>> {
        let (crossings, starts_within) = self.crossings(solid, point, way);
        let passed = crossings.partition_point(|crossing| crossing.0 <= self.flush);
        // Two faces in one place are those of boxes that abut, and end nothing.
        let mut ahead = crossings[passed..].chunk_by(|a, b| b.0 - a.0 <= self.flush);
        let end = ahead.find(|faces| faces.len() % 2 == 1).map(|faces| faces[0]);
        ((passed % 2 == 1) != starts_within)
            .then(|| end.filter(|&(depth, face)| depth <= THICKEST + self.flush && self.faces(face, way)))
    }

    fn reading(&self, face: usize, polygon: Polygon) -> Reading {
        let (point, normal, solid) = (polygon.inner_point(), self.view(face).normal, self.solids[face]);
        let (kind, is_reversed) = match [normal, -normal].map(|way| self.depth(solid, point, way)) {
            [Some(_), Some(_)] => (Kind::Buried, false),
            [Some(Some(end)), None] => (Kind::Side(self.layers(face, point, normal, end)), true),
            [None, Some(Some(end))] => (Kind::Side(self.layers(face, point, -normal, end)), false),
            [ahead, _] => (Kind::Rim, ahead.is_some()),
        };
        Reading { polygon, kind, is_reversed }
    }

    /// Those of the wall that is entered by `face` and left by `end`, and of the walls that lie against it.
    fn layers(
        &self,
        mut face: usize,
        mut point: DVec3,
        way: DVec3,
        mut end: (f64, usize),
    ) -> Vec<(u32, f64)> {
        let mut layers: Vec<(u32, f64)> = Vec::new();
        for _ in 0..MOST_SOLIDS {
            // Where a solid's two sides differ in material, each has half of it.
            for material in [face, end.1].map(|side| self.materials[side]) {
                match layers.last_mut() {
                    Some(last) if last.0 == material => last.1 += 0.5 * end.0,
                    _ => layers.push((material, 0.5 * end.0)),
                }
            }
            point += end.0 * way;
            let touching = self.probe.crossings(point - self.flush * way, point + self.flush * way);
            let mut others = touching.iter().filter(|&&(_, other)| self.solids[other] != self.solids[face]);
            let Some(next) =
                others.find_map(|&(_, other)| Some((other, self.depth(self.solids[other], point, way)??)))
            else {
                break;
            };
            (face, end) = next;
        }
        layers
    }

    /// Adds a face of a solid that is made of walls.
    fn add_wall(&self, face: usize, readings: &[Reading], parts: &mut Vec<Part>) {
        let (whole, material) = (Polygon::new(self.probe.corners[face]), self.materials[face]);
        // Where walls meet, a side has the length of the other wall behind it, but is no rim.
        let is_mostly_side = area(readings, is_side) > area(readings, |kind| *kind == Kind::Rim);
        let counts = |reading: &&Reading| !is_mostly_side || reading.kind != Kind::Rim;
        let by_area = |a: &&Reading, b: &&Reading| a.polygon.area().total_cmp(&b.polygon.area());
        let Some(largest) = readings.iter().filter(counts).max_by(by_area) else {
            return self.reading(face, whole.clone()).add(&whole, material, parts);
        };
        if readings.iter().filter(counts).all(|reading| reading.agrees_with(largest)) {
            return largest.add(&whole, material, parts);
        }
        let usual = readings.iter().filter(|reading| is_side(&reading.kind)).max_by(by_area);
        for reading in readings {
            usual.filter(|_| !counts(&reading)).unwrap_or(reading).add(&reading.polygon, material, parts);
        }
    }
}
