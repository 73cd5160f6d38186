//! A scene's geometry and the sheet that carries its result, as the window shows them.

use glam::DVec3;

use super::layout::{Layout, Plane};
use super::lens::Ray;
use super::mesh::{Picker, Vertices, lit};
use crate::Result;

const OUTLINE: [u8; 4] = [255, 255, 255, 150];

pub(super) struct Stage {
    /// Vertices are relative to this, which keeps map coordinates precise in f32.
    pub origin: DVec3,
    /// The corners of a box round the model, or round the sheet if there is none.
    pub bounds: [DVec3; 2],
    pub model: Vertices,
    pub sheet: Vertices,
    /// Where the sheet cuts the model.
    pub outlines: Vertices,
    model_picker: Picker,
    sheet_picker: Picker,
}

/// What lies under the pointer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub point: DVec3,
    pub on_sheet: bool,
}

impl Stage {
    pub fn new(device: &wgpu::Device, layout: &Layout) -> Result<Self> {
        let (sheet, outlines) = (layout.sheet(), layout.outlines()?);
        let mut corners: Vec<_> = layout.triangles().flat_map(|(corners, _)| corners).collect();
        if corners.is_empty() {
            corners = layout.plane.corners().into();
        }
        let bounds = corners.iter().fold([corners[0]; 2], |[low, high], &at| [low.min(at), high.max(at)]);
        let origin = layout.plane.center;
        let painted = layout.triangles().flat_map(|(corners, colour)| {
            let colour = lit(corners, colour);
            corners.map(|corner| (corner, colour))
        });
        let plain =
            |points: &[DVec3], colour| Vertices::new(device, origin, points.iter().map(|&at| (at, colour)));
        Ok(Self {
            origin,
            bounds,
            model: Vertices::new(device, origin, painted),
            sheet: plain(sheet.as_flattened(), [0; 4]),
            outlines: plain(outlines.as_flattened(), OUTLINE),
            model_picker: Picker::new(origin, layout.triangles().map(|(corners, _)| corners)),
            sheet_picker: Picker::new(origin, sheet.into_iter()),
        })
    }

    /// The first surface of the model along `ray`, with all above `ceiling` cut away.
    pub fn model_at(&self, ray: Ray, ceiling: f64) -> Option<DVec3> {
        self.model_picker.distance(ray, ceiling).map(|distance| ray.at(distance))
    }

    /// The first thing that shows along `ray` in the 3D view.
    pub fn spot(&self, ray: Ray, ceiling: f64) -> Option<Spot> {
        let model = self.model_picker.distance(ray, ceiling);
        // The factor is the shader's, by which the sheet wins against a surface that it lies on.
        let sheet = self.sheet_picker.distance(ray, f64::INFINITY);
        let sheet = sheet.filter(|&sheet| model.is_none_or(|model| sheet <= 1.0002 * model));
        Some(Spot { point: ray.at(sheet.or(model)?), on_sheet: sheet.is_some() })
    }

    /// The sheet's point that lies straight over or under `point`, if there is one.
    pub fn onto_sheet(&self, plane: &Plane, point: DVec3) -> Option<DVec3> {
        let clearance = plane.size.length() + (self.bounds[1] - self.bounds[0]).length();
        let origin = plane.at(plane.place(point)) + clearance * plane.normal();
        let ray = Ray { origin, direction: -plane.normal() };
        let distance = self.sheet_picker.distance(ray, f64::INFINITY)?;
        // On a flat sheet the plane is exact, where the picker has only f32.
        Some(ray.at(if (distance / clearance - 1.0).abs() < 1e-5 { clearance } else { distance }))
    }

    /// A height at which to cut the model so that `inside` can be seen from above, if it has a roof.
    pub fn opening_over(&self, inside: DVec3) -> Option<f64> {
        let roof = self.model_at(Ray { origin: inside, direction: DVec3::Z }, f64::INFINITY)?;
        Some(inside.lerp(roof, 0.7).z)
    }
}
