//! The window round a ray, within which edges diffract together.
//!
//! A narrow beam is its own window. Any other ray draws one that tapers as w = √3 (1 − r²), placed
//! with the density w², so that the windows of all rays together make up the wave.

use std::f32::consts::TAU;

use glam::{Mat3, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::fraunhofer::measure;
use super::sampling::frame;
use super::surface::clearance;
use crate::layout::light::{Leg, Region, Setup};
use crate::layout::{Cone, Wedge};

/// A region's depth in window radii: enough to hold a screen that is tilted by 60°.
pub(crate) const DEPTH: f32 = 4.0;

/// A face that turns less than this from the light is edge-on to it.
const EDGE_ON: f32 = 1e-5;

/// A stretch of a silhouette, in the window's unit disc.
pub(crate) struct Stretch {
    /// The two ends. The open side is on the left.
    pub ends: Vec4,
    /// The least and the greatest depth along the leg.
    pub depths: Vec2,
    pub clipped: bool,
}

pub(crate) struct Exit {
    pub edge: Vec4,
    pub point: Vec2,
    /// Beside `point`, where a ray can start.
    pub start: Vec2,
}

/// Where the ray passes through its window.
pub(crate) fn draw_passage(leg: &Leg, random: Vec2) -> Vec2 {
    if leg.beam > 0.0 {
        return ((frame(leg.direction).transpose() * leg.offset).xy() / leg.beam).clamp_length_max(0.9999);
    }
    (1.0 - (1.0 - random.x).cbrt()).max(0.0).sqrt() * Vec2::from_angle(TAU * random.y)
}

impl Leg {
    /// The window's radius at a depth: several Fresnel zones, wherever in the scene the light lands.
    pub fn radius_at(&self, setup: &Setup, depth: f32) -> f32 {
        if self.beam > 0.0 {
            self.beam
        } else {
            setup.window * (self.source + depth).min(2.0 * setup.radius).sqrt()
        }
    }

    /// Holds the window at every depth up to `far`.
    pub fn cone(&self, setup: &Setup, passage: Vec2, far: f32) -> Cone {
        let axes = frame(self.direction);
        let radius = (1.0 + passage.length()) * self.radius_at(setup, far);
        Cone {
            origin: self.origin,
            radius,
            direction: self.direction,
            x_axis: axes.x_axis,
            y_axis: axes.y_axis,
            ..Default::default()
        }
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
        let to_local: Mat3 = frame(self.direction).transpose();
        let (anchor, step) = (to_local * (wedge.anchor - self.origin), to_local * wedge.direction);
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
        let depths = nearest.z + step.z * part / (1.0 - shrink * part).max(Vec2::splat(1e-6));
        let order = if sides[firm] > 0.0 { part } else { Vec2::new(part.y, part.x) };
        Some(Stretch {
            ends: join(middle + order.x * along, middle + order.y * along),
            depths: Vec2::new(depths.min_element(), depths.max_element()),
            clipped: part != seen || span != wedge.span,
        })
    }

    /// The ray of the same wave through a point of the window: where it is at the window, and its
    /// direction's part across the leg.
    pub fn ray_through(&self, region: &Region, point: Vec2) -> (Vec3, Vec2) {
        let aside = region.radius * (point - region.passage);
        (self.origin + frame(self.direction) * aside.extend(region.far), aside / region.source)
    }

    /// Draws where turned light leaves: from an edge, or for the far field from where the ray passes.
    pub fn draw_exit(&self, setup: &Setup, region: &Region, edges: &[Vec4], random: f32) -> Exit {
        if region.trials > 0 {
            return Exit { edge: Vec4::ZERO, point: region.passage, start: region.passage };
        }
        let (edge, point) = region.draw_edge(edges, random);
        Exit { edge, point, start: point + self.margin(setup, region) * measure(edge).0.perp() }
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
