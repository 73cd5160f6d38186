//! Other ways from a route's source to its target.
//!
//! Positions here are offsets from the route's pivot, so that f32 holds path differences.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};

use super::records::Route;
use crate::geometry::ray::height;
use crate::geometry::wedge::flush;
use crate::math::complex::Complex;
use crate::radio::records::Params;

/// A way from the route's source to its target that turns at `point`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Detour {
    pub point: Vec3,
    pub arriving: Vec3,
    pub leaving: Vec3,
    pub back: f32,
    pub onward: f32,
    /// How much longer it is than the route.
    pub excess: f32,
}

impl Route {
    #[inline(always)]
    pub fn source(&self) -> Vec3 {
        -self.back * self.incoming
    }

    #[inline(always)]
    pub fn target(&self) -> Vec3 {
        self.onward * self.outgoing
    }

    #[inline(always)]
    pub fn detour(&self, offset: Vec3) -> Detour {
        let (from_source, to_target) = (offset - self.source(), self.target() - offset);
        let (back, onward) = (from_source.length().max(1e-12), to_target.length().max(1e-12));
        // |a + d| − |a| = d·(d + 2a) / (|a + d| + |a|), which does not cancel.
        let excess = offset.dot(offset - 2.0 * self.source()) / (back + self.back)
            + offset.dot(offset - 2.0 * self.target()) / (onward + self.onward);
        Detour {
            point: self.pivot + offset,
            arriving: from_source / back,
            leaving: to_target / onward,
            back,
            onward,
            excess,
        }
    }

    /// The reflection in `plane`, if the source and the target are clear of it on one side.
    pub fn bounce(&self, params: &Params, plane: Vec4) -> Option<Detour> {
        let (normal, tolerance) = (plane.truncate(), flush(params.wavelength, self.pivot));
        let above = height(plane, self.pivot);
        let above = if above.abs() < tolerance { 0.0 } else { above };
        let (source, target) = (above + normal.dot(self.source()), above + normal.dot(self.target()));
        if source * target <= 0.0 || source.abs().min(target.abs()) < tolerance {
            return None;
        }
        let between = (self.source() * target + self.target() * source) / (source + target);
        Some(self.detour(between - (normal.dot(between) + above) * normal))
    }

    /// The factor that takes a field of unit strength at the pivot along `detour`, on the scale on
    /// which the route's own is 1. `spreading` is the detour's, for unit strength at unit distance.
    pub fn factor(&self, params: &Params, detour: &Detour, spreading: f32) -> Complex {
        (self.back + self.onward) * spreading * Complex::delay(params.wavenumber * detour.excess)
    }
}
