//! Welded triangles, diffracting edges and a tree over each; and the queries of rays and cones.

pub(crate) mod beam;
pub(crate) mod bvh;
pub(crate) mod cone;
pub(crate) mod domes;
pub(crate) mod ends;
pub(crate) mod land;
pub(crate) mod lanes;
pub(crate) mod packet;
pub(crate) mod ray;
pub(crate) mod records;
pub(crate) mod runs;
pub(crate) mod stream;
pub(crate) mod sweep;
pub(crate) mod topology;
pub(crate) mod traversal;
pub(crate) mod tree;
pub(crate) mod wedge;

use glam::{DVec3, UVec2, Vec2, Vec4};
use rayon::prelude::*;

use self::records::{Face, Planes, Wedge};
use self::topology::Topology;
use self::tree::Tree;
use crate::math::NONE;

/// What the shaders import from `host::geometry`.
pub(crate) const TWINS: crate::math::twins::Twins = crate::math::twins::Twins {
    name: "geometry",
    constants: &[records::CONSTANTS, wedge::CONSTANTS],
    records: &[records::RECORDS],
};

/// A scene's shape, in flat f32 arrays.
pub(crate) struct Geometry {
    pub triangle_tree: Tree,
    pub planes: Vec<Planes>,
    pub faces: Vec<Face>,
    /// Their materials again, in a form that stays in a cache.
    pub face_materials: Vec<u32>,
    /// A tree of their own lets a cone skip all that cannot diffract.
    pub edge_tree: Tree,
    pub wedges: Vec<Wedge>,
}

impl Geometry {
    /// Positions are kept relative to `origin`.
    pub fn new(topology: Topology, origin: DVec3) -> Self {
        Self::build(topology, origin, &mut |_| {})
    }

    /// `note` is shown each edge, in the order of the wedges.
    fn build(
        Topology { faces: welded, edges, .. }: Topology,
        origin: DVec3,
        note: &mut dyn FnMut(&topology::Edge),
    ) -> Self {
        // Each part of the topology is freed once it has been read, to keep a large scene's peak low.
        let (planes, faces): (Vec<_>, Vec<_>) =
            welded.into_par_iter().map(|face| triangle(&face, origin)).unzip();
        let ends = |edge: &topology::Edge| [edge.start, edge.end].map(|end| (end - origin).as_vec3());
        let (triangle_tree, mut edge_tree) = rayon::join(
            || bvh::build(faces.par_iter().map(|face| [face.a, face.b, face.c])),
            || bvh::build(edges.par_iter().map(ends)),
        );
        // Edges are stored in the tree's order, so that neighbours have neighbouring indices.
        let leaves = edge_tree.iter_mut().filter(|node| node.item != NONE);
        let order: Vec<_> =
            (0..).zip(leaves).map(|(place, leaf)| std::mem::replace(&mut leaf.item, place)).collect();
        order.iter().for_each(|&edge| note(&edges[edge as usize]));
        let wedges: Vec<_> = order.into_par_iter().map(|edge| wedge(&edges[edge as usize], origin)).collect();
        drop(edges);
        for leaf in edge_tree.iter_mut().filter(|node| node.item != NONE) {
            bvh::mark_diagonal(leaf, wedges[leaf.item as usize].direction);
        }
        let (triangle_tree, edge_tree) =
            rayon::join(|| Tree::new(triangle_tree), || Tree::of_edges(edge_tree, &wedges));
        Self {
            triangle_tree,
            planes,
            face_materials: faces.iter().map(|face| face.material).collect(),
            faces,
            edge_tree,
            wedges,
        }
    }

    /// The same, ready for waves that run from edge to edge over thick and round bodies.
    pub fn with_bodies(topology: Topology, origin: DVec3, wavelength: f64) -> Self {
        Self::build_bodies(topology, origin, wavelength, &mut |_| {})
    }

    /// That, and each wedge's two ends in f64, from the origin.
    pub fn with_exact_edges(topology: Topology, origin: DVec3, wavelength: f64) -> (Self, Vec<[DVec3; 2]>) {
        let mut ends = Vec::new();
        let note = &mut |edge: &topology::Edge| ends.push([edge.start - origin, edge.end - origin]);
        (Self::build_bodies(topology, origin, wavelength, note), ends)
    }

    fn build_bodies(
        mut topology: Topology,
        origin: DVec3,
        wavelength: f64,
        note: &mut dyn FnMut(&topology::Edge),
    ) -> Self {
        let wavenumber = (std::f64::consts::TAU / wavelength) as f32;
        // Of the creases, only those that make a curve with their neighbours diffract.
        let mut creases: Vec<_> = topology.creases.iter().map(|edge| wedge(edge, origin)).collect();
        runs::link(&mut creases, wavenumber);
        let curved = topology.creases.drain(..).zip(creases).filter(|(_, wedge)| wedge.fock > 0.0);
        topology.edges.extend(curved.map(|(edge, _)| edge));

        let mut geometry = Self::build(topology, origin, note);
        runs::link(&mut geometry.wedges, wavenumber);
        ends::mark(&mut geometry, wavelength as f32);
        geometry
    }
}

fn triangle(face: &topology::Face, origin: DVec3) -> (Planes, Face) {
    let [a, b, c] = face.triangle.corners.map(|corner| corner - origin);
    let plane = |normal: DVec3, point: DVec3| -> Vec4 { normal.extend(-normal.dot(point)).as_vec4() };
    let normal = (b - a).cross(c - a).normalize();
    let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| plane(normal.cross(to - from).normalize(), from));
    let [a32, b32, c32] = [a, b, c].map(|corner| corner.as_vec3());
    (
        Planes { surface: plane(normal, a), sides },
        Face { a: a32, b: b32, c: c32, material: face.triangle.material, facet: face.facet, _pad: 0 },
    )
}

fn wedge(edge: &topology::Edge, origin: DVec3) -> Wedge {
    let (start, end) = (edge.start - origin, edge.end - origin);
    let direction = (end - start).normalize();
    Wedge {
        anchor: start.reject_from_normalized(direction).as_vec3(),
        angle: edge.exterior_angle as f32,
        direction: direction.as_vec3(),
        tangents: edge.sides.map(|side| side.tangent.extend(side.width).as_vec4()),
        span: Vec2::new(start.dot(direction) as f32, end.dot(direction) as f32),
        materials: UVec2::from(edge.sides.map(|side| side.material)),
        facets: UVec2::from(edge.sides.map(|side| side.facet)),
        ..Default::default()
    }
}
