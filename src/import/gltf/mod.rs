//! glTF 2.0, as JSON or GLB. Coordinates stay as the file has them, with y up.

mod accessor;
mod buffers;
mod nodes;
mod schema;
#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use glam::DVec3;

use super::mesh::{Face, Mesh, Surface, check_triangle_count, check_vertex};
use super::text;
use accessor::Data;
use nodes::Copies;
use schema::{Document, Preamble, Primitive, item};

/// Prefixes of the extensions that are read, or that change only how a model looks.
const ACCEPTED_EXTENSIONS: [&str; 6] = [
    "EXT_mesh_gpu_instancing",
    "KHR_mesh_quantization",
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
    "KHR_lights_",
];

pub(super) fn parse(bytes: &[u8], folder: &Path) -> Result<Mesh> {
    let (json, binary) = buffers::split(bytes)?;
    let document = &parse_json(&text::decode(json))?;
    let buffers = buffers::load(&document.buffers, binary, folder)?;
    let data = Data { document, buffers };
    let placements = nodes::flatten(document)?;

    // Count first: a small file can instance its way to any size.
    let mut sizes = vec![None; document.meshes.len()];
    let mut total = 0usize;
    for placement in &placements {
        let index = placement.mesh;
        let primitives = &item(&document.meshes, index, "mesh")?.primitives;
        let size = match sizes[index] {
            Some(size) => size,
            None => *sizes[index]
                .insert(count_triangles(document, primitives).with_context(|| format!("mesh {index}"))?),
        };
        total = total.saturating_add(size.saturating_mul(Copies::of(placement.node, &data)?.count));
        check_triangle_count(total.max(size))?;
    }

    let mut mesh = Mesh::default();
    for material in &document.materials {
        let name = material.name.as_deref().filter(|name| !name.is_empty());
        mesh.add_surface(name.map_or_else(Surface::default, Surface::named));
    }
    // Primitives with no material use the entry after the file's own.
    mesh.add_surface(Surface::default());
    mesh.faces.reserve_exact(total);
    for placement in &placements {
        let copies = Copies::of(placement.node, &data)?;
        let mut faces = Vec::new();
        for (index, primitive) in document.meshes[placement.mesh].primitives.iter().enumerate() {
            match Topology::of(primitive)? {
                Some(topology) => read_primitive(&data, primitive, topology, &mut faces)
                    .with_context(|| format!("mesh {}, primitive {index}", placement.mesh))?,
                None => mesh.warn("points and lines have no surface, and are left out"),
            }
        }
        for copy in (0..copies.count).take_while(|_| !faces.is_empty()) {
            mesh.add_instance(faces.iter().copied(), &(placement.to_world * copies.transform(copy)))
                .with_context(|| format!("node {}", placement.node))?;
        }
    }
    Ok(mesh)
}

/// The version and extensions come first, as they explain why the rest may not parse.
fn parse_json(json: &str) -> Result<Document> {
    let json = json.trim_end_matches('\0');
    let mut preamble: Preamble = serde_json::from_str(json).context("not valid glTF")?;
    let version = preamble.asset.version;
    ensure!(version.starts_with('2'), "glTF {version} is not supported; export glTF 2.0");
    let unsupported = &mut preamble.extensions_required;
    unsupported.retain(|name| !ACCEPTED_EXTENSIONS.iter().any(|prefix| name.starts_with(prefix)));
    ensure!(
        unsupported.is_empty(),
        "the model requires {}, which is not supported; export it without that extension",
        unsupported.join(" and ")
    );
    serde_json::from_str(json).context("not valid glTF")
}

#[derive(Clone, Copy, PartialEq)]
enum Topology {
    List,
    Strip,
    Fan,
}

impl Topology {
    /// None for points and lines.
    fn of(primitive: &Primitive) -> Result<Option<Self>> {
        Ok(match primitive.mode {
            Some(0..=3) => None,
            Some(4) | None => Some(Self::List),
            Some(5) => Some(Self::Strip),
            Some(6) => Some(Self::Fan),
            Some(mode) => bail!("{mode} is not a primitive mode"),
        })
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

fn count_triangles(document: &Document, primitives: &[Primitive]) -> Result<usize> {
    primitives.iter().try_fold(0usize, |sum, primitive| {
        let corners = primitive.indices.unwrap_or(primitive.attributes.position);
        let corners = item(&document.accessors, corners, "accessor")?.count;
        let topology = Topology::of(primitive)?;
        Ok(sum.saturating_add(topology.map_or(0, |topology| topology.triangles(corners))))
    })
}

fn read_primitive(
    data: &Data,
    primitive: &Primitive,
    topology: Topology,
    faces: &mut Vec<Face>,
) -> Result<()> {
    let materials = &data.document.materials;
    if let Some(index) = primitive.material {
        item(materials, index, "material")?;
    }
    let surface = primitive.material.unwrap_or(materials.len()) as u32;
    let positions = data.accessor::<3>(primitive.attributes.position)?;
    let indices = primitive.indices.map(|index| data.accessor::<1>(index)).transpose()?;
    let count = indices.as_ref().map_or(positions.count, |indices| indices.count);
    ensure!(
        topology != Topology::List || count.is_multiple_of(3),
        "{count} corners do not make whole triangles"
    );
    let vertex = |corner: usize| -> Result<DVec3> {
        let index = indices.as_ref().map_or(corner as f64, |indices| indices.get(corner)[0]);
        ensure!(
            (0.0..positions.count as f64).contains(&index),
            "vertex {index} does not exist: there are {}",
            positions.count
        );
        check_vertex(positions.get(index as usize).into()).with_context(|| format!("vertex {index}"))
    };
    for triangle in 0..topology.triangles(count) {
        let [a, b, c] = topology.corners(triangle).map(vertex);
        faces.push(Face { corners: [a?, b?, c?], surface });
    }
    Ok(())
}
