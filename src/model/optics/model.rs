//! What a file or a shape brings to a scene of light.

use std::collections::HashMap;
use std::hash::Hash;

use anyhow::{Result, ensure};
use glam::{DAffine3, DVec3, Vec2, Vec3};

use super::{Camera, Light, LightKind, Material};
use crate::model::{MAX_COORDINATE, MAX_TRIANGLES, Triangle};
use crate::physics::bsdf::CIRCULAR;

/// A triangle's corners, beyond their positions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shading {
    /// Zero on a flat triangle.
    pub normals: [Vec3; 3],
    /// v runs down a picture.
    pub uvs: [Vec2; 3],
}

impl Default for Shading {
    fn default() -> Self {
        Self { normals: [Vec3::ZERO; 3], uvs: [Vec2::ZERO, Vec2::X, Vec2::Y] }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    pub triangles: Vec<Triangle>,
    /// One for each triangle.
    pub shading: Vec<Shading>,
    pub materials: Vec<Material>,
    pub lights: Vec<Light>,
    pub camera: Option<Camera>,
    pub resolution: Option<[u32; 2]>,
    pub samples_per_pixel: Option<u64>,
    pub max_depth: Option<u32>,
    pub stokes: bool,
    pub warnings: Vec<String>,
}

impl Model {
    /// Adds a triangle of the first material.
    pub fn push(&mut self, corners: [DVec3; 3], shading: Shading) {
        self.triangles.push(Triangle { corners, material: 0 });
        self.shading.push(shading);
    }

    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Makes all of it of one material.
    pub fn painted(mut self, material: Material) -> Self {
        self.triangles.iter_mut().for_each(|triangle| triangle.material = 0);
        Self { materials: vec![material], ..self }
    }

    /// Turns the triangles' fronts to the back.
    pub fn flip(&mut self) {
        self.flip_if(|_, _| true);
    }

    /// Turns each triangle's front to the side that its normals are on.
    pub fn face_normals(&mut self) {
        self.flip_if(|[a, b, c], normals| {
            (b - a).cross(c - a).dot(normals.iter().sum::<Vec3>().as_dvec3()) < 0.0
        });
    }

    fn flip_if(&mut self, test: impl Fn([DVec3; 3], [Vec3; 3]) -> bool) {
        for (triangle, shading) in self.triangles.iter_mut().zip(&mut self.shading) {
            if test(triangle.corners, shading.normals) {
                triangle.corners.swap(1, 2);
                shading.normals.swap(1, 2);
                shading.uvs.swap(1, 2);
            }
        }
    }

    /// Gives each corner the mean normal of the triangles there that turn less than `crease` from its own.
    pub fn smooth(&mut self, crease: f64) {
        let key = |corner: DVec3| (corner + 0.0).to_array().map(f64::to_bits);
        let vertices = Vec::from_iter(self.triangles.iter().map(|triangle| triangle.corners.map(key)));
        self.smooth_at(&vertices, crease);
    }

    /// The same, where `vertices` tells which of the triangles' corners are one.
    pub fn smooth_at<Key: Copy + Eq + Hash>(&mut self, vertices: &[[Key; 3]], crease: f64) {
        let mut around: HashMap<_, Vec<(DVec3, f64)>> = HashMap::new();
        for (triangle, keys) in self.triangles.iter().zip(vertices) {
            for (corner, &key) in keys.iter().enumerate() {
                let [a, b, c] = [0, 1, 2].map(|step| triangle.corners[(corner + step) % 3]);
                if let Some(normal) = (b - a).cross(c - a).try_normalize() {
                    around.entry(key).or_default().push((normal, (b - a).angle_between(c - a)));
                }
            }
        }
        for ((triangle, keys), shading) in self.triangles.iter().zip(vertices).zip(&mut self.shading) {
            let [a, b, c] = triangle.corners;
            let own = (b - a).cross(c - a).normalize_or_zero();
            shading.normals = keys.map(|key| {
                let near =
                    around.get(&key).into_iter().flatten().filter(|face| face.0.dot(own) >= crease.cos());
                near.map(|(normal, angle)| normal * angle).sum::<DVec3>().normalize_or_zero().as_vec3()
            });
        }
    }

    pub fn transformed(mut self, transform: &DAffine3) -> Result<Self> {
        let for_normals = transform.matrix3.inverse().transpose();
        for (triangle, shading) in self.triangles.iter_mut().zip(&mut self.shading) {
            triangle.corners = triangle.corners.map(|corner| transform.transform_point3(corner));
            ensure!(
                triangle.corners.iter().all(|corner| corner.abs().cmple(DVec3::splat(MAX_COORDINATE)).all()),
                "a transformed position is not finite, or lies beyond the limit of {MAX_COORDINATE:e}"
            );
            shading.normals =
                shading.normals.map(|normal| (for_normals * normal.as_dvec3()).normalize_or_zero().as_vec3());
        }
        // A mirror would turn a solid inside out.
        if transform.matrix3.determinant() < 0.0 {
            self.flip();
        }
        let turned = |direction| transform.transform_vector3(direction).normalize_or(DVec3::Z);
        for material in &mut self.materials {
            let is_point = material.flags & CIRCULAR != 0;
            material.axis =
                if is_point { transform.transform_point3(material.axis) } else { turned(material.axis) };
        }
        for light in &mut self.lights {
            light.position = transform.transform_point3(light.position);
            (light.direction, light.axis) = (turned(light.direction), light.axis.map(turned));
            if let LightKind::Collimated { radius, .. } = &mut light.kind {
                *radius *= transform.matrix3.determinant().abs().cbrt();
            }
        }
        self.camera = self.camera.and_then(|camera| {
            let position = transform.transform_point3(camera.position);
            let near = camera.near.map(|near| near * transform.transform_vector3(camera.forward).length());
            Camera::new(position, turned(camera.forward), turned(camera.up), camera.field_of_view)
                .map(|moved| Camera { near, ..camera.moved_to(moved) })
        });
        Ok(self)
    }

    /// Where both have a camera or a setting, this one's stays.
    pub fn append(&mut self, other: Self) -> Result<()> {
        ensure!(
            self.triangles.len() + other.triangles.len() <= MAX_TRIANGLES,
            "the scene has more than the limit of {MAX_TRIANGLES} triangles"
        );
        let first = self.materials.len() as u32;
        let moved = |triangle: &Triangle| Triangle { material: first + triangle.material, ..*triangle };
        self.triangles.extend(other.triangles.iter().map(moved));
        self.shading.extend(other.shading);
        self.materials.extend(other.materials);
        self.lights.extend(other.lights);
        self.camera = self.camera.or(other.camera);
        self.resolution = self.resolution.or(other.resolution);
        self.samples_per_pixel = self.samples_per_pixel.or(other.samples_per_pixel);
        self.max_depth = self.max_depth.or(other.max_depth);
        self.stokes |= other.stokes;
        other.warnings.into_iter().for_each(|warning| self.warn(warning));
        Ok(())
    }

    /// The lowest and the highest corner of the box round the triangles.
    pub fn bounds(&self) -> [DVec3; 2] {
        let corners = self.triangles.iter().flat_map(|triangle| triangle.corners);
        corners.fold([DVec3::MAX, DVec3::MIN], |[low, high], corner| [low.min(corner), high.max(corner)])
    }
}
