//! Whether an edge has a term in a scan, and the way that the term takes.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;

use super::Context;
use super::records::{OWN_DIFFRACTED, OWN_PASSING, OWN_REFLECTED, OWN_TRANSMITTED, Route, Scan, Walk};
use super::route::Detour;
use crate::geometry::ray::height;
use crate::geometry::records::Wedge;
use crate::geometry::traversal::Ends;
use crate::geometry::wedge::{NEAR_FIELD, core_radius, flush};
use crate::physics::front::Front;
use crate::radio::field::passage::{Passage, first_turn};
use crate::radio::records::Params;

/// A ray over an edge, as a term of a region.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct EdgeTerm {
    pub route: Route,
    pub detour: Detour,
    pub passage: Passage,
    pub depth: f32,
}

impl EdgeTerm {
    /// With the whole of its passage, if there is one.
    pub fn completed(self, context: &Context, edge: u32) -> Option<Self> {
        let passage = self.passage.at(edge).completed(&context.media())?;
        let detour =
            Detour { excess: self.detour.excess + passage.extra, leaving: passage.leaving, ..self.detour };
        Some(Self { passage, detour, ..self })
    }
}

/// What decides whether an edge has a term in a scan.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct View {
    scan: Scan,
    front: Front,
    filter_width: f32,
    _pad: [u32; 3],
}

impl Walk {
    pub fn view(&self) -> View {
        View { scan: self.scan, front: self.beam.front, filter_width: self.filter_width, _pad: [0; 3] }
    }
}

impl View {
    /// The route as an edge sees it, with a point source in place of an astigmatic front.
    #[inline(always)]
    fn route_for(&self, wedge: &Wedge) -> Route {
        let mut route = self.scan.route;
        if self.scan.own == OWN_DIFFRACTED {
            return route;
        }
        if self.scan.own == OWN_PASSING {
            let depth = wedge
                .approach(route.pivot, route.incoming)
                .x
                .max(0.001 * route.onward)
                .min(0.999 * route.onward);
            route.pivot += depth * route.incoming;
            route.onward -= depth;
        }
        let depth = (route.pivot - self.scan.cone.origin).dot(route.incoming);
        route.back = self.front.advanced(depth).source_distance(wedge.direction, route.onward);
        route
    }

    /// Bounds the sources and the margins that `edge_term` gives any edge.
    pub fn ends(&self, params: &Params) -> Ends {
        let (route, front) = (&self.scan.route, &self.front);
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
        Ends { sources, target, margin: 1.25 * core_radius(params.wavelength, shorter) }
    }

    /// The edge's term, which is yet to be `completed`; and whether it has a Keller point in the cone
    /// that faces the source and the target.
    #[inline(always)]
    pub fn edge_term(&self, params: &Params, wedge: &Wedge) -> (EdgeTerm, bool) {
        let (scan, route) = (&self.scan, self.route_for(wedge));
        let anchor = wedge.anchor - route.pivot;
        let (foot, foot_along) =
            (anchor.reject_from_normalized(wedge.direction), -anchor.dot(wedge.direction));
        let (source, target) = (route.source() - foot, route.target() - foot);
        let (source_apart, target_apart) = (wedge.section(source).length(), wedge.section(target).length());
        let mut exists =
            (source_apart >= NEAR_FIELD * params.wavelength) & (target_apart >= 1e-3 * params.wavelength);
        let along = (source * target_apart + target * source_apart).dot(wedge.direction)
            / (source_apart + target_apart);
        let margin = core_radius(params.wavelength, route.back.min(route.onward)) * route.back / source_apart;
        exists &= wedge.holds(foot_along + along, margin);

        let mut offset = foot + along * wedge.direction;
        let tolerance = flush(params.wavelength, route.pivot);
        let [first, second] = scan.planes;
        let in_first = height(first, route.pivot + offset).abs() < tolerance;
        let in_second = height(second, route.pivot + offset).abs() < tolerance;
        // An edge in a face that the path meets next belongs to that vertex's region.
        exists &= (scan.own != OWN_PASSING) | !(in_first | in_second);
        let tilts =
            Vec2::new(first.truncate().dot(wedge.direction), second.truncate().dot(wedge.direction)).abs();
        let bounds = in_first & (tilts.x <= 0.02) | in_second & (tilts.y <= 0.02);
        exists &= bounds | !matches!(scan.own, OWN_REFLECTED | OWN_TRANSMITTED);
        if scan.own == OWN_REFLECTED {
            offset = offset.reject_from_normalized(scan.planes[0].truncate());
        }

        let (depth, detour) = (scan.cone.depth(route.pivot + offset), route.detour(offset));
        exists &= (depth >= scan.near)
            & (depth < scan.far)
            & scan.admits(params, self.filter_width, &route, &detour);
        // The edge itself must enter the cone, and not just its line.
        let margin = flush(params.wavelength, scan.route.pivot);
        exists &= scan
            .cone
            .clip(wedge.anchor, wedge.direction, wedge.span, scan.near - margin, scan.far + margin)
            .1;
        let (to_source, to_target) = (route.source() - offset, route.target() - offset);
        let (passage, turns) =
            first_turn(&params.carrier(), wedge, detour.point, to_source, to_target, scan.cone.direction);
        (EdgeTerm { route, detour, passage, depth }, exists & turns)
    }
}
