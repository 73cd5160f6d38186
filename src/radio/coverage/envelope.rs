//! The cones round a beam as it starts, and after it has scattered.

use glam::{Vec2, Vec4};

use crate::radio::records::Params;

/// The narrowest physical beam's envelope, in the form of `Walk::envelope`.
pub(crate) fn narrowest(params: &Params) -> Vec4 {
    Vec4::new(params.beam_radius, params.beam_slope, 1.0, 1.0)
}

/// The envelope with at least these semi-axes that spreads into the source beam's solid angle.
///
/// Its eccentricity stays constant, so tan α_a / tan α_b = a / b. The minor axis then widens until
/// b tan α_b is no less than the narrowest physical beam's.
pub(crate) fn fit(params: &Params, semi_axes: Vec2) -> Vec4 {
    let major = semi_axes.max_element().max(params.beam_radius);
    let least = params.beam_radius * (major / params.beam_radius).cbrt();
    let stretch = major / semi_axes.max(Vec2::splat(least));
    Vec4::new(major, params.beam_slope * (stretch.x * stretch.y).sqrt(), stretch.x, stretch.y)
}
