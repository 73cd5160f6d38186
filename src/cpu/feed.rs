//! Finds the edges that a beam's core meets, draws one of them, and decides how many rays leave it.
//!
//! Summed over beams, weight × K estimates the power density on an edge, where K is the core's
//! profile across it. The core is half a Fresnel radius wide whatever the envelope's size. So it
//! blurs less than diffraction does, and little of it is lost to the ground or a nearby wall.

use glam::{Vec2, Vec4};

use super::lib::antenna::CORE_ANGLE;
use super::lib::envelope::Traversal;
use super::lib::random::draw;
use super::lib::ray::{Ray, height};
use super::lib::wedge::{NEAR_FIELD, core_radius, flush, lift};
use super::{Context, Slot};
use crate::layout::{ADVICE_LEAST_RAYS, ADVICE_WORTH, Cone, Feed, NONE, Stage, Wedge};

/// A ray that strikes a surface still feeds edges this many core radii farther on.
const OVERRUN: f32 = 4.0;

/// Past this exterior angle, the middle of the open space lies almost in the faces' planes.
const SHARP: f32 = 1.8 * std::f32::consts::PI;

/// The most rays that leave an edge for one beam. More would only crowd one curve of the map.
const MOST_RAYS: f32 = 16.0;

/// Once a sample has had this many rays from edges, roulette grows harsh enough to end it.
const BRANCH_BUDGET: f32 = 128.0;

pub(super) fn run(context: &Context, slot: &mut Slot) -> Stage {
    let (world, params) = (context.world, context.params);
    let (segment, path) = (*slot.segment(), &slot.path);
    let (front, draws) = (path.front, draw(path, 0));
    let bounds = &world.edge_tree[0];
    let exit =
        (bounds.center - segment.origin).dot(segment.direction) + bounds.half.dot(segment.direction.abs());
    let far = exit.min(path.reach + 2.0 * OVERRUN * core_radius(params, front.radius_v + path.reach));

    // The core is a paraboloid. The cone that touches it a third of the way along holds it.
    let touching = front.radius_v + far.max(params.wavelength) / 3.0;
    let radius = 0.5 * core_radius(params, touching);
    let cone = Cone::around(&segment, &front, Vec4::new(radius, radius / touching, 1.0, 1.0));

    let mut feed = Feed { seeking: path.feed.seeking, draw: draws.x, ..Default::default() };
    let mut traversal = Traversal::new(&world.edge_tree, &cone);
    while let Some(edge) = traversal.next(0.0, far) {
        let wedge = &world.wedges[edge as usize];
        let approach = wedge.approach(segment.origin, segment.direction);
        let Some([density, gain, strength]) = illumination(context, slot, wedge, approach) else { continue };
        let advice = &context.guide[context.advice(edge) as usize..];
        let power = path.weight * path.field.power() * feed.seeking * gain * density;
        let least = advice[ADVICE_LEAST_RAYS as usize] * strength;
        let demand = (advice[ADVICE_WORTH as usize] * power).max(least).min(1e30);
        feed.demand += demand;
        let chance = demand / feed.demand;
        if feed.draw < chance {
            let (depth, along, draw) = (approach.x, approach.y, feed.draw / chance);
            feed = Feed { edge, depth, along, density: density / demand, gain, draw, ..feed };
        } else {
            feed.draw = (feed.draw - chance) / (1.0 - chance);
        }
        feed.draw = feed.draw.min(0.999_999);
    }

    if feed.demand > 0.0 {
        let crowding = (BRANCH_BUDGET / path.branches.max(1) as f32).min(1.0);
        let rays = feed.demand.min(MOST_RAYS) * crowding * crowding;
        feed.rays = (rays + draws.y) as u32;
        feed.tried = feed.rays;
        feed.density *= feed.demand * feed.seeking / if rays < 1.0 { rays } else { feed.rays as f32 };
        if feed.rays > 0 && !in_sight(context, slot, &feed) {
            feed.rays = 0;
        }
    }
    slot.path.feed = feed;
    slot.path.after_feed()
}

/// The core reaches through walls, so the edge must be in sight of the central ray.
fn in_sight(context: &Context, slot: &Slot, feed: &Feed) -> bool {
    let (world, path, segment) = (context.world, &slot.path, slot.segment());
    let wedge = &world.wedges[feed.edge as usize];
    let free = match path.hit {
        NONE => feed.depth,
        hit => {
            feed.depth.min(segment.last_free_depth(path.reach, world.planes[hit as usize].surface.truncate()))
        }
    };
    let point = wedge.lifted(context.params, wedge.at(feed.along));
    // A sheet's rays start in its plane, which a ray that skims it cannot reach with certainty.
    let detour = if wedge.angle > SHARP { lift(context.params, point) } else { 0.0 };
    let before = point - detour * segment.direction;
    Ray::joins(world, segment.at(free), before) && (detour == 0.0 || Ray::joins(world, before, point))
}

/// K, per metre across the edge, where the central ray comes closest to it; the gain; and
/// the edge's strength.
fn illumination(context: &Context, slot: &Slot, wedge: &Wedge, approach: Vec2) -> Option<[f32; 3]> {
    let (params, segment) = (context.params, slot.segment());
    let core = core_radius(params, slot.path.front.radius_v + approach.x.max(0.0));
    if approach.x <= 0.0
        || !wedge.holds(approach.y, core / wedge.section(segment.direction).length().max(1e-3))
    {
        return None;
    }
    let (front, point) = (slot.path.front.advanced(approach.x), wedge.at(approach.y));
    let offset = point - segment.at(approach.x);
    let apart = wedge.section(offset + front.radius_v * segment.direction).length();
    // Near the source, K must stay narrow in angle.
    let radius = core.min(CORE_ANGLE * apart);
    if offset.length_squared() > radius * radius
        || approach.x > slot.path.reach + OVERRUN * radius
        || apart < NEAR_FIELD * params.wavelength
    {
        return None;
    }

    // The rim of the surface just left was fed on the way in, and D holds the reflection.
    let tolerance = flush(params, point);
    if segment.leaves_surface() {
        let plane = context.world.planes[segment.item()].surface;
        if height(plane, point) * plane.truncate().dot(segment.direction).signum() < tolerance {
            return None;
        }
    }
    let arriving = front.ray_at(segment.direction, offset);
    let incidence = wedge.incidence(-front.radius_v * arriving, segment.direction, tolerance)?;

    // Rays that skim a face strike it long before its edge, so those on the open side count double.
    let side = usize::from(incidence.azimuth > 0.5 * wedge.angle);
    let normal = wedge.normal(side);
    let skims = arriving.dot(wedge.tangent(side)) < 0.0 && arriving.dot(normal).abs() < 1.0 / OVERRUN;
    let gain = match slot.path.diffractions {
        0 => params.antenna.gain_towards(front.unfolded(
            segment.direction,
            slot.segments[0].direction,
            arriving,
        )),
        _ => slot.path.gain,
    };
    let lit = gain > 0.0 && wedge.section(arriving).length() > 1e-3 && !(skims && offset.dot(normal) >= 0.0);
    let strength = wedge.strength(wedge.dark_side(-front.radius_v * arriving, tolerance));
    lit.then_some([if skims { 1.0 } else { 0.5 } / radius, gain, strength])
}
