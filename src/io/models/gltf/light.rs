//! A glTF file's meshes, cameras and lights, for a scene of light.

use std::f64::consts::PI;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::{DVec2, DVec3, DVec4, Vec3, Vec4Swizzles};
use gltf::camera::Projection;
use gltf::khr_lights_punctual::Kind;
use gltf::{Node, Primitive, Semantic};

use super::accessor::Data;
use super::materials::{Mapping, Palette};
use super::nodes::Copies;
use super::pose::Pose;
use super::source::Source;
use super::{Topology, buffers, check_size, document, nodes, read_primitive};
use crate::io::text;
use crate::model::optics::{Camera, Colour, Emitter, Light, LightKind, Model, Shading};
use crate::physics::bsdf::BACK_UNSEEN;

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

    let (mut model, source) = (Model::default(), Source::parse(json)?);
    model.warnings.extend(source.warnings(document));
    let mappings = Palette::new(&data, folder, name).read_all(&source, &mut model)?;
    let mut depths = None;
    for placement in &placements {
        let node = &placement.node;
        let mut place = || {
            place_mesh(&data, node, &Pose::of(placement, &placements, &data)?, &mappings, &mut model)?;
            model.append(devices(node, name)?.transformed(&placement.to_world)?)
        };
        place().with_context(|| format!("node {}", node.index()))?;
        if let Some(Projection::Perspective(lens)) = node.camera().as_ref().map(gltf::Camera::projection) {
            depths.get_or_insert([lens.znear(), lens.zfar().unwrap_or(f32::INFINITY)].map(f64::from));
        }
    }
    ensure!(!model.triangles.is_empty(), "the model has no triangles");
    if depths.is_some_and(|depths| model.clip(depths)) {
        model.warn("`zfar` is not supported, so what lies beyond it is shown too".into());
    }
    if model.camera.is_none() {
        // A camera of our choosing might face only backs, and then see nothing.
        model.materials.iter_mut().for_each(|material| material.flags &= !BACK_UNSEEN);
    }
    model.warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
    Ok(model)
}

fn place_mesh(data: &Data, node: &Node, pose: &Pose, mappings: &[Mapping], model: &mut Model) -> Result<()> {
    let Some(mesh) = node.mesh() else { return Ok(()) };
    let mut part = Model::default();
    for primitive in mesh.primitives() {
        if primitive.get(&Semantic::Colors(0)).is_some() {
            model.warn("vertex colours are not supported, and are left out".into());
        }
        if primitive.material().index().is_none() {
            model.warn(
                "primitives with no material are matte grey, and not glTF's default of rough metal".into(),
            );
        }
        match Topology::of(&primitive) {
            Some(topology) => add_primitive(data, &primitive, pose, topology, mappings, &mut part)
                .with_context(|| format!("mesh {}, primitive {}", mesh.index(), primitive.index()))?,
            None => model.warn("points and lines have no surface, and are left out".into()),
        }
    }
    std::mem::take(&mut part.warnings).into_iter().for_each(|warning| model.warn(warning));
    let copies = Copies::of(node, data)?;
    for copy in (0..copies.count).take_while(|_| !part.triangles.is_empty()) {
        let placed = part.clone().transformed(&(pose.to_world * copies.transform(copy)))?;
        model.triangles.extend(placed.triangles);
        model.shading.extend(placed.shading);
    }
    Ok(())
}

fn add_primitive(
    data: &Data,
    primitive: &Primitive,
    pose: &Pose,
    topology: Topology,
    mappings: &[Mapping],
    part: &mut Model,
) -> Result<()> {
    let mut faces = Vec::new();
    read_primitive(data, primitive, pose, topology, &mut faces)?;
    let mapping = &mappings[primitive.material().index().unwrap_or(mappings.len() - 1)];
    let indices = primitive.indices().map(|indices| data.accessor::<1>(indices.index())).transpose()?;
    let normals = pose.vectors(data, primitive, &Semantic::Normals)?;
    let tangents = primitive.get(&Semantic::Tangents).filter(|_| mapping.has_normals && pose.is_rigid());
    let tangents = tangents.map(|tangents| data.accessor::<4>(tangents.index())).transpose()?;
    let uvs = primitive
        .get(&Semantic::TexCoords(mapping.set))
        .map(|uvs| data.accessor::<2>(uvs.index()))
        .transpose()?;
    let counts = [
        normals.as_ref().map(|own| own.count()),
        uvs.as_ref().map(|own| own.count),
        tangents.as_ref().map(|own| own.count),
    ];
    let (count, mut astray) = (counts.into_iter().flatten().min(), 0);
    for (triangle, face) in faces.iter().enumerate() {
        let vertices = topology
            .corners(triangle)
            .map(|corner| indices.as_ref().map_or(corner, |indices| indices.get(corner)[0] as usize));
        ensure!(
            count.is_none_or(|count| vertices.iter().all(|&vertex| vertex < count)),
            "it has fewer normals, tangents or texture coordinates than positions"
        );
        let mut shading = Shading::default();
        if let Some(normals) = &normals {
            for (normal, vertex) in shading.normals.iter_mut().zip(vertices) {
                *normal = normals.get(vertex)?.normalize_or_zero().as_vec3();
            }
        }
        if let Some(uvs) = &uvs {
            shading.uvs = vertices
                .map(|vertex| mapping.transform.transform_point2(DVec2::from(uvs.get(vertex)).as_vec2()));
            ensure!(shading.uvs.iter().all(|uv| uv.is_finite()), "a texture coordinate is not finite");
        }
        if let Some(tangents) = &tangents {
            astray += usize::from(strays(tangents.get(vertices[0]).into(), face.corners, &shading));
        }
        part.triangles.push(crate::model::Triangle { corners: face.corners, material: face.surface });
        part.shading.push(shading);
    }
    // A few always do, at seams and poles.
    if astray > faces.len() / 10 {
        part.warn(
            "tangents that do not follow the texture coordinates are not supported, and are left out".into(),
        );
    }
    Ok(())
}

/// Whether a file's tangent is over 25° from the one that shading takes, along u, or has the other hand.
fn strays(tangent: DVec4, [a, b, c]: [DVec3; 3], shading: &Shading) -> bool {
    let [first, second] = [1, 2].map(|corner| (shading.uvs[corner] - shading.uvs[0]).as_dvec2());
    let handed = first.perp_dot(second).signum();
    let along_u = (handed * (second.y * (b - a) - first.y * (c - a))).try_normalize();
    // Green points against v.
    along_u.is_some_and(|along_u| along_u.dot(tangent.xyz()) < 0.9 || handed * tangent.w > 0.0)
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
        if light.range().is_some() {
            model.warn("the `range` of a light is not supported, so it shines at any distance".into());
        }
        let eased = matches!(light.kind(), Kind::Spot { .. });
        model.lights.push(Light { eased, ..Light::new(emitter, kind, DVec3::ZERO, DVec3::NEG_Z) });
    }
    Ok(model)
}
