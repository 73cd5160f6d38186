//! Scene to flat buffers, in f32 round an origin among the transmitters.

mod antenna;
mod bvh;
mod ends;
pub(crate) mod light;
mod params;
mod runs;
mod sensor;
mod topology;
pub(crate) mod tree;

use std::f64::consts::TAU;

use glam::{DVec3, UVec2, Vec2, Vec4};
use rayon::prelude::*;

use self::tree::Tree;
use crate::layout::{self, Face, Params, Planes, Wedge};
use crate::scene::{Material, Mode, Scene};
pub(crate) use topology::Topology;

/// The permittivity of vacuum, F/m (CODATA 2018).
const VACUUM_PERMITTIVITY: f64 = 8.854_187_812_8e-12;

/// All that the back ends read of a scene.
pub(crate) struct World {
    pub triangle_tree: Tree,
    pub planes: Vec<Planes>,
    pub faces: Vec<Face>,
    /// Their materials again, in a form that stays in a cache.
    pub face_materials: Vec<u32>,
    /// A tree of their own lets a cone skip all that cannot diffract.
    pub edge_tree: Tree,
    pub wedges: Vec<Wedge>,
    pub materials: Vec<layout::Material>,
    pub marks: Vec<layout::Mark>,
    /// One for each transmitter, with no samples in it yet.
    pub layers: Vec<Params>,
    /// Present for a scene of light, whose layers are its analysers.
    pub light: Option<light::LightWorld>,
}

impl World {
    pub fn new(scene: &Scene) -> Self {
        if let Some(optics) = &scene.optics {
            return light::build(scene, optics);
        }
        let topology = match scene.settings.mode {
            Mode::Ray => topology::weld_only(&scene.triangles, scene.wavelength()),
            _ => Self::analyse(scene),
        };
        Self::with_topology(scene, topology)
    }

    /// The slow half of a radio scene's work, which depends only on the triangles and the wavelength.
    pub fn analyse(scene: &Scene) -> Topology {
        topology::analyse(&scene.triangles, scene.wavelength())
    }

    pub fn with_topology(scene: &Scene, mut topology: Topology) -> Self {
        let positions = scene.transmitters.iter().map(|transmitter| transmitter.position);
        let origin = positions.sum::<DVec3>() / scene.transmitters.len() as f64;
        let wavenumber = (TAU / scene.wavelength()) as f32;
        // Of the creases, only those that make a curve with their neighbours diffract.
        let mut creases: Vec<_> = topology.creases.iter().map(|edge| wedge(edge, origin)).collect();
        runs::link(&mut creases, wavenumber);
        let curved = topology.creases.drain(..).zip(creases).filter(|(_, wedge)| wedge.fock > 0.0);
        topology.edges.extend(curved.map(|(edge, _)| edge));
        let mut geometry = Self::of_geometry(topology, origin);
        runs::link(&mut geometry.wedges, wavenumber);
        let Self { triangle_tree: tree, planes, faces, .. } = &geometry;
        let marks = sensor::marks(scene, origin, &sensor::Obstacles { tree, planes, faces });
        let mut world = Self {
            layers: params::layers(scene, origin, &tree[0], &marks, geometry.wedges.len()),
            marks,
            materials: scene.materials.iter().map(|kind| material(kind, scene)).collect(),
            ..geometry
        };
        ends::mark(&mut world);
        world
    }

    /// The triangles, the edges and their trees alone.
    fn of_geometry(Topology { faces: welded, edges, .. }: Topology, origin: DVec3) -> Self {
        // Each part of the topology is freed once it has been read, to keep a large scene's peak low.
        let (planes, faces): (Vec<_>, Vec<_>) =
            welded.into_par_iter().map(|face| triangle(&face, origin)).unzip();
        let ends = |edge: &topology::Edge| [edge.start, edge.end].map(|end| (end - origin).as_vec3());
        let (triangle_tree, mut edge_tree) = rayon::join(
            || bvh::build(faces.par_iter().map(|face| [face.a, face.b, face.c])),
            || bvh::build(edges.par_iter().map(ends)),
        );
        // Edges are stored in the tree's order, so that neighbours have neighbouring indices.
        let leaves = edge_tree.iter_mut().filter(|node| node.item != layout::NONE);
        let order: Vec<_> =
            (0..).zip(leaves).map(|(place, leaf)| std::mem::replace(&mut leaf.item, place)).collect();
        let wedges: Vec<_> = order.into_par_iter().map(|edge| wedge(&edges[edge as usize], origin)).collect();
        drop(edges);
        for leaf in edge_tree.iter_mut().filter(|node| node.item != layout::NONE) {
            bvh::mark_diagonal(leaf, wedges[leaf.item as usize].direction);
        }
        let (triangle_tree, edge_tree) =
            rayon::join(|| Tree::new(triangle_tree), || Tree::of_edges(edge_tree, &wedges));
        Self {
            layers: Vec::new(),
            light: None,
            triangle_tree,
            planes,
            face_materials: faces.iter().map(|face| face.material).collect(),
            faces,
            edge_tree,
            wedges,
            materials: Vec::new(),
            marks: Vec::new(),
        }
    }

    /// The film's length: the census, each layer, and the layers again for each further noise group.
    pub fn cells(&self) -> usize {
        if let Some(light) = &self.light {
            return light.cells();
        }
        let sensor = &self.layers[0].sensor;
        layout::CENSUS_CELLS as usize + (sensor.groups * sensor.group_stride) as usize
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

fn material(material: &Material, scene: &Scene) -> layout::Material {
    let plain = |kind| layout::Material { kind, ..Default::default() };
    match *material {
        Material::Conductor => plain(layout::MATERIAL_CONDUCTOR),
        Material::Black => plain(layout::MATERIAL_BLACK),
        Material::Slab { permittivity, conductivity, thickness, scattering } => {
            // Past this a slab is a conductor to within f32, and its squares would overflow.
            const LARGEST: f64 = 1e15;
            let loss = conductivity / (TAU * scene.frequency * VACUUM_PERMITTIVITY);
            layout::Material {
                permittivity: Vec2::new(permittivity.min(LARGEST) as f32, -loss.min(LARGEST) as f32),
                phase_depth: (TAU * thickness / scene.wavelength()) as f32,
                kind: layout::MATERIAL_SLAB,
                // Even a wholly rough surface keeps a mirror, 80 dB down, to scale the rest from.
                scattering: (scattering.coefficient.powi(2)
                    / (1.0 - scattering.coefficient.powi(2)).max(1e-8)) as f32,
                crossing: scattering.xpd as f32,
                ..Default::default()
            }
        }
    }
}
