//! One traced path and its envelope, as shapes to draw.

use glam::{DVec3, Vec3};

use super::records::Cone;

/// One path, in the scene's own coordinates. A line is given by its two ends.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Beam {
    /// What became of it, for people.
    pub story: String,
    /// The central ray, from the source on.
    pub segments: Vec<[[f64; 3]; 2]>,
    /// The envelope along the segments.
    pub cones: Vec<Frustum>,
    /// The stretches after an edge, until the envelope is clear of geometry.
    pub ballistic: Vec<[[f64; 3]; 2]>,
    /// The parts of the envelope within which fields add coherently.
    pub regions: Vec<Frustum>,
    /// The edges that it diffracts at, and those that its cones hold.
    pub edges: Vec<[[f64; 3]; 2]>,
}

/// A stretch of an elliptical cone.
#[derive(Clone, Copy, Debug)]
pub struct Frustum {
    /// The centre and the two semi-axes at each end.
    ends: [[DVec3; 3]; 2],
}

impl Frustum {
    /// `origin` is where the world's origin lies in the scene.
    pub(crate) fn new(origin: DVec3, cone: &Cone, depths: [f32; 2]) -> Self {
        let ends = depths.map(|depth| {
            let semi_axis = |axis: Vec3| (axis * cone.radius_at(depth) / axis.length_squared()).as_dvec3();
            let center = origin + (cone.origin + depth * cone.direction).as_dvec3();
            [center, semi_axis(cone.x_axis), semi_axis(cone.y_axis)]
        });
        Self { ends }
    }

    /// The line along its side at this angle round its axis, in radians, from the near rim to the far one.
    pub fn side(&self, angle: f64) -> [[f64; 3]; 2] {
        self.ends.map(|[center, x, y]| (center + angle.cos() * x + angle.sin() * y).into())
    }
}
