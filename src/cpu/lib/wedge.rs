//! The geometry of a wedge, and of rays that meet its edge.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use super::math::{both, heading};
use super::ray::slack;
use crate::layout::{NONE, Params, Wedge};

/// In wavelengths. UTD has no meaning for a source or another edge nearer an edge than this.
pub(crate) const NEAR_FIELD: f32 = 0.25;

/// How near an edge a ray must pass to feed it, `distance` from its source: half a Fresnel radius.
pub(crate) fn core_radius(params: &Params, distance: f32) -> f32 {
    0.5 * (params.wavelength * distance).sqrt()
}

/// How far off an edge its rays start: clear of rounding, and of the tolerance of welding.
pub(crate) fn lift(params: &Params, point: Vec3) -> f32 {
    0.02 * params.wavelength + 8.0 * slack(point)
}

/// Points nearer a plane than this lie in it. That takes in lifted points.
pub(crate) fn flush(params: &Params, point: Vec3) -> f32 {
    2.0 * lift(params, point)
}

/// Where a ray comes from, as the wedge sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Incidence {
    /// φ′
    pub azimuth: f32,
    /// The source lies in a face, so its field already holds that face's reflection.
    pub grazing: bool,
}

impl Wedge {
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

    pub fn tangent(&self, side: usize) -> Vec3 {
        self.tangents[side].truncate()
    }

    /// A side's normal, which points into open space.
    pub fn normal(&self, side: usize) -> Vec3 {
        self.direction.cross(self.tangent(side)) * if side == 0 { 1.0 } else { -1.0 }
    }

    /// `point`, of the edge, moved into the middle of the open space.
    pub fn lifted(&self, params: &Params, point: Vec3) -> Vec3 {
        let outward = self.normal(0) + self.normal(1) - self.tangent(0) - self.tangent(1);
        point + lift(params, point) * outward.normalize()
    }

    /// A vector as seen along the edge, with side 0 on the x axis.
    pub fn section(&self, vector: Vec3) -> Vec2 {
        Vec2::new(vector.dot(self.tangent(0)), vector.dot(self.normal(0)))
    }

    /// In [0, 2π]. Past `angle`, the vector points into the wedge.
    pub fn azimuth(&self, vector: Vec3) -> f32 {
        let angle = heading(self.section(vector));
        if angle < 0.0 { angle + TAU } else { angle }
    }

    /// The azimuth of a direction that is known to be in open space, but for rounding.
    pub fn open_azimuth(&self, vector: Vec3) -> f32 {
        let azimuth = self.azimuth(vector);
        if azimuth > 0.5 * (self.angle + TAU) { 0.0 } else { azimuth.min(self.angle) }
    }

    /// `None` if the source, at `to_source` from the edge, is inside the wedge, or skims a face whose
    /// near edge already accounts for this one.
    ///
    /// A source in the plane of a sheet lights the side that the `central` ray runs on.
    #[inline]
    pub fn incidence(&self, to_source: Vec3, central: Vec3, tolerance: f32) -> Option<Incidence> {
        let [first, second] = both(|side| {
            to_source.dot(self.tangent(side)) > 0.0 && to_source.dot(self.normal(side)).abs() < tolerance
        });
        if first || second {
            let on_first = first && (!second || central.dot(self.normal(0)) >= 0.0);
            let azimuth = if on_first { 0.0 } else { self.angle };
            return (self.partners[usize::from(!on_first)] == NONE)
                .then_some(Incidence { azimuth, grazing: true });
        }
        let azimuth = self.azimuth(to_source);
        (azimuth <= self.angle).then_some(Incidence { azimuth, grazing: false })
    }

    /// Where a ray and the edge's line come closest: the depth along the ray, then along the edge.
    pub fn approach(&self, origin: Vec3, direction: Vec3) -> Vec2 {
        let offset = self.anchor - origin;
        let across = direction.cross(self.direction);
        Vec2::new(offset.cross(self.direction).dot(across), offset.cross(direction).dot(across))
            / across.length_squared().max(1e-12)
    }

    /// Roughly how much power it diffracts, next to a sharp edge. A nearly flat wedge sends little,
    /// unless it is on the outline of a round body and stands for all of that.
    pub fn strength(&self, dark_side: u32) -> f32 {
        if self.fock > 0.0 && dark_side != NONE {
            return 1.0;
        }
        (4.0 * (self.angle / PI - 1.0)).clamp(0.02, 1.0)
    }

    /// Whether the point `along` its line is on the edge, or within `margin` of a free end.
    pub fn holds(&self, along: f32, margin: f32) -> bool {
        along >= self.span.x - margin * self.free_ends.x && along < self.span.y + margin * self.free_ends.y
    }

    /// How much of the stretch within `reach` of `along` the edge fills. One that stands on a
    /// surface goes on in its mirror image, and does not fade there.
    pub fn filling(&self, along: f32, reach: f32) -> f32 {
        let inside = Vec2::new(along - self.span.x, self.span.y - along);
        let shares =
            (inside / (reach * self.free_ends).max(Vec2::splat(1e-12))).clamp(Vec2::NEG_ONE, Vec2::ONE);
        0.5 * shares.element_sum()
    }
}
