//! The geometry of a wedge, and of rays that meet its edge.

use std::f32::consts::{PI, TAU};

use bytemuck::{Pod, Zeroable};
use glam::{BVec3, Vec2, Vec3};

use super::ray::slack;
use super::records::Wedge;
use crate::math::NONE;
use crate::math::elementary::heading;

constants! {
    /// In wavelengths. UTD has no meaning for a source or another edge nearer an edge than this.
    NEAR_FIELD: f32 = 0.25;
}

/// How near an edge a ray must pass to light it, `distance` from its source: half a Fresnel radius.
#[inline(always)]
pub(crate) fn core_radius(wavelength: f32, distance: f32) -> f32 {
    0.5 * (wavelength * distance).sqrt()
}

/// How far off an edge its rays start: clear of rounding, and of the tolerance of welding.
#[inline(always)]
pub(crate) fn lift(wavelength: f32, point: Vec3) -> f32 {
    0.02 * wavelength + 8.0 * slack(point)
}

/// Points nearer a plane than this lie in it. That takes in lifted points.
#[inline(always)]
pub(crate) fn flush(wavelength: f32, point: Vec3) -> f32 {
    2.0 * lift(wavelength, point)
}

/// Where a ray comes from, as the wedge sees it.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Incidence {
    /// φ′
    pub azimuth: f32,
    /// The share of the field that is incident: ½ if the source lies in a face, whose reflection
    /// the field then holds already, and 0 if it does not light the edge.
    pub share: f32,
}

impl Wedge {
    #[inline(always)]
    pub fn at(&self, along: f32) -> Vec3 {
        self.anchor + along * self.direction
    }

    /// The point of the edge's line that is nearest `point`.
    pub fn nearest(&self, point: Vec3) -> Vec3 {
        self.at((point - self.anchor).dot(self.direction))
    }

    /// Whether its faces are one, or so nearly that a ray through both crosses one wall.
    pub fn is_sheet(&self) -> bool {
        self.angle > TAU - 0.01
    }

    #[inline(always)]
    pub fn tangent(&self, side: usize) -> Vec3 {
        let [first, second] = [self.tangents[0].truncate(), self.tangents[1].truncate()];
        Vec3::select(BVec3::splat(side == 0), first, second)
    }

    /// A side's normal, which points into open space.
    #[inline(always)]
    pub fn normal(&self, side: usize) -> Vec3 {
        self.direction.cross(self.tangent(side)) * if side == 0 { 1.0 } else { -1.0 }
    }

    /// `point`, of the edge, moved into the middle of the open space.
    #[inline(always)]
    pub fn lifted(&self, wavelength: f32, point: Vec3) -> Vec3 {
        let outward = self.normal(0) + self.normal(1) - self.tangent(0) - self.tangent(1);
        point + lift(wavelength, point) * outward.normalize()
    }

    /// The same, and clear of what meets the edge in a corner, which it may overlap by the tolerance of touching.
    pub fn cleared(&self, wavelength: f32, point: Vec3) -> Vec3 {
        let (along, gap) = ((point - self.anchor).dot(self.direction), 2.0 * flush(wavelength, point));
        let inward = (self.span.x + gap - along).max(0.0) - (along + gap - self.span.y).max(0.0);
        self.lifted(wavelength, point) + inward * self.direction
    }

    /// A vector as seen along the edge, with side 0 on the x axis.
    #[inline(always)]
    pub fn section(&self, vector: Vec3) -> Vec2 {
        Vec2::new(vector.dot(self.tangent(0)), vector.dot(self.normal(0)))
    }

    /// In [0, 2π]. Past `angle`, the vector points into the wedge.
    #[inline(always)]
    pub fn azimuth(&self, vector: Vec3) -> f32 {
        let angle = heading(self.section(vector));
        if angle < 0.0 { angle + TAU } else { angle }
    }

    /// The azimuth of a direction that is known to be in open space, but for rounding.
    #[inline(always)]
    pub fn open_azimuth(&self, vector: Vec3) -> f32 {
        let azimuth = self.azimuth(vector);
        if azimuth > 0.5 * (self.angle + TAU) { 0.0 } else { azimuth.min(self.angle) }
    }

    /// The source, at `to_source` from the edge, does not light it from inside the wedge, nor along a face
    /// whose near edge already accounts for this one.
    ///
    /// A source in the plane of a sheet lights the side that the `central` ray runs on.
    #[inline(always)]
    pub fn incidence(&self, to_source: Vec3, central: Vec3, tolerance: f32) -> Incidence {
        let [first, second] = [self.skims(0, to_source, tolerance), self.skims(1, to_source, tolerance)];
        let on_first = first & (!second | (central.dot(self.normal(0)) >= 0.0));
        let (azimuth, alone) = (self.azimuth(to_source), !self.has_partner(usize::from(!on_first)));
        match first | second {
            true => {
                Incidence { azimuth: if on_first { 0.0 } else { self.angle }, share: 0.5 * f32::from(alone) }
            }
            false => Incidence { azimuth, share: f32::from(azimuth <= self.angle) },
        }
    }

    /// Whether a side's face ends at a parallel edge.
    #[inline(always)]
    pub fn has_partner(&self, side: usize) -> bool {
        (side == 0) & (self.partners.x != NONE) | (side == 1) & (self.partners.y != NONE)
    }

    /// Whether a point lies in a side's half plane.
    #[inline(always)]
    pub fn skims(&self, side: usize, offset: Vec3, tolerance: f32) -> bool {
        (offset.dot(self.tangent(side)) > 0.0) & (offset.dot(self.normal(side)).abs() < tolerance)
    }

    /// Where a ray and the edge's line come closest: the depth along the ray, then along the edge.
    #[inline(always)]
    pub fn approach(&self, origin: Vec3, direction: Vec3) -> Vec2 {
        let offset = self.anchor - origin;
        let across = direction.cross(self.direction);
        Vec2::new(offset.cross(self.direction).dot(across), offset.cross(direction).dot(across))
            / across.length_squared().max(1e-12)
    }

    /// Roughly how much power it diffracts, next to a sharp edge. A nearly flat wedge sends little,
    /// unless it is on the outline of a round body and stands for all of that.
    #[inline(always)]
    pub fn strength(&self, dark_side: u32) -> f32 {
        if self.fock > 0.0 && dark_side != NONE {
            return 1.0;
        }
        (4.0 * (self.angle / PI - 1.0)).clamp(0.02, 1.0)
    }

    /// Whether the point `along` its line is on the edge, or within `margin` of a free end.
    #[inline(always)]
    pub fn holds(&self, along: f32, margin: f32) -> bool {
        (along >= self.span.x - margin * self.free_ends.x) & (along < self.span.y + margin * self.free_ends.y)
    }

    /// How much of the stretch within `reach` of `along` the edge fills. One that stands on a
    /// surface goes on in its mirror image, and does not fade there.
    #[inline(always)]
    pub fn filling(&self, along: f32, reach: f32) -> f32 {
        let inside = Vec2::new(along - self.span.x, self.span.y - along);
        let shares =
            (inside / (reach * self.free_ends).max(Vec2::splat(1e-12))).clamp(Vec2::NEG_ONE, Vec2::ONE);
        0.5 * shares.element_sum()
    }
}
