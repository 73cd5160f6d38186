//! Model files as light sees them: with normals, textures, materials, lights and cameras.

use std::path::Path;

use anyhow::{Context, Result};
use glam::{DVec3, Vec2, Vec3};

use super::{Format, gltf, mitsuba};
use crate::io::files;
use crate::model::optics::{Material, Model, Shading};
use crate::model::{Mesh, Substance, Triangle};

/// Whether a bare model is rendered: glTF is, and so is a Mitsuba scene unless it is one of Sionna's.
pub(crate) fn is_for_light(path: &Path) -> bool {
    match Format::of(path) {
        Some(Format::Gltf) => path.exists(),
        Some(Format::Mitsuba) => mitsuba::light::is_for_light(path),
        _ => false,
    }
}

/// Reads a model in the file's own axes and units.
pub(crate) fn read(path: &Path) -> Result<Model> {
    match Format::of(path) {
        Some(Format::Mitsuba) => mitsuba::light::read(path),
        Some(Format::Gltf) => {
            let name = path.display().to_string();
            gltf::light::parse(&read_bytes(path)?, files::folder(path), &name).with_context(|| name.clone())
        }
        _ => super::read(path).map(from_mesh),
    }
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    files::read(path, files::MAX_MODEL_BYTES)
}

/// Its materials are grey, and keep their names so that a scene can replace them.
pub(super) fn from_mesh(mut mesh: Mesh) -> Model {
    let material = |substance: &Substance| match substance {
        Substance::Named(name) => Material { name: name.clone(), ..Material::diffuse(0.5) },
        _ => Material::diffuse(0.5),
    };
    mesh.shading.resize(mesh.faces.len(), Shading::default());
    Model {
        triangles: mesh
            .faces
            .iter()
            .map(|face| Triangle { corners: face.corners, material: face.surface })
            .collect(),
        materials: mesh.surfaces.iter().map(|surface| material(&surface.substance)).collect(),
        shading: mesh.shading,
        warnings: mesh.warnings,
        ..Model::default()
    }
}

impl Mesh {
    /// Gives the faces from `first` on, which were cut from one polygon, the normals and texture
    /// coordinates of its corners. In these files v runs up the picture.
    pub(super) fn shade(&mut self, first: usize, corners: &[DVec3], values: &[(Vec3, Vec2)]) {
        self.shading.resize(first, Shading::default());
        for face in &self.faces[first..] {
            let values = face
                .corners
                .map(|corner| values[corners.iter().position(|&other| other == corner).unwrap_or(0)]);
            let uvs =
                values.map(|(_, uv)| if uv.is_finite() { Vec2::new(uv.x, 1.0 - uv.y) } else { Vec2::ZERO });
            self.shading.push(Shading { normals: values.map(|(normal, _)| normal.normalize_or_zero()), uvs });
        }
    }
}

/// For each face, which of its file's vertices it has. Two vertices in one place make a crease.
#[derive(Default)]
pub(super) struct Numbers(pub Vec<[u64; 3]>);

impl Numbers {
    /// Adds the faces that were last cut from a polygon, whose corners have these `numbers`.
    pub fn add(&mut self, mesh: &Mesh, corners: &[DVec3], numbers: &[u64]) {
        let number = |corner| numbers[corners.iter().position(|&other| other == corner).unwrap_or(0)];
        self.0.extend(mesh.faces[self.0.len()..].iter().map(|face| face.corners.map(number)));
    }
}
