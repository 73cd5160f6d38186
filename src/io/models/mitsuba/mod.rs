//! Mitsuba's XML scenes, as Sionna uses them.

mod bsdf;
mod description;
mod element;
pub(super) mod light;
#[cfg(test)]
mod tests;
mod transform;

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result, bail};
use glam::DVec3;
use rayon::prelude::*;

use crate::model::mesh::{Face, Mesh, Surface, check_triangle_count};
use bsdf::Bsdf;
use description::{Description, Geometry, Shape};

pub(super) fn read(path: &Path) -> Result<Mesh> {
    let description = Description::read(path)?;

    // Groups that nothing places are not opened.
    let mut used = Vec::new();
    let mut seen = HashSet::new();
    for instance in &description.instances {
        let id = instance.group.as_str();
        let Some(shapes) = description.groups.get(id) else {
            bail!("{}: no shapegroup has the id `{id}`", instance.place);
        };
        if seen.insert(id) {
            used.push((id, shapes));
        }
    }
    let grouped = used.iter().flat_map(|(_, shapes)| *shapes);
    let meshes = load(description.shapes.iter().chain(grouped))?;

    // Count first: a small file can instance its way to any size.
    let size = |shapes: &[Shape]| {
        let sizes = shapes.iter().map(|shape| meshes.get(shape).faces.len());
        sizes.fold(0, usize::saturating_add)
    };
    let sizes: HashMap<_, _> = used.iter().map(|&(id, shapes)| (id, size(shapes))).collect();
    let total = description.instances.iter().map(|instance| sizes[instance.group.as_str()]);
    let total = total.fold(size(&description.shapes), usize::saturating_add);
    check_triangle_count(total).with_context(|| path.display().to_string())?;

    let mut scene = Mesh::default();
    place(&description.shapes, &description, &meshes, &mut scene)?;
    let mut groups = HashMap::new();
    for (id, shapes) in used {
        let start = scene.faces.len();
        place(shapes, &description, &meshes, &mut scene)?;
        groups.insert(id, scene.faces.split_off(start));
    }
    for instance in &description.instances {
        let faces = groups[instance.group.as_str()].iter().copied();
        scene.add_instance(faces, &instance.to_world).with_context(|| instance.place.to_string())?;
    }
    let of_meshes = meshes.loaded.iter().flat_map(|mesh| &mesh.warnings);
    scene.warnings = description.warnings.iter().chain(of_meshes).cloned().collect();
    scene.warnings.dedup();
    Ok(scene)
}

/// Each distinct geometry, read once.
struct Meshes<'a> {
    indices: HashMap<&'a Geometry, usize>,
    loaded: Vec<Mesh>,
}

impl Meshes<'_> {
    fn get(&self, shape: &Shape) -> &Mesh {
        &self.loaded[self.indices[&shape.geometry]]
    }
}

fn load<'a>(shapes: impl Iterator<Item = &'a Shape>) -> Result<Meshes<'a>> {
    let mut indices = HashMap::new();
    let mut distinct = Vec::new();
    for shape in shapes {
        indices.entry(&shape.geometry).or_insert_with(|| {
            distinct.push(shape);
            distinct.len() - 1
        });
    }
    let triangles = AtomicUsize::new(0);
    let read = |shape: &&Shape| {
        check_triangle_count(triangles.load(Ordering::Relaxed))?;
        let mesh = match &shape.geometry {
            Geometry::File(format, path) => format.read(path)?,
            Geometry::Rectangle => from_quads([square(DVec3::X, DVec3::Y, 0.0)])?,
            Geometry::Cube => from_quads((0..3).flat_map(|axis| {
                let (u, v) = (DVec3::AXES[axis], DVec3::AXES[(axis + 1) % 3]);
                [square(u, v, 1.0), square(v, u, 1.0)]
            }))?,
        };
        triangles.fetch_add(mesh.faces.len(), Ordering::Relaxed);
        Ok(mesh)
    };
    // Keeping every result makes the fault reported the first in the file, on any thread count.
    let results: Vec<Result<Mesh>> = distinct.par_iter().map(read).collect();
    let placed = results.into_iter().zip(distinct);
    let loaded = placed.map(|(mesh, shape)| mesh.with_context(|| shape.place.to_string()));
    Ok(Meshes { indices, loaded: loaded.collect::<Result<_>>()? })
}

/// From -1 to 1 along `u` and `v`, facing their cross product and `offset` along it.
fn square(u: DVec3, v: DVec3, offset: f64) -> [DVec3; 4] {
    [-u - v, u - v, u + v, v - u].map(|corner| corner + offset * u.cross(v))
}

fn from_quads(quads: impl IntoIterator<Item = [DVec3; 4]>) -> Result<Mesh> {
    let mut mesh = Mesh::default();
    let surface = mesh.add_surface(Surface::default());
    for quad in quads {
        mesh.add_polygon(&quad, surface)?;
    }
    Ok(mesh)
}

fn place(shapes: &[Shape], description: &Description, meshes: &Meshes, scene: &mut Mesh) -> Result<()> {
    for shape in shapes {
        let mesh = meshes.get(shape);
        let first = scene.surfaces.len() as u32;
        match &shape.bsdf {
            Some(bsdf) => {
                let surface = follow(bsdf, description).with_context(|| shape.place.to_string())?;
                scene.surfaces.push(surface.clone());
            }
            None => scene.surfaces.extend_from_slice(&mesh.surfaces),
        }
        let faces = mesh.faces.iter().map(|&face| Face {
            surface: first + if shape.bsdf.is_some() { 0 } else { face.surface },
            ..face
        });
        scene.add_instance(faces, &shape.to_world).with_context(|| shape.place.to_string())?;
    }
    Ok(())
}

fn follow<'a>(mut bsdf: &'a Bsdf, description: &'a Description) -> Result<&'a Surface> {
    // A longer chain than there are materials must have met one twice.
    for _ in 0..description.bsdfs.len() + 2 {
        bsdf = match bsdf {
            Bsdf::Surface(surface) => return Ok(surface),
            Bsdf::Reference(id) => {
                description.bsdfs.get(id).with_context(|| format!("no bsdf has the id `{id}`"))?
            }
        };
    }
    bail!("the shape's bsdf refers to itself")
}
