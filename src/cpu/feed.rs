//! Finds the edges that a beam's core meets, and draws one of them.
//!
//! Summed over beams, weight × K estimates the power density on an edge, where K is the core's
//! profile across it. The core is half a Fresnel radius wide whatever the envelope's size. So it
//! blurs less than diffraction does, and little of it is lost to the ground or a nearby wall.

use std::f32::consts::PI;

use glam::{Vec2, Vec4};

use super::lib::antenna::CORE_ANGLE;
use super::lib::envelope::Traversal;
use super::lib::random::draw;
use super::lib::ray::height;
use super::lib::wedge::{NEAR_FIELD, flush};
use super::{Context, Slot};
use crate::layout::{Cone, Feed, NONE, Params, Stage, Wedge};

/// The core's radius over √(λ s′).
const CORE_SIZE: f32 = 0.5;

/// A ray that strikes a surface still feeds edges this many core radii farther on.
const OVERRUN: f32 = 4.0;

fn core_radius(params: &Params, distance: f32) -> f32 {
    CORE_SIZE * (params.wavelength * distance).sqrt()
}

pub(super) fn run(context: &Context, slot: &mut Slot) -> Stage {
    let (world, params) = (context.world, context.params);
    let (segment, front) = (*slot.segment(), slot.path.front);
    let bounds = &world.edge_tree[0];
    let exit =
        (bounds.center - segment.origin).dot(segment.direction) + bounds.half.dot(segment.direction.abs());
    let far = exit.min(segment.length + 2.0 * OVERRUN * core_radius(params, front.radius_v + segment.length));

    // The core is a paraboloid. The cone that touches it a third of the way along holds it.
    let touching = front.radius_v + far.max(params.wavelength) / 3.0;
    let radius = 0.5 * core_radius(params, touching);
    let cone = Cone::around(&segment, &front, Vec4::new(radius, radius / touching, 1.0, 1.0));

    let mut feed = Feed { edge: NONE, draw: draw(&slot.path, 0).x, ..Default::default() };
    let mut traversal = Traversal::new(&world.edge_tree, &cone);
    while let Some(edge) = traversal.next(0.0, far) {
        let wedge = &world.wedges[edge as usize];
        let approach = wedge.approach(segment.origin, segment.direction);
        let density = profile(context, slot, wedge, approach);
        if density > 0.0 {
            // A nearly flat wedge sends little, so it is drawn less often.
            let share = density * (4.0 * (wedge.angle / PI - 1.0)).clamp(0.1, 1.0);
            feed.total += share;
            let chance = share / feed.total;
            if feed.draw < chance {
                let (depth, along, draw) = (approach.x, approach.y, feed.draw / chance);
                feed = Feed { edge, depth, along, density: density / share, draw, ..feed };
            } else {
                feed.draw = (feed.draw - chance) / (1.0 - chance);
            }
            feed.draw = feed.draw.min(0.999_999);
        }
    }
    slot.path.feed = feed;
    if feed.edge == NONE && slot.path.hit == NONE { Stage::Source } else { Stage::Interact }
}

/// K, per metre across the edge, where the central ray comes closest to it.
fn profile(context: &Context, slot: &Slot, wedge: &Wedge, approach: Vec2) -> f32 {
    let (params, segment) = (context.params, slot.segment());
    if approach.x <= 0.0 || !wedge.holds(approach.y) {
        return 0.0;
    }
    let (front, point) = (slot.path.front.advanced(approach.x), wedge.at(approach.y));
    let offset = point - segment.at(approach.x);
    let apart = wedge.section(offset + front.radius_v * segment.direction).length();
    // Near the source, K must stay narrow in angle.
    let radius = core_radius(params, front.radius_v).min(CORE_ANGLE * apart);
    if offset.length_squared() > radius * radius
        || approach.x > segment.length + OVERRUN * radius
        || apart < NEAR_FIELD * params.wavelength
    {
        return 0.0;
    }

    // The rim of the surface just left was fed on the way in, and D holds the reflection.
    let tolerance = flush(params, point);
    if segment.leaves_surface() {
        let plane = context.world.planes[segment.item()].surface;
        if height(plane, point) * plane.truncate().dot(segment.direction).signum() < tolerance {
            return 0.0;
        }
    }
    let arriving = front.ray_at(segment.direction, offset);
    let Some(incidence) = wedge.incidence(-front.radius_v * arriving, segment.direction, tolerance) else {
        return 0.0;
    };

    // Rays that skim a face strike it long before its edge, so those on the open side count double.
    let side = usize::from(incidence.azimuth > 0.5 * wedge.angle);
    let normal = wedge.normal(side);
    if arriving.dot(wedge.tangent(side)) < 0.0 && arriving.dot(normal).abs() < 1.0 / OVERRUN {
        return if offset.dot(normal) < 0.0 { 1.0 / radius } else { 0.0 };
    }
    0.5 / radius
}
