//! glTF 2.0, as JSON or GLB. Coordinates stay as the file has them, with y up.

mod accessor;
mod buffers;
mod document;
pub(super) mod light;
mod materials;
mod nodes;
mod pose;
mod size;
mod source;
#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::DVec3;
use gltf::mesh::Mode;
use gltf::{Primitive, Semantic};

use crate::io::text;
use crate::model::mesh::{Face, Mesh, Surface, check_triangle_count, check_vertex};
use accessor::Data;
use nodes::Copies;
use pose::Pose;
pub(super) use size::check_head;

pub(super) fn parse(bytes: &[u8], folder: &Path) -> Result<Mesh> {
    let (json, binary) = buffers::split(bytes)?;
    let json = text::decode(&json);
    let json = json.trim_end_matches('\0');
    let document = &document::parse(json)?;
    size::check(document, json)?;
    let data = Data { document, buffers: buffers::load(document, binary, folder)? };
    let placements = nodes::flatten(document, json)?;
    let with_meshes = || placements.iter().filter_map(|placement| Some((placement, placement.node.mesh()?)));

    let total = check_size(&data, &placements)?;

    let mut mesh = Mesh::default();
    for name in document.extensions_required().filter(|name| name.starts_with("KHR_technique")) {
        mesh.warn(&format!("the shaders of {name} are left out"));
    }
    for material in document.materials() {
        let name = material.name().filter(|name| !name.is_empty());
        mesh.add_surface(name.map_or_else(Surface::default, Surface::named));
    }
    // Primitives with no material use the entry after the file's own.
    mesh.add_surface(Surface::default());
    mesh.faces.reserve_exact(total);
    for (placement, shape) in with_meshes() {
        let copies = Copies::of(&placement.node, &data)?;
        let pose = Pose::of(placement, &placements, &data)?;
        let mut faces = Vec::new();
        for primitive in shape.primitives() {
            match Topology::of(&primitive) {
                Some(topology) => read_primitive(&data, &primitive, &pose, topology, &mut faces)
                    .with_context(|| format!("mesh {}, primitive {}", shape.index(), primitive.index()))?,
                None => mesh.warn("points and lines have no surface, and are left out"),
            }
        }
        for copy in (0..copies.count).take_while(|_| !faces.is_empty()) {
            mesh.add_instance(faces.iter().copied(), &(pose.to_world * copies.transform(copy)))
                .with_context(|| format!("node {}", placement.node.index()))?;
        }
    }
    Ok(mesh)
}

/// Counts the triangles before any is read: a small file can instance its way to any size.
fn check_size(data: &Data, placements: &[nodes::Placement]) -> Result<usize> {
    let sizes: Vec<_> = data.document.meshes().map(|shape| count_triangles(&shape)).collect();
    let mut total = 0usize;
    for node in placements.iter().map(|placement| &placement.node) {
        let Some(size) = node.mesh().map(|shape| sizes[shape.index()]) else { continue };
        total = total.saturating_add(size.saturating_mul(Copies::of(node, data)?.count));
        check_triangle_count(total.max(size))?;
    }
    Ok(total)
}

#[derive(Clone, Copy, PartialEq)]
enum Topology {
    List,
    Strip,
    Fan,
}

impl Topology {
    /// None for points and lines.
    fn of(primitive: &Primitive) -> Option<Self> {
        match primitive.mode() {
            Mode::Points | Mode::Lines | Mode::LineLoop | Mode::LineStrip => None,
            Mode::Triangles => Some(Self::List),
            Mode::TriangleStrip => Some(Self::Strip),
            Mode::TriangleFan => Some(Self::Fan),
        }
    }

    fn triangles(self, corners: usize) -> usize {
        match self {
            Self::List => corners / 3,
            Self::Strip | Self::Fan => corners.saturating_sub(2),
        }
    }

    fn corners(self, triangle: usize) -> [usize; 3] {
        let (i, odd) = (triangle, triangle % 2);
        match self {
            Self::List => [3 * i, 3 * i + 1, 3 * i + 2],
            Self::Strip => [i, i + 1 + odd, i + 2 - odd],
            Self::Fan => [i + 1, i + 2, 0],
        }
    }
}

fn count_triangles(shape: &gltf::Mesh) -> usize {
    let triangles = |primitive: Primitive| {
        let corners = primitive.indices().or_else(|| primitive.get(&Semantic::Positions))?;
        Some(Topology::of(&primitive)?.triangles(corners.count()))
    };
    shape.primitives().filter_map(triangles).fold(0, usize::saturating_add)
}

fn read_primitive(
    data: &Data,
    primitive: &Primitive,
    pose: &Pose,
    topology: Topology,
    faces: &mut Vec<Face>,
) -> Result<()> {
    let surface = primitive.material().index().unwrap_or(data.document.materials().len()) as u32;
    let positions = pose.vectors(data, primitive, &Semantic::Positions)?.context("it has no positions")?;
    let indices = primitive.indices().map(|indices| data.accessor::<1>(indices.index())).transpose()?;
    let count = indices.as_ref().map_or(positions.count(), |indices| indices.count);
    ensure!(
        topology != Topology::List || count.is_multiple_of(3),
        "{count} corners do not make whole triangles"
    );
    let vertex = |corner: usize| -> Result<DVec3> {
        let index = indices.as_ref().map_or(corner as f64, |indices| indices.get(corner)[0]);
        ensure!(
            (0.0..positions.count() as f64).contains(&index),
            "vertex {index} does not exist: there are {}",
            positions.count()
        );
        positions.get(index as usize).and_then(check_vertex).with_context(|| format!("vertex {index}"))
    };
    for triangle in 0..topology.triangles(count) {
        let [a, b, c] = topology.corners(triangle).map(vertex);
        faces.push(Face { corners: [a?, b?, c?], surface });
    }
    Ok(())
}
