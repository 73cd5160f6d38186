//! OpenStreetMap's nodes, ways and relations, from either of its formats, to features.

mod messages;
mod pbf;
mod xml;

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, ensure};

use super::tags::{Kind, Tags};
use super::{Gatherer, Ring, Shape, flat};
use crate::model::earth::LatLon;
use crate::model::land::outline::{encloses, signed_area};
pub(super) use pbf::read as read_pbf;
pub(super) use xml::read as read_xml;

/// Ten-millionths of a degree north and east, as OpenStreetMap keeps them.
type Point = [i32; 2];

fn point(latitude: f64, longitude: f64) -> Result<Point> {
    LatLon::new(latitude, longitude)?;
    Ok([latitude, longitude].map(|degrees| (degrees * 1e7).round() as i32))
}

fn degrees(&[north, east]: &Point) -> LatLon {
    LatLon { latitude: f64::from(north) / 1e7, longitude: f64::from(east) / 1e7 }
}

/// A node, a way or a relation.
#[derive(Default)]
struct Element {
    id: i64,
    /// Where it starts in the file's text.
    offset: usize,
    tags: Tags,
    nodes: Vec<i64>,
    /// A node's own, or a way's where the file gives them in place.
    points: Vec<Point>,
    members: Vec<Member>,
}

/// A way in a relation.
struct Member {
    id: i64,
    is_inner: bool,
    /// Where the file gives them in place.
    points: Vec<Point>,
}

#[derive(Default)]
struct Extract {
    nodes: Vec<(i64, Point)>,
    trees: Vec<Element>,
    ways: Vec<Element>,
    relations: Vec<Element>,
}

impl Extract {
    fn add_node(&mut self, id: i64, offset: usize, point: Point, tags: Tags) {
        self.nodes.push((id, point));
        if tags.kind() == Some(Kind::Trees) {
            self.trees.push(Element { id, offset, tags, points: vec![point], ..Element::default() });
        }
    }

    fn add_relation(&mut self, relation: Element) {
        if relation.tags.get("type") == Some("multipolygon") && relation.tags.kind().is_some() {
            self.relations.push(relation);
        }
    }

    /// `line` names the place of an offset, to go before an element's name.
    fn gather(mut self, gatherer: &mut Gatherer, line: &dyn Fn(usize) -> String) {
        self.nodes.sort_by_key(|node| node.0);
        // Extracts that were joined repeat what they share.
        for elements in [&mut self.trees, &mut self.ways, &mut self.relations] {
            elements.sort_by_key(|element| (element.id, element.tags.kind().is_none()));
            elements.dedup_by_key(|element| element.id);
        }
        // A download leaves out the members that lie beyond its bounds, and a hole there does not matter.
        let (mut relations, mut holes) = (std::mem::take(&mut self.relations), Vec::new());
        for Element { id, offset, members, .. } in &mut relations {
            let is_absent = |member: &mut Member| {
                member.is_inner && member.points.is_empty() && self.way(member.id).is_none()
            };
            holes.extend(members.extract_if(.., is_absent).map(|member| (*offset, *id, member.id)));
        }
        if let Some(&(offset, relation, way)) = holes.first() {
            gatherer.features.warnings.push(format!(
                "{}relation {relation}: its inner way {way} is missing from the file; {} such holes are filled",
                line(offset),
                holes.len()
            ));
        }
        let mut add = |noun, element: &Element, shape: &dyn Fn() -> Result<Shape>| {
            if let Some(kind) = element.tags.kind() {
                gatherer.add(kind, &element.tags, shape(), &|| {
                    format!("{}{noun} {}", line(element.offset), element.id)
                });
            }
        };
        let mut repeated = HashSet::new();
        for relation in &relations {
            add("relation", relation, &|| self.polygons(relation).map(Shape::Polygons));
            let outers = relation
                .members
                .iter()
                .filter(|member| !member.is_inner)
                .filter_map(|member| self.way(member.id));
            let is_alike = |way: &&Element| {
                way.tags.kind() == relation.tags.kind()
                    && way.tags.get("building:part") == relation.tags.get("building:part")
            };
            repeated.extend(outers.filter(is_alike).map(|way| way.id));
        }
        for way in self.ways.iter().filter(|way| !repeated.contains(&way.id)) {
            add("way", way, &|| {
                let ring = self.points(way)?.iter().map(degrees).collect();
                Ok(if way.tags.kind() == Some(Kind::Trees) {
                    Shape::Trunks(ring)
                } else {
                    Shape::Polygons(vec![vec![ring]])
                })
            });
        }
        for tree in &self.trees {
            add("node", tree, &|| Ok(Shape::Trunks(tree.points.iter().map(degrees).collect())));
        }
    }

    fn way(&self, id: i64) -> Option<&Element> {
        self.ways.binary_search_by_key(&id, |way| way.id).ok().map(|index| &self.ways[index])
    }

    fn points(&self, way: &Element) -> Result<Vec<Point>> {
        if way.points.len() >= way.nodes.len() {
            return Ok(way.points.clone());
        }
        let find = |id: &i64| {
            let index = self.nodes.binary_search_by_key(id, |node| node.0).ok();
            Ok(self.nodes[index.with_context(|| format!("its node {id} is missing from the file"))?].1)
        };
        way.nodes.iter().map(find).collect()
    }

    /// Joins the outer or the inner ways end to end.
    fn rings(&self, relation: &Element, is_inner: bool) -> Result<Vec<Ring>> {
        let mut pieces = Vec::new();
        for Member { id, points, .. } in relation.members.iter().filter(|member| member.is_inner == is_inner)
        {
            pieces.push(if points.is_empty() {
                let way = self.way(*id).with_context(|| format!("its way {id} is missing from the file"))?;
                self.points(way).with_context(|| format!("way {id}"))?
            } else {
                points.clone()
            });
        }
        pieces.retain(|piece| piece.len() > 1);
        let mut ends: HashMap<Point, Vec<usize>> = HashMap::new();
        for (index, piece) in pieces.iter().enumerate() {
            [piece[0], piece[piece.len() - 1]]
                .into_iter()
                .for_each(|end| ends.entry(end).or_default().push(index));
        }
        let mut rings = Vec::new();
        for first in 0..pieces.len() {
            let mut ring = std::mem::take(&mut pieces[first]);
            while let Some(&end) = ring.last().filter(|&end| *end != ring[0]) {
                let next = ends[&end].iter().find(|&&index| !pieces[index].is_empty());
                let next = next.with_context(|| {
                    format!("its ring is not closed: no way goes on from {}", degrees(&end))
                })?;
                let mut piece = std::mem::take(&mut pieces[*next]);
                if piece[0] != end {
                    piece.reverse();
                }
                ring.extend(&piece[1..]);
            }
            rings.extend((!ring.is_empty()).then(|| ring.iter().map(degrees).collect()));
        }
        Ok(rings)
    }

    fn polygons(&self, relation: &Element) -> Result<Vec<Vec<Ring>>> {
        let mut polygons = Vec::from_iter(self.rings(relation, false)?.into_iter().map(|ring| vec![ring]));
        ensure!(!polygons.is_empty(), "it has no outer way");
        let origin = polygons[0][0][0];
        let outers = Vec::from_iter(polygons.iter().map(|rings| flat(&rings[0], origin)));
        for hole in self.rings(relation, true)? {
            // A hole may touch its outline, so most of its corners decide.
            let corners = flat(&hole[..hole.len().min(15)], origin);
            let holds = |&index: &usize| {
                2 * corners.iter().filter(|&&corner| encloses(&outers[index], corner)).count()
                    >= corners.len()
            };
            let size = |&index: &usize| signed_area(&outers[index]).abs();
            let around = (0..outers.len()).filter(holds).min_by(|a, b| size(a).total_cmp(&size(b)));
            let around = around.with_context(|| format!("its inner ring at {} lies outside it", hole[0]))?;
            polygons[around].push(hole);
        }
        Ok(polygons)
    }
}
