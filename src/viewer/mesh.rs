//! Triangles and lines, ready to be drawn and to be pointed at.

use std::time::Duration;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3, Vec3A};
use obvhs::bvh2::{Bvh2, builder::build_bvh2_from_tris};
use obvhs::ray::RayHit;
use wgpu::util::DeviceExt;

use super::lens::Ray;

/// Vertices in one buffer: whole triangles and whole lines, well within any device's limit.
const CHUNK: usize = 6 << 20;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Vertex {
    position: [f32; 3],
    colour: [u8; 4],
}

/// Vertices on the GPU, relative to the stage's origin.
pub(super) struct Vertices(Vec<wgpu::Buffer>);

impl Vertices {
    pub fn new(device: &wgpu::Device, origin: DVec3, points: impl Iterator<Item = (DVec3, [u8; 4])>) -> Self {
        let vertex =
            |(point, colour): (DVec3, _)| Vertex { position: (point - origin).as_vec3().into(), colour };
        let vertices: Vec<_> = points.map(vertex).collect();
        let upload = |chunk| {
            device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: Some("vertices"),
                contents: bytemuck::cast_slice(chunk),
                usage: wgpu::BufferUsages::VERTEX,
            })
        };
        Self(vertices.chunks(CHUNK).map(upload).collect())
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        for buffer in &self.0 {
            pass.set_vertex_buffer(0, buffer.slice(..));
            pass.draw(0..(buffer.size() / size_of::<Vertex>() as u64) as u32, 0..1);
        }
    }
}

/// A surface's colour in a fixed light, which is the same on both of its sides.
pub(super) fn lit([a, b, c]: [DVec3; 3], colour: Vec3) -> [u8; 4] {
    let normal = (b - a).cross(c - a).normalize_or_zero();
    let sun = DVec3::new(0.55, 0.2, 0.81);
    let light = 0.46 + 0.5 * normal.dot(sun).abs() + 0.12 * normal.z.abs();
    (255.0 * light as f32 * colour).extend(255.0).to_array().map(|channel| channel as u8)
}

/// Finds the triangle under the pointer.
pub(super) struct Picker {
    origin: DVec3,
    tree: Bvh2,
    triangles: Vec<obvhs::triangle::Triangle>,
}

impl Picker {
    pub fn new(origin: DVec3, triangles: impl Iterator<Item = [DVec3; 3]>) -> Self {
        let near = |corners: [DVec3; 3]| {
            let [v0, v1, v2] = corners.map(|corner| Vec3A::from((corner - origin).as_vec3()));
            obvhs::triangle::Triangle { v0, v1, v2 }
        };
        let triangles: Vec<_> = triangles.map(near).collect();
        let settings = obvhs::BvhBuildParams::fastest_build();
        Self { origin, tree: build_bvh2_from_tris(&triangles, settings, &mut Duration::default()), triangles }
    }

    /// The distance to the first triangle that is no higher than `ceiling` there.
    pub fn distance(&self, ray: Ray, ceiling: f64) -> Option<f64> {
        if self.triangles.is_empty() {
            return None;
        }
        let near = obvhs::ray::Ray::new_inf(
            (ray.origin - self.origin).as_vec3().into(),
            ray.direction.as_vec3().into(),
        );
        let mut hit = RayHit::none();
        let found = self.tree.ray_traverse(near, &mut hit, |near, leaf| {
            let distance = self.triangles[self.tree.primitive_indices[leaf] as usize].intersect(near);
            if ray.at(distance.into()).z <= ceiling { distance } else { f32::INFINITY }
        });
        found.then_some(hit.t.into())
    }
}
