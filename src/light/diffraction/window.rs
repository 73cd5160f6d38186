//! The window round a ray, within which edges diffract together.
//!
//! A narrow beam is its own window. Any other ray draws one that tapers as w = √3 (1 − r²), placed
//! with the density w², so that the windows of all rays together make up the wave.

use std::f32::consts::TAU;

use glam::{Mat3, Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};

use super::fraunhofer::measure;
use crate::geometry::records::{Cone, Wedge};
use crate::light::lamp::INFINITE;
use crate::light::records::*;
use crate::light::surface::clearance;
use crate::math::vector::frame;

constants! {
    /// A region's depth in window radii: enough to hold a screen that is tilted by 60°.
    DEPTH: f32 = 4.0;

    /// A face that turns less than this from the light is edge-on to it.
    EDGE_ON: f32 = 1e-5;
}

/// A stretch of a silhouette, in the window's unit disc.
pub(crate) struct Stretch {
    /// The two ends. The open side is on the left.
    pub ends: Vec4,
    /// Their depths along the leg.
    pub depths: Vec2,
    pub clipped: bool,
}

/// Where the ray passes through its window.
pub(crate) fn draw_passage(leg: &Leg, random: Vec2) -> Vec2 {
    if leg.beam > 0.0 {
        return ((frame(leg.direction).transpose() * leg.offset).xy() / leg.beam).clamp_length_max(0.9999);
    }
    (1.0 - (1.0 - random.x).cbrt()).max(0.0).sqrt() * Vec2::from_angle(TAU * random.y)
}

impl Setup {
    /// The radius of the widest window, which is also that of the camera's pupil.
    pub fn widest_window(&self) -> f32 {
        self.window * (2.0 * self.radius).sqrt()
    }

    /// The entries of a sample's list of edges.
    pub fn edge_list(&self) -> u32 {
        self.room * (1 + self.utd)
    }
}

impl Region {
    /// Adds an edge. Its note holds its ends' depths and its wedge's number, which is negative for a
    /// beam's rim. A count beyond the room tells that the list has overflowed.
    pub fn add(&mut self, setup: &Setup, edges: &mut [Vec4], ends: Vec4, note: Vec3) {
        if self.count < setup.room {
            edges[self.count as usize] = ends;
            if setup.utd == 1 {
                edges[(setup.room + self.count) as usize] = note.extend(0.0);
            }
        }
        self.count += 1;
    }
}

impl Leg {
    /// That of light which a surface has scattered.
    pub fn scattered(setup: &Setup) -> Self {
        let kind = if setup.gap > 0.0 { LEG_WAVE } else { LEG_RAY };
        Self { kind, coherence: INFINITE, ..Default::default() }
    }

    /// That of a ray from the camera.
    pub fn pupil(setup: &Setup) -> Self {
        if setup.gap == 0.0 {
            return Self::default();
        }
        let (origin, beam) = (setup.position, setup.widest_window());
        Self { origin, kind: LEG_PUPIL, source: INFINITE, beam, coherence: INFINITE, ..Default::default() }
    }

    /// That of a ray which a region has turned. A ballistic run takes it clear of the edges that it has just left.
    pub fn turned(region: &Region) -> Self {
        let coherence = if region.owner == OWNER_LAMP { 0.0 } else { INFINITE };
        Self { kind: LEG_WAVE, start: 2.0 * region.radius, coherence, ..Default::default() }
    }

    /// The depths at which a region may start, on a ray that is free up to `blocked`. It must pass all of one.
    pub fn range(&self, setup: &Setup, blocked: f32) -> Vec2 {
        let mut range = Vec2::new(INFINITE, 0.0);
        if self.coherence < self.end {
            let last = self.end.min(blocked - DEPTH * self.radius_at(setup, blocked));
            if self.start.max(self.coherence) < last {
                range = Vec2::new(self.start.max(self.coherence), last);
            }
        }
        if setup.gap > 0.0 && self.start < self.coherence {
            let tiny = self.direction.abs().cmplt(Vec3::splat(1e-20));
            let steps = Vec3::select(tiny, Vec3::splat(1e-20), self.direction).recip();
            let (low, high) = ((setup.gap_low - self.origin) * steps, (setup.gap_high - self.origin) * steps);
            let (enters, leaves) = (low.min(high).max_element(), low.max(high).min_element());
            // Nearer to either end than this, a region is deeper than its distance from there.
            let (clear, pad) = ((DEPTH * setup.window).powi(2), 2.0 * setup.widest_window());
            let first = self.start.max(enters - pad).max(clear - self.source);
            let last = self.coherence.min(leaves + pad).min(self.end - clear.max(DEPTH * self.beam));
            if enters <= leaves && first < last {
                range = Vec2::new(first, last.max(range.y));
            }
        }
        range
    }

    /// The window's radius at a depth. Coherent light has several Fresnel zones, wherever in the scene
    /// it lands. Other light has a cone from each end of the leg, and the two meet half way.
    pub fn radius_at(&self, setup: &Setup, depth: f32) -> f32 {
        if self.beam > 0.0 {
            return self.beam;
        }
        let rest = if depth < self.coherence { (self.end - depth).max(1e-12) } else { INFINITE };
        setup.window * (self.source + depth).min(rest).min(2.0 * setup.radius).sqrt()
    }

    fn cylinder(&self, origin: Vec3, radius: f32) -> Cone {
        let Mat3 { x_axis, y_axis, .. } = frame(self.direction);
        Cone { origin, radius, direction: self.direction, x_axis, y_axis, ..Default::default() }
    }

    /// Holds the window at every depth up to `far`.
    pub fn cone(&self, setup: &Setup, passage: Vec2, far: f32) -> Cone {
        let widest =
            if far < self.coherence { far.min(0.5 * (self.end - self.source)).max(0.0) } else { far };
        self.cylinder(self.origin, (1.0 + passage.length()) * self.radius_at(setup, widest))
    }

    /// The region's own window, and its depths.
    pub fn frustum(&self, setup: &Setup, region: &Region) -> (Cone, Vec2) {
        let origin = self.origin - frame(self.direction) * (region.radius * region.passage).extend(0.0);
        let near = region.near - self.margin(setup, region) * region.radius;
        (self.cylinder(origin, region.radius), Vec2::new(near, self.start))
    }

    /// The part of an edge that bounds the light in the window, within a range of depths.
    ///
    /// The window is that at the depth `plane`, or if that is negative, where the edge is nearest the ray.
    pub fn silhouette(
        &self,
        setup: &Setup,
        wedge: &Wedge,
        passage: Vec2,
        range: Vec2,
        plane: f32,
    ) -> Option<Stretch> {
        let offset = wedge.anchor - self.origin;
        let [first, second] = wedge.tangents.map(Vec4::truncate);
        // Most edges are nowhere near a silhouette, which takes far less to tell.
        let grazing =
            wedge.direction.cross(offset / self.source.max(1.0) + self.source.min(1.0) * self.direction);
        if grazing.dot(first) * grazing.dot(second) < -1e-4 * grazing.length_squared() {
            return None;
        }
        // The edges of the face that has just mirrored the ray have diffracted its light already.
        let has_left = |tangent: Vec3| {
            let normal = wedge.direction.cross(tangent);
            normal.dot(offset).abs() < 3.0 * clearance(setup, self.origin)
                && normal.dot(self.direction).abs() > 0.05
        };
        if self.source > 0.0 && (has_left(first) || has_left(second)) {
            return None;
        }
        let to_local: Mat3 = frame(self.direction).transpose();
        let (anchor, step) = (to_local * offset, to_local * wedge.direction);
        let climb = if step.z.abs() < 1e-12 { 1e-12 } else { step.z };
        let bounds = (range - anchor.z) / climb;
        let span = Vec2::new(wedge.span.x.max(bounds.min_element()), wedge.span.y.min(bounds.max_element()));
        if span.x >= span.y || step.xy().length_squared() < 1e-10 {
            return None;
        }
        let closest = (-anchor.xy().dot(step.xy()) / step.xy().length_squared()).clamp(span.x, span.y);
        let nearest = anchor + closest * step;

        // The edge is a silhouette if both faces lie to one side of the light that grazes it.
        let light = (nearest.xy() / (self.source + nearest.z).max(1e-12)).extend(1.0);
        let normal = step.cross(light).normalize_or_zero();
        let tangents = wedge.tangents.map(|tangent| to_local * tangent.truncate());
        let sides = Vec2::new(normal.dot(tangents[0]), normal.dot(tangents[1]));
        let (firm, weak) = if sides.x.abs() > sides.y.abs() { (0, 1) } else { (1, 0) };
        // Of the two rims of a wall that is edge-on, the rear one counts: light can turn freely from there.
        let agrees =
            if sides[weak].abs() < EDGE_ON { tangents[weak].z < 0.0 } else { sides.x * sides.y > 0.0 };
        if !agrees || sides[firm].abs() < EDGE_ON {
            return None;
        }

        // Seen from the source, a line stays a line. Measuring from its nearest point keeps long ones exact.
        let plane = if plane < 0.0 { nearest.z } else { plane };
        let scale =
            (self.source + plane) / ((self.source + nearest.z).max(1e-12) * self.radius_at(setup, plane));
        let (middle, along) = (passage + scale * nearest.xy(), scale * (step.xy() - step.z * light.xy()));
        let foot = -middle.dot(along) / along.length_squared();
        let reach = (1.0 - (middle + foot * along).length_squared()) / along.length_squared();
        if reach <= 0.0 {
            return None;
        }
        let shrink = step.z / (self.source + nearest.z).max(1e-12);
        let seen = (span - closest) / (1.0 + shrink * (span - closest)).max(Vec2::splat(1e-6));
        let part = Vec2::new(seen.x.max(foot - reach.sqrt()), seen.y.min(foot + reach.sqrt()));
        if (part.y - part.x) * along.length() < 1e-6 {
            return None;
        }
        let order = if sides[firm] > 0.0 { part } else { Vec2::new(part.y, part.x) };
        Some(Stretch {
            ends: join(middle + order.x * along, middle + order.y * along),
            depths: nearest.z + step.z * order / (1.0 - shrink * order).max(Vec2::splat(1e-6)),
            clipped: part != seen || span != wedge.span,
        })
    }

    /// The ray of the same wave through a point of the window: where it is at the window, and its
    /// direction's part across the leg.
    pub fn ray_through(&self, region: &Region, point: Vec2) -> (Vec3, Vec2) {
        let aside = region.radius * (point - region.passage);
        (self.origin + frame(self.direction) * aside.extend(region.far), aside / region.source)
    }

    /// Puts the region's exit `share` of the way along an edge, and returns the ray that passes beside it.
    pub fn leave_edge(&self, setup: &Setup, region: &mut Region, edge: Vec4, share: f32) -> (Vec3, Vec2) {
        region.exit = edge.xy().lerp(edge.zw(), share);
        self.ray_through(region, region.exit + self.margin(setup, region) * measure(edge).0.perp())
    }

    /// How far from an edge, in the window's units, a ray is sure to miss its triangles.
    pub fn margin(&self, setup: &Setup, region: &Region) -> f32 {
        clearance(setup, self.origin.abs().max((self.origin + region.far * self.direction).abs()))
            / region.radius
    }
}

pub(crate) fn join(start: Vec2, end: Vec2) -> Vec4 {
    Vec4::new(start.x, start.y, end.x, end.y)
}
