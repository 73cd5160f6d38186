//! What only a radio scene has.

use std::sync::Arc;

use anyhow::Result;
use glam::DVec3;

use super::geography::Geography;
use super::ground::Ground;
use super::materials::{Catalogue, Palette, Replacement};
use super::survey::Plan;
use super::{Air, LIGHT_SPEED, Receiving, Survey, Transmitter};
use crate::model::{Mesh, Scattering, Surface, Triangle};
use crate::physics::slab::LAYER_LIMIT;

/// J/K, exact by definition.
pub(crate) const BOLTZMANN: f64 = 1.380_649e-23;

/// Sionna's defaults, in hertz and kelvin.
pub(crate) const BANDWIDTH: f64 = 1e6;
pub(crate) const TEMPERATURE: f64 = 293.0;

/// In watts.
pub(crate) const DEFAULT_NOISE_POWER: f64 = BOLTZMANN * TEMPERATURE * BANDWIDTH;

#[derive(Clone, Debug)]
pub(crate) struct Radio {
    /// The carrier, in hertz.
    pub frequency: f64,
    /// What the scene's triangles index.
    pub materials: Vec<Material>,
    /// Of each material's surfaces, in m/s. Empty if none moves.
    pub velocities: Vec<DVec3>,
    /// Of each material. Empty if all are sheets.
    pub builds: Vec<Build>,
    pub transmitters: Vec<Transmitter>,
    pub receiving: Receiving,
    /// What a receiver hears with no transmitter on, in watts.
    pub noise_power: f64,
    /// None is a vacuum that nobody asked for.
    pub air: Option<Air>,
    /// The effective radius, in metres. None is a flat Earth.
    pub earth_radius: Option<f64>,
    pub survey: Option<Survey>,
    pub geography: Geography,
    /// What the materials and the sensor are worked out from again after an edit. The scene of a
    /// stored result, which cannot be edited, has neither.
    pub makeup: Makeup,
    pub plan: Plan,
}

impl Radio {
    pub fn wavelength(&self) -> f64 {
        LIGHT_SPEED / self.frequency
    }

    /// The ground that a transmitter should not be under. An ideal screen is none.
    pub fn ground(&self, triangles: &[Triangle]) -> Ground {
        let is_real =
            |triangle: &Triangle| matches!(self.materials[triangle.material as usize], Material::Slab { .. });
        self.plan.ground(&Vec::from_iter(triangles.iter().copied().filter(is_real)))
    }

    pub fn build(&self, material: u32) -> &Build {
        self.builds.get(material as usize).unwrap_or(&Build::Sheet)
    }

    pub fn material_velocity(&self, material: u32) -> DVec3 {
        self.velocities.get(material as usize).copied().unwrap_or_default()
    }
}

/// What the scene's triangles are made of, by name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Makeup {
    /// In the order of the triangles.
    pub objects: Vec<Object>,
    pub catalogue: Catalogue,
    /// Those of the last painting.
    pub warnings: Vec<String>,
}

/// A run of the scene's triangles that came from one model or mesh.
#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub name: String,
    pub surfaces: Arc<[Surface]>,
    /// For each triangle, an index into `surfaces`.
    pub faces: Arc<[u32]>,
    pub replacement: Replacement,
    /// In m/s.
    pub velocity: DVec3,
}

impl Object {
    pub fn new(name: String, mesh: &Mesh, replacement: Replacement) -> Self {
        let faces = mesh.faces.iter().map(|face| face.surface).collect();
        Self { name, surfaces: mesh.surfaces.as_slice().into(), faces, replacement, velocity: DVec3::ZERO }
    }
}

/// The table of materials at one frequency, and each triangle's place in it.
pub(crate) struct Paint {
    materials: Vec<Material>,
    velocities: Vec<DVec3>,
    builds: Vec<Build>,
    indices: Vec<u32>,
}

impl Makeup {
    pub fn paint(&mut self, frequency: f64) -> Result<Paint> {
        let mut palette = Palette::new(frequency, self.catalogue.clone());
        let mut indices = Vec::new();
        for object in &self.objects {
            indices.extend(palette.paint(object)?);
        }
        self.warnings.clear();
        let (velocities, builds) = (palette.velocities(), palette.builds());
        Ok(Paint { materials: palette.finish(&mut self.warnings)?, velocities, builds, indices })
    }
}

impl Paint {
    /// Returns the table, its velocities and its builds.
    pub fn apply(self, triangles: &mut [Triangle]) -> (Vec<Material>, Vec<DVec3>, Vec<Build>) {
        triangles.iter_mut().zip(self.indices).for_each(|(triangle, index)| triangle.material = index);
        (self.materials, self.velocities, self.builds)
    }
}

/// How a surface responds at the scene's frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Material {
    /// A perfect electric conductor.
    Conductor,
    /// Absorbs all that strikes it.
    Black,
    /// One layer in air (ITU-R P.2040): relative permittivity, S/m and metres.
    Slab { permittivity: f64, conductivity: f64, thickness: f64, scattering: Scattering },
}

impl Material {
    pub fn layer(self) -> Option<Layer> {
        let Self::Slab { permittivity, conductivity, thickness, .. } = self else { return None };
        Some(Layer { permittivity, conductivity, thickness })
    }
}

/// How much of a material lies at a face.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Build {
    /// The slab that its `Material` describes.
    Sheet,
    /// That too, unless the face is that of a solid wall: nothing gave the thickness.
    Implied,
    /// A half space.
    Ground,
    /// These, from the triangle's front. Its `Material` has the first of them.
    Layers(Vec<Layer>),
}

/// Relative permittivity, S/m and metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layer {
    pub permittivity: f64,
    pub conductivity: f64,
    pub thickness: f64,
}

impl Layer {
    /// Whether the back ends can hold a wall of these.
    pub fn can_be_stacked<T: PartialEq>(layers: &[T]) -> bool {
        let is_symmetric = layers.iter().eq(layers.iter().rev());
        layers.len() <= LAYER_LIMIT as usize * if is_symmetric { 2 } else { 1 }
    }
}
