//! The node hierarchy, flattened to a list of placed nodes.

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};
use gltf::{Document, Node};
use serde::Deserialize;

use super::accessor::{Accessor, Data};
use super::document::item;

/// A node of the default scene.
pub(super) struct Placement<'a> {
    pub node: Node<'a>,
    pub to_world: DAffine3,
}

/// The nodes' transforms, read again from the JSON: the crate rounds them to f32, which moves a
/// model at map coordinates by up to a quarter of a metre.
#[derive(Deserialize)]
struct Transforms {
    #[serde(default)]
    nodes: Vec<Transform>,
}

#[derive(Deserialize)]
struct Transform {
    matrix: Option<[f64; 16]>,
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
}

/// Every node of the default scene, parents first. `json` is the text of `document`.
pub(super) fn flatten<'a>(document: &'a Document, json: &str) -> Result<Vec<Placement<'a>>> {
    let transforms: Transforms = serde_json::from_str(json).context("not valid glTF")?;
    // A stack of our own, as a file may nest deeper than the thread's would allow.
    let mut pending: Vec<_> = roots(document).into_iter().rev().map(|n| (n, DAffine3::IDENTITY)).collect();
    let mut seen = vec![false; document.nodes().len()];
    let mut placements = Vec::new();
    while let Some((node, parent)) = pending.pop() {
        let index = node.index();
        ensure!(!seen[index], "node {index} has two parents, or is its own ancestor");
        seen[index] = true;
        let to_world = parent * local_transform(item(&transforms.nodes, index, "node")?);
        let first_child = pending.len();
        pending.extend(node.children().map(|child| (child, to_world)));
        pending[first_child..].reverse();
        placements.push(Placement { node, to_world });
    }
    Ok(placements)
}

fn roots(document: &Document) -> Vec<Node<'_>> {
    if let Some(scene) = document.default_scene().or_else(|| document.scenes().next()) {
        return scene.nodes().collect();
    }
    let children = document.nodes().flat_map(|node| node.children());
    let children: std::collections::HashSet<_> = children.map(|child| child.index()).collect();
    document.nodes().filter(|node| !children.contains(&node.index())).collect()
}

fn local_transform(node: &Transform) -> DAffine3 {
    match &node.matrix {
        Some(columns) => DAffine3::from_mat4(DMat4::from_cols_array(columns)),
        None => compose(node.translation, node.rotation, node.scale),
    }
}

fn compose(translation: Option<[f64; 3]>, rotation: Option<[f64; 4]>, scale: Option<[f64; 3]>) -> DAffine3 {
    // Files hold quaternions to a few digits, and one that is not of unit length also scales.
    let rotation = rotation.and_then(|xyzw| DVec4::from(xyzw).try_normalize());
    DAffine3::from_scale_rotation_translation(
        scale.map_or(DVec3::ONE, DVec3::from),
        rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4),
        translation.map_or(DVec3::ZERO, DVec3::from),
    )
}

/// The copies of a node's mesh: one, unless it uses EXT_mesh_gpu_instancing.
pub(super) struct Copies<'a> {
    pub count: usize,
    translations: Option<Accessor<'a, 3>>,
    rotations: Option<Accessor<'a, 4>>,
    scales: Option<Accessor<'a, 3>>,
}

impl<'a> Copies<'a> {
    pub fn of(node: &Node, data: &'a Data) -> Result<Self> {
        let instancing = node.extension_value("EXT_mesh_gpu_instancing");
        // Anything but an index is reported as an accessor that does not exist.
        let attribute = |name: &str| {
            let index = instancing?.get("attributes")?.get(name)?;
            Some(index.as_u64().map_or(usize::MAX, |index| index as usize))
        };
        let open = || {
            let translations = attribute("TRANSLATION").map(|i| data.accessor(i)).transpose()?;
            let rotations = attribute("ROTATION").map(|i| data.accessor(i)).transpose()?;
            let scales = attribute("SCALE").map(|i| data.accessor(i)).transpose()?;
            let counts = [
                translations.as_ref().map(|a| a.count),
                rotations.as_ref().map(|a| a.count),
                scales.as_ref().map(|a| a.count),
            ];
            let mut counts = counts.into_iter().flatten();
            let count = counts.next().unwrap_or(1);
            ensure!(counts.all(|other| other == count), "its instance attributes differ in length");
            Ok(Self { count, translations, rotations, scales })
        };
        open().with_context(|| format!("node {}", node.index()))
    }

    pub fn transform(&self, index: usize) -> DAffine3 {
        compose(
            self.translations.as_ref().map(|a| a.get(index)),
            self.rotations.as_ref().map(|a| a.get(index)),
            self.scales.as_ref().map(|a| a.get(index)),
        )
    }
}
