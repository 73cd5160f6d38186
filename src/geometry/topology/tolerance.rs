//! The distances and angles below which geometry counts as the same.

use super::geometry::Bounds;
use crate::model::Triangle;

/// Directions closer than this are one. Diffraction fades to nothing as a wedge flattens, and half
/// a degree is still several times what f32 rounding does to a 3 cm strip in a 1 km model.
pub(super) const FLAT: f64 = 0.5_f64.to_radians();

/// A smooth hill is nothing but flatter wedges. This is the turn between 1 m faces on a radius of 3 km.
pub(super) const CREASE: f64 = 0.02_f64.to_radians();

/// The steepest that one line may cross another and still run along it, however short both are.
/// About 6°: above the tilt that a crack gives, and below the corners that people model.
pub(super) const MAX_SLOPE: f64 = 0.1;

/// In wavelengths. Moving a mirror this far turns the reflected phase by 14°.
const MAX_WELD: f64 = 1.0 / 50.0;

/// In wavelengths; under 1° of phase. It serves small models, whose size says little about how
/// coarsely they were rounded.
const MIN_WELD: f64 = 1.0 / 1000.0;

/// In wavelengths. A wave does not resolve the two sides of a gap this narrow as separate edges.
const TOUCH: f64 = 1.0 / 20.0;

/// The share of a face's width within which other faces touch its edge. Under a half, so that the
/// two edges of a narrow face never claim the same neighbour.
const FEATURE_SHARE: f64 = 0.25;

#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    /// How far an f32 export may have moved a vertex.
    pub rounding: f64,
    /// Vertices this close are one vertex.
    pub weld: f64,
    touch: f64,
}

impl Tolerance {
    pub fn new(triangles: &[Triangle], wavelength: f64) -> Self {
        let bounds = Bounds::of(triangles.iter().flat_map(|triangle| triangle.corners));
        // At least one unit in the last place of a coordinate as large as the model.
        let rounding = (bounds.extent() * f64::from(f32::EPSILON)).min(wavelength * MAX_WELD / 2.0);
        Self {
            rounding,
            // Two copies of a vertex may have been rounded in opposite directions.
            weld: (2.0 * rounding).max(wavelength * MIN_WELD),
            touch: wavelength * TOUCH,
        }
    }

    /// How close a face must come to touch an edge whose narrowest own face is `width` wide.
    pub fn touch(self, width: f64) -> f64 {
        (width * FEATURE_SHARE).min(self.touch).max(self.weld)
    }

    /// The angle by which rounding may have turned something `size` across.
    pub fn slack(self, size: f64) -> f64 {
        self.rounding / size.max(self.weld)
    }
}
