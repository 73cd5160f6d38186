//! The terms of a region: other ways from the same source to the same target.

use glam::{Vec2, Vec3, Vec4};

use super::body::{Passage, passage};
use super::ray::{Ray, height, plane_through};
use super::route::Detour;
use super::traversal::Ends;
use super::wedge::{NEAR_FIELD, core_radius, flush};
use crate::cpu::Context;
use crate::layout::{
    Cone, Field, NAMED_FACETS, OWN_DIFFRACTED, OWN_PASSING, OWN_REFLECTED, OWN_TRANSMITTED, Params, Path,
    Region, Route, Walk, Wedge,
};

/// In wavelengths. Terms whose lengths differ by more add as powers: their fringes are finer than
/// any map, and a passing ray's are then under ±0.2 dB.
const COHERENCE_LENGTH: f32 = 24.0;

/// Terms within this many Fresnel radii of the path set the level, so they always count.
const FRESNEL_RADII: f32 = 2.0;

/// Farther terms only make fringes. With more than this many in a cell, those average out.
const FRINGES_PER_CELL: f32 = 2.0;

/// A ray over an edge, as a term of a region.
pub(crate) struct EdgeTerm {
    pub route: Route,
    pub detour: Detour,
    pub passage: Passage,
    pub depth: f32,
}

impl Detour {
    fn is_coherent(&self, params: &Params) -> bool {
        self.excess.abs() < COHERENCE_LENGTH * params.wavelength
    }
}

impl Walk {
    /// How far beside the path terms matter: the parts for the level, and per metre to the target.
    pub fn relevance(&self, params: &Params, back: f32, onward: f32) -> Vec2 {
        let fresnel = (params.wavelength * back * onward / (back + onward)).sqrt();
        Vec2::new(FRESNEL_RADII * fresnel, FRINGES_PER_CELL * params.wavelength / self.grain)
    }

    fn relevant_radius(&self, params: &Params, route: &Route) -> f32 {
        (self.relevance(params, route.back, route.onward) * Vec2::new(1.0, route.onward)).max_element()
    }

    /// The a of the route's region: the envelope's major semi-axis, or as much of it as matters.
    pub fn region_radius(&self, params: &Params, cone: &Cone, route: &Route) -> f32 {
        cone.radius_at(cone.depth(route.pivot)).min(self.relevant_radius(params, route))
    }

    /// Whether the detour is near enough the route, in space and in length, to interfere with it.
    #[inline]
    pub fn admits(&self, params: &Params, route: &Route, detour: &Detour) -> bool {
        detour.is_coherent(params) && self.is_near(params, route, detour.point)
    }

    #[inline(always)]
    fn is_near(&self, params: &Params, route: &Route, point: Vec3) -> bool {
        let (scan, beside) = (&self.scan, (point - route.pivot).reject_from_normalized(route.incoming));
        height(scan.entry, point).min(height(scan.exit, point)) > flush(params, point)
            && beside.length() <= self.relevant_radius(params, route)
            && scan.cone.contains(point)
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
        let outward = (beside / self.relevant_radius(params, &term.route))
            .max(local.truncate().length() / self.scan.cone.radius_at(local.z));
        (2.0 - 2.0 * outward * outward).clamp(0.0, 1.0)
    }

    /// The route as an edge sees it, with a point source in place of an astigmatic front.
    fn route_for(&self, wedge: &Wedge) -> Route {
        let mut route = self.scan.route;
        if self.scan.own == OWN_DIFFRACTED {
            return route;
        }
        if self.scan.own == OWN_PASSING {
            let depth = wedge
                .approach(route.pivot, route.incoming)
                .x
                .clamp(0.001 * route.onward, 0.999 * route.onward);
            route.pivot += depth * route.incoming;
            route.onward -= depth;
        }
        let depth = (route.pivot - self.scan.cone.origin).dot(route.incoming);
        route.back = self.beam.front.advanced(depth).source_distance(wedge.direction, route.onward);
        route
    }

    /// Bounds the sources and the margins that `edge_term` gives any edge.
    pub fn ends(&self, params: &Params) -> Ends {
        let (route, front) = (&self.scan.route, &self.beam.front);
        let pivot = route.pivot - self.scan.cone.origin;
        let (mut backs, target) = ([route.back; 2], pivot + route.target());
        if self.scan.own != OWN_DIFFRACTED {
            backs = [front.radius_u, front.radius_v].map(|radius| radius + pivot.dot(route.incoming));
        }
        let back = backs[0].max(backs[1]);
        let shorter = match self.scan.own {
            OWN_PASSING => route.onward.min(0.5 * (back + route.onward)),
            _ => route.onward.min(back),
        };
        let sources = backs.map(|back| pivot - back * route.incoming);
        Ends { sources, target, margin: 1.25 * core_radius(params, shorter) }
    }

    /// The edge's term, if it has a Keller point in the cone that faces the source and the target.
    pub fn edge_term(&self, context: &Context, edge: u32) -> Option<EdgeTerm> {
        let (params, wedge) = (context.params, &context.world.wedges[edge as usize]);
        let (scan, route) = (&self.scan, self.route_for(wedge));
        let anchor = wedge.anchor - route.pivot;
        let (foot, foot_along) =
            (anchor.reject_from_normalized(wedge.direction), -anchor.dot(wedge.direction));
        let (source, target) = (route.source() - foot, route.target() - foot);
        let (source_apart, target_apart) = (wedge.section(source).length(), wedge.section(target).length());
        if source_apart < NEAR_FIELD * params.wavelength || target_apart < 1e-3 * params.wavelength {
            return None;
        }
        let along = (source * target_apart + target * source_apart).dot(wedge.direction)
            / (source_apart + target_apart);
        let margin = core_radius(params, route.back.min(route.onward)) * route.back / source_apart;
        if !wedge.holds(foot_along + along, margin) {
            return None;
        }

        let mut offset = foot + along * wedge.direction;
        let tolerance = flush(params, route.pivot);
        let lies_in = |plane: Vec4| height(plane, route.pivot + offset).abs() < tolerance;
        // An edge in a face that the path meets next belongs to that vertex's region.
        if scan.own == OWN_PASSING && scan.planes.into_iter().any(lies_in) {
            return None;
        }
        let bounds = |plane: Vec4| lies_in(plane) && plane.truncate().dot(wedge.direction).abs() <= 0.02;
        if matches!(scan.own, OWN_REFLECTED | OWN_TRANSMITTED) && !scan.planes.into_iter().any(bounds) {
            return None;
        }
        if scan.own == OWN_REFLECTED {
            offset = offset.reject_from_normalized(scan.planes[0].truncate());
        }

        let depth = scan.cone.depth(route.pivot + offset);
        if depth < scan.near || depth >= scan.far || !self.is_near(params, &route, route.pivot + offset) {
            return None;
        }
        let mut detour = route.detour(offset);
        if !detour.is_coherent(params) {
            return None;
        }
        let (to_source, to_target) = (route.source() - offset, route.target() - offset);
        let passage = passage(context, edge, detour.point, to_source, to_target, scan.cone.direction)?;
        detour.excess += passage.extra;
        detour.leaving = passage.leaving;
        Some(EdgeTerm { route, detour, passage, depth })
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
        field.scaled((gain / path.gain).sqrt() * Vec2::X)
    }

    /// How far a ray may run, up to `length`, before it nears the plane where the scan ends.
    pub fn room(&self, point: Vec3, direction: Vec3, length: f32) -> f32 {
        let to = |plane: Vec4| 0.95 * height(plane, point) / (-plane.truncate().dot(direction)).max(1e-9);
        length.min(to(self.scan.entry)).min(to(self.scan.exit))
    }

    /// Whether the detour is free within the region, before and after the lifted points where it
    /// turns. Beyond the region, other regions account for what stands in the way.
    pub fn unblocked(&self, context: &Context, route: &Route, points: [Vec3; 2], detour: &Detour) -> bool {
        let length = 2.0 * self.region_radius(context.params, &self.scan.cone, route);
        points.into_iter().zip([-detour.arriving, detour.leaving]).all(|(point, direction)| {
            !Ray::new(point, direction).blocked(context.world, self.room(point, direction, length).max(0.0))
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
            let (inward, margin) = ((detour.point - point).dot(wedge.tangent(side)), flush(params, point));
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
        self.sum = Field::new(self.sum.re + term.re, self.sum.im + term.im);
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
