//! A glTF file's meshes, cameras and lights, for a scene of light.

use std::f64::consts::PI;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DVec2, DVec3, Vec3};
use gltf::camera::Projection;
use gltf::khr_lights_punctual::Kind;
use gltf::{Node, Primitive, Semantic};

use super::accessor::Data;
use super::materials::{Mapping, Palette};
use super::nodes::Copies;
use super::{Topology, buffers, check_size, document, nodes, read_primitive};
use crate::io::text;
use crate::model::optics::{Camera, Colour, Emitter, Light, LightKind, Model, Shading};

/// The extensions that change how a model looks and are read, in whole or in part.
const READ: [&str; 10] = [
    "EXT_mesh_gpu_instancing",
    "KHR_lights_punctual",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_transmission",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

const COLUMNS: f64 = 640.0;

/// `name` is the file's, for messages.
pub(in crate::io::models) fn parse(bytes: &[u8], folder: &Path, name: &str) -> Result<Model> {
    let (json, binary) = buffers::split(bytes)?;
    let json = text::decode(&json);
    let json = json.trim_end_matches('\0');
    let document = &document::parse(json)?;
    let data = Data { document, buffers: buffers::load(document, binary, folder)? };
    let placements = nodes::flatten(document, json)?;
    check_size(&data, &placements)?;

    let mut model = Model::default();
    for extension in document.extensions_used().filter(|extension| !READ.contains(extension)) {
        model.warn(format!("the extension {extension} is not supported, and is left out"));
    }
    let mappings = Palette::new(&data, folder, name).read_all(&mut model)?;
    for placement in &placements {
        let (node, to_world) = (&placement.node, &placement.to_world);
        let mut place = || {
            place_mesh(&data, node, to_world, &mappings, &mut model)?;
            model.append(devices(node, name)?.transformed(to_world)?)
        };
        place().with_context(|| format!("node {}", node.index()))?;
    }
    ensure!(!model.triangles.is_empty(), "the model has no triangles");
    model.warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
    Ok(model)
}

fn place_mesh(
    data: &Data,
    node: &Node,
    to_world: &DAffine3,
    mappings: &[Mapping],
    model: &mut Model,
) -> Result<()> {
    let Some(mesh) = node.mesh() else { return Ok(()) };
    let mut part = Model::default();
    for primitive in mesh.primitives() {
        if primitive.get(&Semantic::Colors(0)).is_some() {
            model.warn("vertex colours are not supported, and are left out".into());
        }
        match Topology::of(&primitive) {
            Some(topology) => add_primitive(data, &primitive, topology, mappings, &mut part)
                .with_context(|| format!("mesh {}, primitive {}", mesh.index(), primitive.index()))?,
            None => model.warn("points and lines have no surface, and are left out".into()),
        }
    }
    let copies = Copies::of(node, data)?;
    for copy in (0..copies.count).take_while(|_| !part.triangles.is_empty()) {
        let placed = part.clone().transformed(&(*to_world * copies.transform(copy)))?;
        model.triangles.extend(placed.triangles);
        model.shading.extend(placed.shading);
    }
    Ok(())
}

fn add_primitive(
    data: &Data,
    primitive: &Primitive,
    topology: Topology,
    mappings: &[Mapping],
    part: &mut Model,
) -> Result<()> {
    let mut faces = Vec::new();
    read_primitive(data, primitive, topology, &mut faces)?;
    let mapping = &mappings[primitive.material().index().unwrap_or(mappings.len() - 1)];
    let indices = primitive.indices().map(|indices| data.accessor::<1>(indices.index())).transpose()?;
    let normals =
        primitive.get(&Semantic::Normals).map(|normals| data.accessor::<3>(normals.index())).transpose()?;
    let uvs = primitive
        .get(&Semantic::TexCoords(mapping.set))
        .map(|uvs| data.accessor::<2>(uvs.index()))
        .transpose()?;
    let count = normals.iter().map(|normals| normals.count).chain(uvs.iter().map(|uvs| uvs.count)).min();
    for (triangle, face) in faces.iter().enumerate() {
        let vertices = topology
            .corners(triangle)
            .map(|corner| indices.as_ref().map_or(corner, |indices| indices.get(corner)[0] as usize));
        ensure!(
            count.is_none_or(|count| vertices.iter().all(|&vertex| vertex < count)),
            "it has fewer normals or texture coordinates than positions"
        );
        let mut shading = Shading::default();
        if let Some(normals) = &normals {
            shading.normals =
                vertices.map(|vertex| DVec3::from(normals.get(vertex)).normalize_or_zero().as_vec3());
        }
        if let Some(uvs) = &uvs {
            shading.uvs = vertices
                .map(|vertex| mapping.transform.transform_point2(DVec2::from(uvs.get(vertex)).as_vec2()));
            ensure!(shading.uvs.iter().all(|uv| uv.is_finite()), "a texture coordinate is not finite");
        }
        part.triangles.push(crate::model::Triangle { corners: face.corners, material: face.surface });
        part.shading.push(shading);
    }
    Ok(())
}

/// A node's camera and light, which both look along −z.
fn devices(node: &Node, file: &str) -> Result<Model> {
    let mut model = Model::default();
    match node.camera().as_ref().map(gltf::Camera::projection) {
        Some(Projection::Perspective(lens)) => {
            let (height, aspect) = (f64::from(lens.yfov()), lens.aspect_ratio().map_or(4.0 / 3.0, f64::from));
            ensure!(
                (1e-5..3.13).contains(&height) && (0.1..=10.0).contains(&aspect),
                "its camera's `yfov` or `aspectRatio` is out of range"
            );
            model.camera = Camera::new(
                DVec3::ZERO,
                DVec3::NEG_Z,
                DVec3::Y,
                2.0 * (aspect * (0.5 * height).tan()).atan(),
            );
            model.resolution = Some([COLUMNS, COLUMNS / aspect].map(|count| count.round() as u32));
        }
        Some(Projection::Orthographic(_)) => {
            model.warn("orthographic cameras are not supported, and are left out".into())
        }
        None => {}
    }
    if let Some(light) = node.light() {
        let kind = match light.kind() {
            Kind::Directional => LightKind::Sun { spread: 0.0 },
            Kind::Point => LightKind::Spot { inner: PI, outer: PI },
            Kind::Spot { inner_cone_angle, outer_cone_angle } => {
                let outer = f64::from(outer_cone_angle).clamp(1e-5, PI);
                LightKind::Spot { inner: f64::from(inner_cone_angle).clamp(0.0, outer), outer }
            }
        };
        let rgb = Vec3::from(light.color()) * light.intensity();
        ensure!(
            rgb.min_element() >= 0.0 && rgb.max_element() <= 1e12,
            "its light's strength is out of range"
        );
        let emitter = Emitter {
            name: format!("light {} of {file}", light.index()),
            colour: Colour::from(rgb).glowing(),
            line: None,
        };
        model.lights.push(Light::new(emitter, kind, DVec3::ZERO, DVec3::NEG_Z));
    }
    Ok(model)
}
