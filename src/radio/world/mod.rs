//! Scene to flat buffers, in f32 round an origin among the transmitters.

pub(crate) mod antenna;
pub(crate) mod params;
pub(crate) mod receiver;
pub(crate) mod sensor;

use std::f64::consts::TAU;
use std::ops::Deref;

use glam::DVec3;

use super::records::Params;
use crate::film::records::CENSUS_CELLS;
use crate::geometry::Geometry;
use crate::geometry::topology::{self, Topology};
use crate::math::complex::Complex;
use crate::physics::slab;
use crate::radio::records;
use crate::scene::{Material, Mode, Radio, Scene};

/// The permittivity of vacuum, F/m (CODATA 2018).
const VACUUM_PERMITTIVITY: f64 = 8.854_187_812_8e-12;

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
        Self::with_topology(scene, Self::analyse(scene))
    }

    /// The slow half of the work, which depends only on the triangles, the wavelength and the mode.
    pub fn analyse(scene: &Scene) -> Topology {
        match scene.settings.mode {
            Mode::Ray => topology::weld_only(&scene.triangles, scene.wavelength()),
            _ => topology::analyse(&scene.triangles, scene.wavelength()),
        }
    }

    pub fn with_topology(scene: &Scene, topology: Topology) -> Self {
        let positions = scene.transmitters().iter().map(|transmitter| transmitter.position);
        let origin = positions.sum::<DVec3>() / scene.transmitters().len() as f64;
        let geometry = Geometry::with_bodies(topology, origin, scene.wavelength());
        let Geometry { triangle_tree: tree, planes, faces, .. } = &geometry;
        let sensor_tree = sensor::sensor_tree(scene, origin, &sensor::Obstacles { tree, planes, faces });
        Self {
            layers: params::layers(scene, origin, &tree[0], &sensor_tree, geometry.wedges.len()),
            sensor_tree,
            reception: scene.as_radio().and_then(|radio| receiver::reception(radio, origin)),
            materials: scene.as_radio().map(materials).unwrap_or_default(),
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

pub(crate) fn materials(radio: &Radio) -> Vec<slab::Material> {
    radio.materials.iter().map(|kind| material(kind, radio)).collect()
}

fn material(material: &Material, radio: &Radio) -> slab::Material {
    let plain = |kind| slab::Material { kind, ..Default::default() };
    match *material {
        Material::Conductor => plain(slab::MATERIAL_CONDUCTOR),
        Material::Black => plain(slab::MATERIAL_BLACK),
        Material::Slab { permittivity, conductivity, thickness, scattering } => {
            // Past this a slab is a conductor to within f32, and its squares would overflow.
            const LARGEST: f64 = 1e15;
            let loss = conductivity / (TAU * radio.frequency * VACUUM_PERMITTIVITY);
            slab::Material {
                permittivity: Complex::new(permittivity.min(LARGEST) as f32, -loss.min(LARGEST) as f32),
                phase_depth: (TAU * thickness / radio.wavelength()) as f32,
                kind: slab::MATERIAL_SLAB,
                // Even a wholly rough surface keeps a mirror, 80 dB down, to scale the rest from.
                scattering: (scattering.coefficient.powi(2)
                    / (1.0 - scattering.coefficient.powi(2)).max(1e-8)) as f32,
                crossing: scattering.xpd as f32,
                ..Default::default()
            }
        }
    }
}
