//! Scene to flat buffers, in f32 round an origin among the transmitters.

pub(crate) mod antenna;
pub(crate) mod depth;
pub(crate) mod materials;
pub(crate) mod params;
pub(crate) mod receiver;
pub(crate) mod sensor;

use std::ops::Deref;

use glam::DVec3;

use super::records::Params;
use crate::film::records::CENSUS_CELLS;
use crate::geometry::Geometry;
use crate::geometry::topology::{self, Topology, walls};
use crate::physics::slab;
use crate::radio::records;
use crate::scene::{Mode, Scene};

/// All that the back ends read of a radio scene.
pub(crate) struct World {
    pub geometry: Geometry,
    pub origin: DVec3,
    pub materials: Vec<slab::Material>,
    pub sensor_tree: Vec<records::SensorNode>,
    pub reception: Option<receiver::Reception>,
    /// One for each transmitter, with no samples in it yet.
    pub layers: Vec<Params>,
}

impl Deref for World {
    type Target = Geometry;

    fn deref(&self) -> &Geometry {
        &self.geometry
    }
}

impl World {
    pub fn new(scene: &Scene) -> Self {
        Self::with_topology(scene, analyse(scene, scene.settings.mode != Mode::Ray))
    }

    pub fn with_topology(scene: &Scene, topology: Topology) -> Self {
        let positions = scene.transmitters().iter().map(|transmitter| transmitter.position);
        let origin = positions.sum::<DVec3>() / scene.transmitters().len() as f64;
        let materials = scene.as_radio().map(|radio| materials::table(radio, &topology.walls));
        let geometry = Geometry::with_bodies(topology, origin, scene.wavelength());
        let Geometry { triangle_tree: tree, planes, faces, .. } = &geometry;
        let sensor_tree = sensor::sensor_tree(scene, origin, &sensor::Obstacles { tree, planes, faces });
        Self {
            layers: params::layers(scene, origin, &tree[0], &sensor_tree, geometry.wedges.len()),
            sensor_tree,
            reception: scene.as_radio().and_then(|radio| receiver::reception(radio, origin)),
            materials: materials.unwrap_or_default(),
            geometry,
            origin,
        }
    }

    /// The film's length: the census, each layer, and the layers again for each further noise group.
    pub fn cells(&self) -> usize {
        let sensor = &self.layers[0].sensor;
        CENSUS_CELLS as usize + (sensor.groups * sensor.group_stride) as usize
    }
}

/// The slow half of the work, which depends only on the triangles, their materials' roles and the wavelength.
/// Without `facets` it finds no edges either.
pub(crate) fn analyse(scene: &Scene, facets: bool) -> Topology {
    let (roles, wavelength) = (materials::roles(scene), scene.wavelength());
    let room = (records::MATERIAL_LIMIT as usize).saturating_sub(roles.len());
    let (triangles, walls) = walls::resolve(&scene.triangles, &roles, wavelength, room);
    let analyse = if facets { topology::analyse } else { topology::weld_only };
    Topology { walls, ..analyse(&triangles, wavelength) }
}
