//! The node hierarchy, flattened to a list of placed meshes.

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};

use super::accessor::{Accessor, Data};
use super::schema::{Document, Node, item};

/// A node that has a mesh.
pub(super) struct Placement {
    pub node: usize,
    pub mesh: usize,
    pub to_world: DAffine3,
}

pub(super) fn flatten(document: &Document) -> Result<Vec<Placement>> {
    let roots = roots(document)?;
    // A stack of our own, as a file may nest deeper than the thread's would allow.
    let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, DAffine3::IDENTITY)).collect();
    let mut seen = vec![false; document.nodes.len()];
    let mut placements = Vec::new();
    while let Some((index, parent)) = pending.pop() {
        let node = item(&document.nodes, index, "node")?;
        ensure!(!seen[index], "node {index} has two parents, or is its own ancestor");
        seen[index] = true;
        let to_world = parent * local_transform(node);
        placements.extend(node.mesh.map(|mesh| Placement { node: index, mesh, to_world }));
        pending.extend(node.children.iter().rev().map(|&child| (child, to_world)));
    }
    Ok(placements)
}

fn roots(document: &Document) -> Result<Vec<usize>> {
    if !document.scenes.is_empty() {
        let scene = item(&document.scenes, document.scene.unwrap_or(0), "scene")?;
        return Ok(scene.nodes.clone());
    }
    let nodes = &document.nodes;
    let children: std::collections::HashSet<_> = nodes.iter().flat_map(|node| &node.children).collect();
    Ok((0..nodes.len()).filter(|index| !children.contains(index)).collect())
}

fn local_transform(node: &Node) -> DAffine3 {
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
    pub fn of(node: usize, data: &'a Data) -> Result<Self> {
        let instancing = data.document.nodes[node].extensions.instancing.as_ref();
        let attribute = |name: &str| instancing.and_then(|i| i.attributes.get(name).copied());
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
        open().with_context(|| format!("node {node}"))
    }

    pub fn transform(&self, index: usize) -> DAffine3 {
        compose(
            self.translations.as_ref().map(|a| a.get(index)),
            self.rotations.as_ref().map(|a| a.get(index)),
            self.scales.as_ref().map(|a| a.get(index)),
        )
    }
}
