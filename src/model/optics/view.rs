//! What a model's own camera has in view.

use glam::DVec3;

use super::{Camera, Model};

impl Model {
    /// Gives the camera a near plane if that hides anything, and tells whether it sees anything beyond `far`.
    pub fn clip(&mut self, [near, far]: [f64; 2]) -> bool {
        let (Some(camera), Some(resolution)) = (self.camera, self.resolution) else { return false };
        let shows = |from: f64, to: f64| {
            let sides = camera.frustum(resolution, from, to);
            self.triangles
                .iter()
                .any(|triangle| reaches(triangle.corners.map(|c| c - camera.position), &sides))
        };
        let (hides, exceeds) = (near > 0.0 && shows(0.0, near), far.is_finite() && shows(far, f64::MAX));
        self.camera = Some(Camera { near: hides.then_some(near), ..camera });
        exceeds
    }
}

impl Camera {
    /// The inward normals and offsets of the planes round its view between two depths, from its position.
    fn frustum(&self, [columns, rows]: [u32; 2], from: f64, to: f64) -> [(DVec3, f64); 6] {
        let wide = (0.5 * self.field_of_view).tan() * self.forward;
        let (high, right) = (wide * f64::from(rows) / f64::from(columns), self.forward.cross(self.up));
        [
            (self.forward, -from),
            (-self.forward, to),
            (wide + right, 0.0),
            (wide - right, 0.0),
            (high + self.up, 0.0),
            (high - self.up, 0.0),
        ]
    }
}

/// Whether some of a triangle is left once each plane has cut it.
fn reaches(corners: [DVec3; 3], sides: &[(DVec3, f64)]) -> bool {
    let height = |point: DVec3, &(normal, offset): &(DVec3, f64)| point.dot(normal) + offset;
    if sides.iter().any(|side| corners.iter().all(|&corner| height(corner, side) <= 0.0)) {
        return false;
    }
    let cut = |polygon: Vec<DVec3>, side| {
        let mut kept = Vec::new();
        for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let (first, second) = (height(a, side), height(b, side));
            kept.extend((first > 0.0).then_some(a));
            kept.extend(((first > 0.0) != (second > 0.0)).then(|| a.lerp(b, first / (first - second))));
        }
        kept
    };
    !sides.iter().fold(corners.to_vec(), cut).is_empty()
}
