//! A scene as the path solver reads it: in f32 round an origin among the antennas, with f64 copies for lengths.

use glam::{DVec3, DVec4, UVec4, Vec3};
use rayon::prelude::*;

use super::records::{Mirror, Setup};
use crate::geometry::domes::{self, Dome};
use crate::geometry::land::{Land, Tract};
use crate::geometry::ray::Ray;
use crate::geometry::topology::walls::Wall;
use crate::geometry::topology::{Face, Topology};
use crate::geometry::tree::Tree;
use crate::geometry::{Geometry, bvh, ends};
use crate::math::NONE;
use crate::math::random::{hash, unit};
use crate::physics::Carrier;
use crate::physics::air::Atmosphere;
use crate::physics::antenna::Antenna;
use crate::physics::slab::Material;
use crate::radio::field::Media;
use crate::radio::field::vertex::Vertex;
use crate::radio::world::{antenna, materials};
use crate::scene::{Mode, Radio, Scene, Transmitter};

/// Geometry is solved for antennas that are moved by this share of their coordinates: some tens of roundings.
/// Round numbers would otherwise put a path exactly in a corner, where neither of its neighbours claims it.
const NUDGE: f32 = 1e-5;
/// It is at least this share of the size of the geometry, up to this many metres of that.
const ROOM_NUDGE: f32 = 1e-4;
const ROOM: f32 = 10.0;

pub(crate) struct World {
    pub geometry: Geometry,
    /// It is no part of the geometry.
    pub land: Option<Land>,
    /// Their faces are part of it.
    pub domes: Vec<Dome>,
    /// The place of each facet's dome, or `NONE`.
    pub domes_by_facet: Vec<u32>,
    /// How many the geometry has.
    pub facets: usize,
    pub materials: Vec<Material>,
    /// Of each material's surfaces, in m/s.
    pub velocities: Vec<DVec3>,
    /// One for each transmitter.
    pub atmospheres: Vec<Atmosphere>,
    /// By facet.
    pub mirrors: Vec<Mirror>,
    pub setup: Setup,
    /// The transmitters, and the receivers; and a tree over each.
    pub ends: [Vec<End>; 2],
    pub end_trees: [Tree; 2],
    pub origin: DVec3,
    /// From the origin: each facet's plane, and each edge's two ends.
    pub exact_planes: Vec<DVec4>,
    pub exact_edges: Vec<[DVec3; 2]>,
    /// Half the size of the antennas' box.
    extent: f32,
    seed: u64,
}

/// The ground that waves are to be marched over.
pub(crate) struct Terrain {
    pub tract: Tract,
    /// One over the Earth's effective radius, or 0.
    pub curvature: f64,
}

/// Where an antenna is.
#[derive(Clone, Copy)]
pub(crate) struct End {
    /// From the origin.
    pub exact: DVec3,
    pub position: Vec3,
    /// The facet under it, or `NONE`.
    pub ground: u32,
    /// Selects its walks. It depends on the place alone, so that swapping a link's ends changes no walk.
    pub scramble: UVec4,
}

impl World {
    /// `topology` must have facets.
    pub fn new(
        scene: &Scene,
        radio: &Radio,
        receivers: &[DVec3],
        mut topology: Topology,
        terrain: Option<Terrain>,
    ) -> Self {
        let places: [Vec<DVec3>; 2] =
            [radio.transmitters.iter().map(|transmitter| transmitter.position).collect(), receivers.to_vec()];
        let (origin, extent) = origin(&topology.faces, &places);
        if scene.settings.mode == Mode::Ray {
            (topology.edges, topology.creases) = (Vec::new(), Vec::new());
        }
        let (wavelength, (exact_planes, mirrors)) = (radio.wavelength(), planes(&topology.faces, origin));
        let materials = materials::table(radio, &topology.walls);
        let showing =
            (0..radio.materials.len() as u32).chain(topology.walls.materials.iter().map(Wall::outermost));
        let velocities = showing.map(|material| radio.material_velocity(material)).collect();
        let facets = mirrors.len() - terrain.as_ref().map_or(0, |terrain| terrain.tract.facets);
        let land =
            terrain.map(|Terrain { tract, curvature }| Land::take(&mut topology, &tract, origin, curvature));
        let domes = domes::take(&mut topology, origin, wavelength);
        let mut domes_by_facet = vec![NONE; if domes.is_empty() { 0 } else { mirrors.len() }];
        for (place, panel) in
            (0..).zip(&domes).flat_map(|(place, dome)| dome.panels.iter().map(move |panel| (place, panel)))
        {
            domes_by_facet[panel.facet as usize] = place;
        }
        let (mut geometry, exact_edges) = Geometry::with_exact_edges(topology, origin, wavelength);
        ends::mark_corners(&mut geometry, wavelength as f32);
        land.iter().for_each(|land| land.anchor(&mut geometry));
        let seed = scene.settings.seed;
        let end = |&place: &DVec3| End::new(&geometry, place, origin, extent, seed);
        let ends = places.map(|places| places.par_iter().map(end).collect::<Vec<_>>());
        let tree = |ends: &Vec<End>| Tree::new(bvh::build(ends.par_iter().map(|end| [end.position])));
        let (center, radius) = (geometry.triangle_tree[0].center, geometry.triangle_tree[0].half.length());
        let farthest = ends.iter().flatten().map(|end| end.position.distance(center)).fold(radius, f32::max);
        let setup = Setup {
            wavelength: wavelength as f32,
            wavenumber: (std::f64::consts::TAU / wavelength) as f32,
            transmission: scene.settings.transmission.into(),
            diffraction: (!geometry.wedges.is_empty()).into(),
            center,
            radius,
            max_depth: scene.settings.max_depth,
            reach: 2.01 * farthest,
            _pad: [0; 2],
        };
        let end_trees = ends.each_ref().map(tree);
        Self {
            geometry,
            land,
            domes,
            domes_by_facet,
            facets,
            materials,
            velocities,
            atmospheres: scene.atmospheres(origin),
            mirrors,
            setup,
            ends,
            end_trees,
            origin,
            exact_planes,
            exact_edges,
            extent,
            seed,
        }
    }

    pub fn end_at(&self, place: DVec3) -> End {
        End::new(&self.geometry, place, self.origin, self.extent, self.seed)
    }

    /// Its z at a point of the scene.
    pub fn land_under(&self, point: DVec3) -> Option<f64> {
        let (z, _) = self.land.as_ref()?.at((point - self.origin).truncate().as_vec2())?;
        Some(self.origin.z + f64::from(z))
    }

    /// Of the amplitude of a wave from `start`.
    pub fn left_by_foliage(&self, radio: &Radio, start: Vec3, vertices: &[Vertex]) -> f32 {
        let Some(foliage) = &radio.geography.foliage else { return 1.0 };
        let points = [start].into_iter().chain(vertices.iter().map(|vertex| vertex.point));
        10_f32.powf(
            -foliage.loss(radio.frequency, points.map(|point| self.origin + point.as_dvec3())) as f32 / 20.0,
        )
    }

    /// Whether any surface scatters.
    pub fn is_rough(&self) -> bool {
        self.materials.iter().any(|material| material.scattering > 0.0)
    }

    pub fn media(&self) -> Media<'_> {
        let Setup { wavelength, wavenumber, transmission, .. } = self.setup;
        let carrier = Carrier { wavelength, wavenumber, transmission: transmission == 1 };
        Media { carrier, wedges: &self.geometry.wedges, materials: &self.materials }
    }

    pub fn material_of(&self, triangle: usize) -> &Material {
        &self.materials[self.geometry.face_materials[triangle] as usize]
    }

    /// One element of the antenna.
    pub fn element(&self, antenna: &Transmitter) -> Antenna {
        antenna::record(&Transmitter { array: None, ..antenna.clone() }, self.origin)
    }
}

impl End {
    fn new(geometry: &Geometry, place: DVec3, origin: DVec3, extent: f32, seed: u64) -> Self {
        let words = place.to_array().map(|coordinate| (coordinate + 0.0).to_bits());
        let folded = words.map(|bits| (bits >> 32) as u32 ^ bits as u32);
        let own = hash(UVec4::new(folded[0], folded[1], folded[2], 0));
        let exact = place - origin;
        // Always upwards, so that an antenna on the ground is over it.
        let way = (2.0 * unit(own).truncate() - 1.0).with_z(0.5 + 0.5 * unit(own).z);
        let least = ROOM_NUDGE * geometry.triangle_tree[0].half.length().min(ROOM);
        let position =
            exact.as_vec3() + least.max(NUDGE * extent.max(exact.abs().max_element() as f32)) * way;
        let below = Ray::new(position, Vec3::NEG_Z).first_hit(geometry, f32::MAX).triangle;
        Self {
            exact,
            position,
            ground: if below == NONE { NONE } else { geometry.faces[below as usize].facet },
            scramble: hash(own ^ UVec4::new(seed as u32, (seed >> 32) as u32, 0, 1)),
        }
    }
}

/// The middle of the antennas' box, and half its size, as far as it lies within the geometry's.
fn origin(faces: &[Face], places: &[Vec<DVec3>; 2]) -> (DVec3, f32) {
    let widen = |[low, high]: [DVec3; 2], point: DVec3| [low.min(point), high.max(point)];
    let [mut low, mut high] = places.iter().flatten().copied().fold([DVec3::MAX, DVec3::MIN], widen);
    if !faces.is_empty() {
        let corners = faces.iter().flat_map(|face| face.triangle.corners);
        let [least, most] = corners.fold([DVec3::MAX, DVec3::MIN], widen);
        [low, high] = [low, high].map(|corner| corner.clamp(least, most));
    }
    (low.midpoint(high), (0.5 * (high - low).max_element()).max(1.0) as f32)
}

/// Each facet's plane is that of its largest triangle.
fn planes(faces: &[Face], origin: DVec3) -> (Vec<DVec4>, Vec<Mirror>) {
    let count = faces.iter().map(|face| face.facet as usize + 1).max().unwrap_or(0);
    let (mut planes, mut areas) = (vec![DVec4::ZERO; count], vec![0.0; count]);
    for face in faces {
        let [a, b, c] = face.triangle.corners.map(|corner| corner - origin);
        let (normal, area) = (b - a).cross(c - a).normalize_and_length();
        if area > areas[face.facet as usize] {
            (planes[face.facet as usize], areas[face.facet as usize]) = (normal.extend(-normal.dot(a)), area);
        }
    }
    let mut mirrors: Vec<_> =
        planes.iter().map(|plane| Mirror { plane: plane.as_vec4(), ..Default::default() }).collect();
    for face in faces {
        let (plane, mirror) = (planes[face.facet as usize], &mut mirrors[face.facet as usize]);
        let strays =
            face.triangle.corners.map(|corner| plane.dot((corner - origin).extend(1.0)).abs() as f32);
        mirror.thickness = strays.into_iter().fold(mirror.thickness, f32::max);
    }
    (planes, mirrors)
}
