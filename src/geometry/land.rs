//! Terrain. Its many small faces are no mirrors and their seams no edges, so it is kept apart, as heights.

use glam::{DVec3, Vec2, Vec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Geometry;
use super::ray::Ray;
use super::topology::Topology;
use crate::math::NONE;
use crate::scene::ground::{Ground, ground_sheets};

/// A sheet of ground is terrain only if it is this long and this wide, in metres. A smaller one is a body.
const LEAST_LENGTH: f64 = 100.0;
const LEAST_WIDTH: f64 = 30.0;
/// Ground of fewer facets is better taken as what it is drawn as: mirrors and wedges.
const FEWEST_FACETS: usize = 8;
/// An edge that ends this near the land, in metres, stands on it.
const STANDING: f32 = 0.5;

/// The faces of a topology that are wide ground.
pub(crate) struct Tract {
    faces: Vec<usize>,
    pub facets: usize,
    /// Whether it is more than a few planes.
    pub is_rolling: bool,
}

impl Tract {
    /// A sheet over one of the `antennas` is a roof.
    pub fn of(topology: &Topology, antennas: &[DVec3]) -> Self {
        let corners = Vec::from_iter(topology.faces.iter().map(|face| face.triangle.corners));
        let mut sheets = FxHashMap::<usize, Vec<usize>>::default();
        ground_sheets(&corners)
            .into_iter()
            .for_each(|(face, sheet)| sheets.entry(sheet).or_default().push(face));
        let places = Vec::from_iter(antennas.iter().map(|antenna| antenna.truncate()));
        let is_terrain = |faces: &Vec<usize>| {
            let triangles = faces.iter().map(|&face| corners[face]);
            let widen = |[low, high]: [DVec3; 2], corner| [low.min(corner), high.max(corner)];
            let [low, high] = triangles.clone().flatten().fold([DVec3::MAX, DVec3::MIN], widen);
            let area: f64 = triangles.clone().map(|[a, b, c]| 0.5 * (b - a).cross(c - a).z.abs()).sum();
            let length = (high - low).truncate().max_element();
            let is_over = |(height, antenna): (Option<f64>, &DVec3)| height.is_some_and(|z| z > antenna.z);
            length >= LEAST_LENGTH
                && area >= LEAST_WIDTH * length
                && !Ground::of_terrain(triangles).heights(&places).into_iter().zip(antennas).any(is_over)
        };
        let mut faces = Vec::from_iter(sheets.into_values().filter(is_terrain).flatten());
        faces.sort_unstable();
        let facets = FxHashSet::from_iter(faces.iter().map(|&face| topology.faces[face].facet));
        Self { faces, facets: facets.len(), is_rolling: facets.len() >= FEWEST_FACETS }
    }

    pub fn faces(&self) -> &[usize] {
        &self.faces
    }
}

pub(crate) struct Land {
    surface: Geometry,
    /// In metres. Heights that are this far apart show all of its shape.
    pub step: f64,
    /// One over the Earth's effective radius, or 0.
    pub curvature: f64,
}

impl Land {
    /// Takes the tract's faces out of the topology, and the edges between them.
    pub fn take(topology: &mut Topology, tract: &Tract, origin: DVec3, curvature: f64) -> Self {
        let (mut faces, mut taken) = (Vec::new(), tract.faces.iter().peekable());
        for (index, face) in std::mem::take(&mut topology.faces).into_iter().enumerate() {
            if taken.next_if_eq(&&index).is_some() { &mut faces } else { &mut topology.faces }.push(face);
        }
        let facets = FxHashSet::from_iter(faces.iter().map(|face| face.facet));
        for edges in [&mut topology.edges, &mut topology.creases] {
            edges.retain(|edge| !edge.sides.iter().all(|side| facets.contains(&side.facet)));
        }
        let width = |[a, b, c]: [DVec3; 3]| {
            (b - a).cross(c - a).length() / a.distance(b).max(b.distance(c)).max(c.distance(a))
        };
        let mut widths = Vec::from_iter(faces.iter().map(|face| width(face.triangle.corners)));
        let step = 0.5 * *widths.select_nth_unstable_by(faces.len() / 2, f64::total_cmp).1;
        let surface = Geometry::new(
            Topology { faces, edges: Vec::new(), creases: Vec::new(), walls: Default::default() },
            origin,
        );
        Self { surface, step, curvature }
    }

    /// The z and the material of the land over or under a point.
    pub fn at(&self, point: Vec2) -> Option<(f32, u32)> {
        let bounds = &self.surface.triangle_tree[0];
        let top = bounds.center.z + bounds.half.z + 1.0;
        let hit = Ray::new(point.extend(top), Vec3::NEG_Z).first_hit(&self.surface, f32::MAX);
        (hit.triangle != NONE)
            .then(|| (top - hit.distance, self.surface.face_materials[hit.triangle as usize]))
    }

    /// How far a point is over it: infinitely where there is none.
    pub fn clearance(&self, point: Vec3) -> f32 {
        self.at(point.truncate()).map_or(f32::INFINITY, |(z, _)| point.z - z)
    }

    /// Its middle, and how far it reaches from that.
    pub fn circle(&self) -> (Vec2, f32) {
        let bounds = &self.surface.triangle_tree[0];
        (bounds.center.truncate(), bounds.half.truncate().length())
    }

    /// Marks the ends of edges that stand on it.
    pub fn anchor(&self, geometry: &mut Geometry) {
        for wedge in &mut geometry.wedges {
            let ends = wedge.span.to_array().map(|end| f32::from(self.clearance(wedge.at(end)) > STANDING));
            wedge.free_ends *= Vec2::from(ends);
        }
    }
}
