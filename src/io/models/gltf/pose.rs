//! A mesh at rest: with its morph targets at their default weights, and its skin on its joints.

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DMat4, DVec3};
use gltf::{Primitive, Semantic};

use super::accessor::{Accessor, Data};
use super::nodes::Placement;

pub(super) struct Pose {
    /// Where the posed mesh goes. A skin's joints have put it in place already.
    pub to_world: DAffine3,
    weights: Vec<f32>,
    joints: Vec<DMat4>,
}

impl Pose {
    pub fn of(placement: &Placement, placements: &[Placement], data: &Data) -> Result<Self> {
        let node = &placement.node;
        let weights = node.weights().or_else(|| node.mesh()?.weights()).unwrap_or_default().to_vec();
        let Some(skin) = node.skin() else {
            return Ok(Self { to_world: placement.to_world, weights, joints: Vec::new() });
        };
        let mut placed = vec![None; data.document.nodes().len()];
        placements.iter().for_each(|own| placed[own.node.index()] = Some(DMat4::from(own.to_world)));
        let binds =
            skin.inverse_bind_matrices().map(|binds| data.accessor::<16>(binds.index())).transpose()?;
        let joint = |(index, joint): (usize, gltf::Node)| {
            let to_world = placed[joint.index()]
                .with_context(|| format!("its joint, node {}, is not in the scene", joint.index()))?;
            let Some(binds) = &binds else { return Ok(to_world) };
            ensure!(index < binds.count, "it has fewer inverse bind matrices than joints");
            Ok(to_world * DMat4::from_cols_array(&binds.get(index)))
        };
        let joints: Result<_> = skin.joints().enumerate().map(joint).collect();
        Ok(Self {
            to_world: DAffine3::IDENTITY,
            weights,
            joints: joints.with_context(|| format!("skin {}", skin.index()))?,
        })
    }

    /// Whether it leaves the vertices as they are.
    pub fn is_rigid(&self) -> bool {
        self.joints.is_empty() && self.weights.iter().all(|&weight| weight == 0.0)
    }

    /// A primitive's positions or normals, if it has them.
    pub fn vectors<'a>(
        &'a self,
        data: &'a Data,
        primitive: &Primitive,
        kind: &Semantic,
    ) -> Result<Option<Vectors<'a>>> {
        let Some(rest) = primitive.get(kind) else { return Ok(None) };
        let (rest, is_normal) = (data.accessor(rest.index())?, *kind == Semantic::Normals);
        let mut vectors =
            Vectors { rest, is_normal, targets: Vec::new(), influences: Vec::new(), joints: &self.joints };
        for (target, &weight) in
            primitive.morph_targets().zip(&self.weights).filter(|(_, weight)| **weight != 0.0)
        {
            if let Some(offsets) = if is_normal { target.normals() } else { target.positions() } {
                vectors.targets.push((weight.into(), data.accessor(offsets.index())?));
            }
        }
        let influence =
            |set| primitive.get(&Semantic::Joints(set)).zip(primitive.get(&Semantic::Weights(set)));
        for (joints, weights) in (0..).map_while(influence).filter(|_| !self.joints.is_empty()) {
            vectors.influences.push([data.accessor(joints.index())?, data.accessor(weights.index())?]);
        }
        ensure!(
            self.joints.is_empty() || !vectors.influences.is_empty(),
            "it has a skin, but no joints and weights"
        );
        let of_skin = vectors.influences.iter().flatten().map(|own| own.count);
        ensure!(
            vectors
                .targets
                .iter()
                .map(|target| target.1.count)
                .chain(of_skin)
                .all(|count| count >= vectors.count()),
            "it has fewer morphed vertices, joints or weights than positions"
        );
        Ok(Some(vectors))
    }
}

pub(super) struct Vectors<'a> {
    rest: Accessor<'a, 3>,
    is_normal: bool,
    targets: Vec<(f64, Accessor<'a, 3>)>,
    /// Each set's joints and their weights.
    influences: Vec<[Accessor<'a, 4>; 2]>,
    joints: &'a [DMat4],
}

impl Vectors<'_> {
    pub fn count(&self) -> usize {
        self.rest.count
    }

    /// `vertex` must be below the count.
    pub fn get(&self, vertex: usize) -> Result<DVec3> {
        let offsets = self.targets.iter().map(|(weight, offsets)| weight * DVec3::from(offsets.get(vertex)));
        let vector = offsets.fold(DVec3::from(self.rest.get(vertex)), |sum, offset| sum + offset);
        if self.influences.is_empty() {
            return Ok(vector);
        }
        let (mut blend, mut total) = (DMat4::ZERO, 0.0);
        for [joints, weights] in &self.influences {
            for (joint, weight) in
                joints.get(vertex).into_iter().zip(weights.get(vertex)).filter(|own| own.1 != 0.0)
            {
                let count = self.joints.len();
                let matrix = self.joints.get(joint as usize);
                blend += *matrix
                    .with_context(|| format!("joint {joint} does not exist: there are {count}"))?
                    * weight;
                total += weight;
            }
        }
        ensure!(total > 0.0, "its joints have no weight");
        // Rounded weights do not quite sum to 1, which would move a vertex that is far from the origin.
        let blend = DAffine3::from_mat4(blend / total);
        Ok(if self.is_normal {
            blend.matrix3.inverse().transpose() * vector
        } else {
            blend.transform_point3(vector)
        })
    }
}
