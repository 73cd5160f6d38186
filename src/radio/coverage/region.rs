//! The terms of a region: other ways from the same source to the same target.

use glam::{Vec2, Vec3, Vec4};

use super::records::{NAMED_FACETS, OWN_DIFFRACTED, OWN_REFLECTED, Path, Region, Route, Scan, Walk};
use super::route::Detour;
use super::term::EdgeTerm;
use crate::geometry::ray::{height, plane_through};
use crate::geometry::records::{Cone, Wedge};
use crate::geometry::stream::RayQuery;
use crate::geometry::wedge::flush;
use crate::math::complex::Complex;
use crate::math::elementary::both;
use crate::physics::field::Field;
use crate::radio::records::Params;

constants! {
    /// In wavelengths. Terms whose lengths differ by more add as powers: their fringes are finer than
    /// any map, and a passing ray's are then under ±0.2 dB.
    COHERENCE_LENGTH: f32 = 24.0;

    /// Terms within this many Fresnel radii of the path set the level, so they always count.
    FRESNEL_RADII: f32 = 2.0;

    /// Farther terms only make fringes. With more than this many in a cell, those average out.
    FRINGES_PER_CELL: f32 = 2.0;
}

/// How far beside the path terms matter: the parts for the level, and per metre to the target.
#[inline(always)]
pub(crate) fn relevance(params: &Params, filter_width: f32, back: f32, onward: f32) -> Vec2 {
    let fresnel = (params.wavelength * back * onward / (back + onward)).sqrt();
    Vec2::new(FRESNEL_RADII * fresnel, FRINGES_PER_CELL * params.wavelength / filter_width)
}

#[inline(always)]
fn relevant_radius(params: &Params, filter_width: f32, route: &Route) -> f32 {
    (relevance(params, filter_width, route.back, route.onward) * Vec2::new(1.0, route.onward)).max_element()
}

impl Scan {
    /// Whether the detour is near enough the route, in space and in length, to interfere with it.
    #[inline(always)]
    pub fn admits(&self, params: &Params, filter_width: f32, route: &Route, detour: &Detour) -> bool {
        let (point, beside) =
            (detour.point, (detour.point - route.pivot).reject_from_normalized(route.incoming));
        (detour.excess.abs() < COHERENCE_LENGTH * params.wavelength)
            & (height(self.entry, point).min(height(self.exit, point)) > flush(params.wavelength, point))
            & (beside.length() <= relevant_radius(params, filter_width, route))
            & self.cone.contains(point)
    }
}

impl Walk {
    /// The a of the route's region: the envelope's major semi-axis, or as much of it as matters.
    pub fn region_radius(&self, params: &Params, cone: &Cone, route: &Route) -> f32 {
        cone.radius_at(cone.depth(route.pivot)).min(relevant_radius(params, self.filter_width, route))
    }

    pub fn admits(&self, params: &Params, route: &Route, detour: &Detour) -> bool {
        self.scan.admits(params, self.filter_width, route, detour)
    }

    /// Fades an edge's fringes out over the outer half of the region's cross-section. A sudden end
    /// would leave part of a fringe over, which adds or takes power at every edge.
    pub fn taper(&self, params: &Params, term: &EdgeTerm) -> f32 {
        if self.scan.own == OWN_DIFFRACTED {
            return 1.0;
        }
        let local = self.scan.cone.local(term.detour.point - self.scan.cone.origin);
        let beside =
            (term.detour.point - term.route.pivot).reject_from_normalized(term.route.incoming).length();
        let outward = (beside / relevant_radius(params, self.filter_width, &term.route))
            .max(local.truncate().length() / self.scan.cone.radius_at(local.z));
        (2.0 - 2.0 * outward * outward).clamp(0.0, 1.0)
    }

    /// The field that the source sends along the detour, on the scale of the path's own.
    pub fn incident(&self, params: &Params, path: &Path, detour: &Detour) -> Field {
        let central = self.scan.cone.direction;
        let field = self.beam.field.turned(central, detour.arriving);
        if self.beam.diffractions > 0 {
            return field;
        }
        let gain =
            params.antenna.gain_towards(self.beam.front.unfolded(central, self.launch, detour.arriving));
        field.scaled(Complex::real((gain / path.gain).sqrt()))
    }

    /// How far a ray may run, up to `length`, before it nears the plane where the scan ends.
    pub fn room(&self, point: Vec3, direction: Vec3, length: f32) -> f32 {
        let to = |plane: Vec4| 0.95 * height(plane, point) / (-plane.truncate().dot(direction)).max(1e-9);
        length.min(to(self.scan.entry)).min(to(self.scan.exit))
    }

    /// The rays that must be free for the detour to be so within the region, before and after the lifted
    /// points where it turns. Beyond the region, other regions account for what stands in the way.
    pub fn sight_lines(
        &self,
        params: &Params,
        route: &Route,
        points: [Vec3; 2],
        detour: &Detour,
    ) -> [RayQuery; 2] {
        let length = 2.0 * self.region_radius(params, &self.scan.cone, route);
        both(|end| {
            let (point, direction) = (points[end], [-detour.arriving, detour.leaving][end]);
            RayQuery::new(point, direction, self.room(point, direction, length).max(0.0))
        })
    }

    /// Notes the wedge's faces that may reflect to the target: D jumps where their reflection does.
    ///
    /// Other faces, such as the ground, stay out. Their own paths would not count this region.
    pub fn name_facets(&mut self, params: &Params, wedge: &Wedge, point: Vec3) {
        for side in 0..2 {
            let (normal, facet) = (wedge.normal(side), wedge.facets[side]);
            let own =
                self.scan.own == OWN_REFLECTED && normal.dot(self.scan.planes[0].truncate()).abs() > 0.999;
            if own || self.region.names(facet) {
                continue;
            }
            let Some(detour) = self.region.route.bounce(params, plane_through(point, normal)) else {
                continue;
            };
            let (inward, margin) =
                ((detour.point - point).dot(wedge.tangent(side)), flush(params.wavelength, point));
            if inward > -margin
                && inward < wedge.tangents[side].w + margin
                && self.admits(params, &self.region.route, &detour)
            {
                if self.region.facet_count < NAMED_FACETS {
                    self.region.facets[self.region.facet_count as usize] = facet;
                }
                self.region.facet_count += 1;
            }
        }
    }

    /// Folds the region's ρ = |Σ E|² / Σ |E|² into the walk.
    pub fn close_region(&mut self) {
        if self.region.power > 1e-36 {
            self.beam.coherence *= self.region.sum.power() / self.region.power;
        }
        self.region.open = 0;
    }
}

impl Region {
    /// A region whose one term so far is the path's `own`.
    pub fn opened(own: &Field, route: &Route, depths: Vec2) -> Self {
        Self {
            sum: *own,
            power: own.power(),
            route: *route,
            near: depths.x,
            far: depths.y,
            open: 1,
            ..Default::default()
        }
    }

    pub fn names(&self, facet: u32) -> bool {
        self.facet_count > NAMED_FACETS || self.facets.as_ref()[..self.facet_count as usize].contains(&facet)
    }

    pub fn add(&mut self, term: &Field) {
        self.sum = self.sum.plus(term);
        self.power += term.power();
    }
}

/// How far before and beyond an edge the cone, of `radius` there, still covers the faces that it lights.
///
/// At a grazing angle that is farther than δ, and the faces' other edges belong to the same sum.
pub(crate) fn footprint(cone: &Cone, radius: f32, wedge: &Wedge) -> Vec2 {
    let mut reach = Vec2::ZERO;
    for side in 0..2 {
        let (sine, along) =
            (-wedge.normal(side).dot(cone.direction), wedge.tangent(side).dot(cone.direction));
        if sine > 0.0 {
            let ahead = along > 0.0;
            let closing = if ahead { (sine - cone.slope).max(1e-3) } else { sine + cone.slope };
            let covered = 2.0 * radius * (1.0 - sine * sine).max(0.0).sqrt() / closing;
            let end = usize::from(ahead);
            reach[end] = reach[end].max(covered.min(wedge.tangents[side].w / along.abs().max(1e-3)));
        }
    }
    reach + 0.25 * radius
}
