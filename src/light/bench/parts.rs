//! The scene's triangles as smooth surfaces, each with its outline.

use std::sync::OnceLock;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::coating::Role;
use super::paraxial::Window;
use super::shape::Quadric;
use crate::model::Triangle;
use crate::model::optics::Material;
use crate::scene::{Optics, Sensor};

/// Corners that round to the same multiple of this are one, in metres. It is also how near counts as touching.
pub(super) const TOUCH: f64 = 1e-9;

/// The most corners that a quadric is fitted to, and the least where the whole surface is none.
const FITTED: [usize; 2] = [4000, 256];

pub(super) struct Facet {
    pub corners: [DVec3; 3],
    pub normal: DVec3,
    /// At the corners.
    normals: [DVec3; 3],
}

pub(super) struct Edge {
    pub ends: [DVec3; 2],
    /// Within a curved surface, the normals of the two facets. Such an edge counts only on the silhouette.
    pub between: Option<[DVec3; 2]>,
}

/// Facets of one material that join with no crease.
pub(super) struct Surface<'a> {
    pub material: &'a Material,
    pub role: Role,
    /// Shared by surfaces that join at creases.
    pub body: usize,
    pub is_flat: bool,
    pub facets: Vec<Facet>,
    pub edges: Vec<Edge>,
    /// Of a sphere round it.
    pub center: DVec3,
    pub radius: f64,
    whole: OnceLock<(Quadric, f64)>,
}

impl Facet {
    /// How far a line runs to it, either way.
    pub fn crossing(&self, origin: DVec3, direction: DVec3) -> Option<f64> {
        let distance = self.normal.dot(self.corners[0] - origin) / self.normal.dot(direction);
        let point = origin + distance * direction;
        let is_inside = |side: usize| {
            let (from, to) = (self.corners[side], self.corners[(side + 1) % 3]);
            (to - from).cross(point - from).dot(self.normal) >= -1e-3 * TOUCH * from.distance(to)
        };
        (self.normal.dot(direction).abs() > 1e-9 && (0..3).all(is_inside)).then_some(distance)
    }
}

impl Surface<'_> {
    /// A rectangle that holds it, if it is flat.
    pub fn plane(&self) -> Sensor {
        let Facet { corners: [origin, next, _], normal, .. } = self.facets[0];
        let right = (next - origin).normalize();
        let up = normal.cross(right);
        let corners = self.facets.iter().flat_map(|facet| facet.corners);
        let window =
            Window::holding(corners.map(|corner| [right, up].map(|axis| axis.dot(corner - origin)).into()));
        let middle = window.low.midpoint(window.high);
        let center = origin + middle.x * right + middle.y * up;
        Sensor { center, right, up, size: window.size().into(), resolution: [1; 2] }
    }

    /// Its shape round one facet, and the RMS distance of its corners from that. If all of it is not a
    /// quadric to within `tolerance`, only the corners within `reach` count.
    pub fn shape(&self, facet: usize, reach: f64, tolerance: f64) -> (Quadric, f64) {
        let Facet { corners: [origin, ..], normal, .. } = self.facets[facet];
        if self.is_flat {
            return (Quadric::plane(origin, normal), 0.0);
        }
        let corners = || self.facets.iter().flat_map(|facet| facet.corners.into_iter().zip(facet.normals));
        let fit = |corners: Vec<(DVec3, DVec3)>| {
            // An odd stride does not keep to one corner of the facets or one side of a lathe.
            let stride = corners.len() / FITTED[0] / 6 * 6 + 1;
            Quadric::fit(origin, normal, &Vec::from_iter(corners.into_iter().step_by(stride)))
        };
        let whole = *self.whole.get_or_init(|| fit(corners().collect()));
        if whole.1 <= tolerance {
            return whole;
        }
        let mut near = Vec::from_iter(corners());
        near.sort_by(|a, b| a.0.distance_squared(origin).total_cmp(&b.0.distance_squared(origin)));
        near.truncate(near.partition_point(|corner| corner.0.distance(origin) <= reach).max(6 * FITTED[1]));
        fit(near)
    }
}

/// Disjoint sets of triangles.
struct Sets(Vec<usize>);

impl Sets {
    fn find(&mut self, mut item: usize) -> usize {
        while self.0[item] != item {
            self.0[item] = self.0[self.0[item]];
            item = self.0[item];
        }
        item
    }

    fn join(&mut self, a: usize, b: usize) {
        let [a, b] = [a, b].map(|item| self.find(item));
        self.0[a.max(b)] = a.min(b);
    }
}

pub(super) fn surfaces<'a>(triangles: &[Triangle], optics: &'a Optics) -> Vec<Surface<'a>> {
    let facet = |(triangle, shading): (&Triangle, &crate::model::optics::Shading)| {
        let [a, b, c] = triangle.corners;
        let normal = (b - a).cross(c - a).try_normalize()?;
        let normals = shading.normals.map(|own| own.as_dvec3().normalize_or(normal));
        Some((Facet { corners: triangle.corners, normal, normals }, triangle.material))
    };
    let facets = Vec::from_iter(triangles.iter().zip(&optics.shading).filter_map(facet));

    // Each side of a facet, and the other facet of its material there.
    let (mut open, mut pairs) = (FxHashMap::default(), Vec::new());
    for (index, (facet, material)) in facets.iter().enumerate() {
        for side in 0..3 {
            let mut ends = [side, (side + 1) % 3]
                .map(|end| (facet.corners[end] / TOUCH).round().as_i64vec3().to_array());
            ends.sort_unstable();
            match open.remove(&(ends, *material)) {
                Some(other) => pairs.push([other, (index, side)]),
                None => drop(open.insert((ends, *material), (index, side))),
            }
        }
    }
    let mut lone = Vec::from_iter(open.into_values());
    lone.sort_unstable();

    let [mut smooth, mut bodies] = [(); 2].map(|()| Sets((0..facets.len()).collect()));
    let mut bent = Vec::new();
    for [(a, side), (b, other_side)] in pairs {
        let (first, second) = (&facets[a].0, &facets[b].0);
        let is_level = first.normal.cross(second.normal).length() < 1e-7;
        let has_twin =
            |end: usize| second.normals.iter().any(|normal| normal.distance(first.normals[end % 3]) < 1e-5);
        bodies.join(a, b);
        if !(is_level || (has_twin(side) && has_twin(side + 1))) {
            lone.extend([(a, side), (b, other_side)]);
            continue;
        }
        smooth.join(a, b);
        bent.extend((!is_level).then_some((a, side, [first.normal, second.normal])));
    }

    let ends = |index: usize, side: usize| [side, (side + 1) % 3].map(|end| facets[index].0.corners[end]);
    let outlines =
        lone.into_iter().map(|(index, side)| (index, Edge { ends: ends(index, side), between: None }));
    let inner = bent
        .into_iter()
        .map(|(index, side, normals)| (index, Edge { ends: ends(index, side), between: Some(normals) }));
    let edges = Vec::from_iter(outlines.chain(inner));

    let (mut surfaces, mut places) = (Vec::<Surface>::new(), vec![0; facets.len()]);
    for (index, (facet, material)) in facets.into_iter().enumerate() {
        // A set is named for its first member.
        let first = smooth.find(index);
        if first == index {
            let material = &optics.materials[material as usize];
            places[index] = surfaces.len();
            surfaces.push(Surface {
                material,
                role: Role::of(material),
                body: bodies.find(index),
                is_flat: true,
                facets: Vec::new(),
                edges: Vec::new(),
                center: DVec3::ZERO,
                radius: 0.0,
                whole: OnceLock::new(),
            });
        }
        places[index] = places[first];
        surfaces[places[index]].facets.push(facet);
    }
    for (index, edge) in edges {
        surfaces[places[index]].is_flat &= edge.between.is_none();
        surfaces[places[index]].edges.push(edge);
    }
    for surface in &mut surfaces {
        let corners = surface.facets.iter().flat_map(|facet| facet.corners);
        let [low, high] =
            corners.fold([DVec3::MAX, DVec3::MIN], |[low, high], corner| [low.min(corner), high.max(corner)]);
        (surface.center, surface.radius) = (low.midpoint(high), 0.5 * low.distance(high) + TOUCH);
    }
    surfaces
}
