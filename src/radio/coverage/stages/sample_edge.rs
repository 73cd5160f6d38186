//! Finds the edges that a beam's core meets, draws one of them, and decides how many rays leave it.
//!
//! Summed over beams, weight × K estimates the power density on an edge, where K is the core's
//! profile across it. The core is half a Fresnel radius wide whatever the envelope's size. So it
//! blurs less than diffraction does, and little of it is lost to the ground or a nearby wall.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};

use crate::geometry::ray::height;
use crate::geometry::records::{Cone, Segment, Wedge};
use crate::geometry::stream::{RayQuery, trace_stream};
use crate::geometry::sweep::sweep;
use crate::geometry::traversal::Frustum;
use crate::geometry::wedge::{NEAR_FIELD, core_radius, flush, lift};
use crate::math::NONE;
use crate::math::lockstep::{self, Rows};
use crate::physics::antenna::CORE_ANGLE;
use crate::physics::front::Front;
use crate::radio::coverage::guide::lookup::{ENTRY_LEAST_RAYS, ENTRY_WORTH};
use crate::radio::coverage::random::draw;
use crate::radio::coverage::records::EdgeSample;
use crate::radio::coverage::{Context, Slot};
use crate::radio::records::Params;

constants! {
    /// A ray that strikes a surface still lights edges this many core radii farther on.
    OVERRUN: f32 = 4.0;

    /// Past this exterior angle, the middle of the open space lies almost in the faces' planes.
    SHARP: f32 = 1.8 * std::f32::consts::PI;

    /// The most rays that leave an edge for one beam. More would only crowd one curve of the map.
    MOST_RAYS: f32 = 16.0;

    /// Once a sample has had this many rays from edges, roulette grows harsh enough to end it.
    BRANCH_BUDGET: f32 = 128.0;
}

/// A beam, as edges see it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Core {
    /// Its length is the central ray's reach.
    segment: Segment,
    front: Front,
    /// The surface that it leaves, with the beam on its front.
    floor: Vec4,
}

/// How a core lights an edge.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Lighting {
    /// Where the central ray comes closest: along the ray, and along the edge.
    approach: Vec2,
    arriving: Vec3,
    /// K there, per metre across the edge.
    density: f32,
    strength: f32,
}

pub(crate) fn run(context: &Context, slots: &mut [&mut Slot]) {
    let (world, params) = (context.world, context.params);
    let (cores, mut frusta): (Vec<_>, Vec<_>) = slots.iter().map(|slot| core(context, slot)).unzip();
    let mut lit = Vec::with_capacity(4 * slots.len());
    sweep(&world.edge_tree, &world.wedges, &mut frusta, |_, pairs| {
        lockstep::each(
            Rows::at(&cores, pairs.probes),
            Rows::at(&world.wedges, pairs.items),
            #[inline(always)]
            move |core, wedge| core.lighting(params, wedge),
            |place, lighting| {
                context.prefetch_entry(pairs.items[place]);
                lit.push((pairs.get(place), lighting));
            },
        );
    });
    // The draw depends on the edges' order, which is that of their tree.
    lit.sort_unstable_by_key(|&((index, edge), _)| (index as u64) << 32 | edge as u64);

    for slot in slots.iter_mut() {
        slot.path.edge_sample = EdgeSample { seeking: slot.path.edge_sample.seeking, ..Default::default() };
    }
    let (mut watchers, mut queries) = (Vec::with_capacity(slots.len()), Vec::with_capacity(slots.len()));
    for edges in lit.chunk_by(|a, b| a.0.0 == b.0.0) {
        let index = edges[0].0.0;
        let slot = &mut *slots[index];
        slot.path.edge_sample =
            choose(context, slot, edges.iter().map(|((_, edge), lighting)| (*edge as u32, lighting)));
        if slot.path.edge_sample.rays > 0 {
            add_sight_lines(context, slot, &mut queries);
            watchers.resize(queries.len(), index);
        }
    }
    trace_stream(world, &mut queries);
    for (index, _) in watchers.into_iter().zip(queries).filter(|(_, query)| !query.is_free()) {
        slots[index].path.edge_sample.rays = 0;
    }
    slots.iter_mut().for_each(|slot| slot.stage = slot.path.after_edge_sample());
}

/// The slot's core, and a frustum that holds it.
fn core(context: &Context, slot: &Slot) -> (Core, Frustum) {
    let (world, params) = (context.world, context.params);
    let (segment, path, front) = (*slot.segment(), &slot.path, slot.path.front);
    let bounds = &world.edge_tree[0];
    let exit =
        (bounds.center - segment.origin).dot(segment.direction) + bounds.half.dot(segment.direction.abs());
    let far =
        exit.min(path.reach + 2.0 * OVERRUN * core_radius(params.wavelength, front.radius_v + path.reach));

    // The core is a paraboloid. The cone that touches it a third of the way along holds it.
    let touching = front.radius_v + far.max(params.wavelength) / 3.0;
    let radius = 0.5 * core_radius(params.wavelength, touching);
    let cone = Cone::around(&segment, &front, Vec4::new(radius, radius / touching, 1.0, 1.0));

    let mut floor = Vec4::new(0.0, 0.0, 0.0, 1e30);
    if segment.leaves_surface() {
        let plane = world.planes[segment.item()].surface;
        floor = plane * plane.truncate().dot(segment.direction).signum();
    }
    (Core { segment: Segment { length: path.reach, ..segment }, front, floor }, Frustum::new(&cone, 0.0, far))
}

/// Draws one of the edges by the rays that each deserves, and gives it the rays of them all.
fn choose<'a>(
    context: &Context,
    slot: &Slot,
    edges: impl Iterator<Item = (u32, &'a Lighting)>,
) -> EdgeSample {
    let (path, draws) = (&slot.path, draw(&slot.path, 0));
    let mut edge_sample = EdgeSample { draw: draws.x, ..path.edge_sample };
    for (edge, &Lighting { approach, arriving, density, strength }) in edges {
        let gain = match path.diffractions {
            0 => {
                let launch =
                    path.front.unfolded(slot.segment().direction, slot.segments[0].direction, arriving);
                context.params.antenna.gain_towards(launch)
            }
            _ => path.gain,
        };
        if gain == 0.0 {
            continue;
        }
        let guide_entry = &context.guide[context.guide_entry(edge) as usize..];
        let power = path.weight * path.field.power() * edge_sample.seeking * gain * density;
        let least = guide_entry[ENTRY_LEAST_RAYS as usize] * strength;
        let demand = (guide_entry[ENTRY_WORTH as usize] * power).max(least).min(1e30);
        edge_sample.demand += demand;
        let chance = demand / edge_sample.demand;
        if edge_sample.draw < chance {
            let (depth, along, draw) = (approach.x, approach.y, edge_sample.draw / chance);
            edge_sample =
                EdgeSample { edge, depth, along, density: density / demand, gain, draw, ..edge_sample };
        } else {
            edge_sample.draw = (edge_sample.draw - chance) / (1.0 - chance);
        }
        edge_sample.draw = edge_sample.draw.min(0.999_999);
    }

    if edge_sample.demand > 0.0 {
        let crowding = (BRANCH_BUDGET / path.branches.max(1) as f32).min(1.0);
        let rays = edge_sample.demand.min(MOST_RAYS) * crowding * crowding;
        edge_sample.rays = (rays + draws.y) as u32;
        edge_sample.tried = edge_sample.rays;
        edge_sample.density *= edge_sample.demand * edge_sample.seeking
            / if rays < 1.0 { rays } else { edge_sample.rays as f32 };
    }
    edge_sample
}

/// The core reaches through walls, so the edge must be in sight of the central ray.
fn add_sight_lines(context: &Context, slot: &Slot, queries: &mut Vec<RayQuery>) {
    let (world, path, segment, edge_sample) =
        (context.world, &slot.path, slot.segment(), &slot.path.edge_sample);
    let wedge = &world.wedges[edge_sample.edge as usize];
    let free = match path.hit {
        NONE => edge_sample.depth,
        hit => edge_sample
            .depth
            .min(segment.last_free_depth(path.reach, world.planes[hit as usize].surface.truncate())),
    };
    let point = wedge.lifted(context.params.wavelength, wedge.at(edge_sample.along));
    // A sheet's rays start in its plane, which a ray that skims it cannot reach with certainty.
    let detour = if wedge.angle > SHARP { lift(context.params.wavelength, point) } else { 0.0 };
    let before = point - detour * segment.direction;
    queries.push(RayQuery::between(segment.at(free), before));
    queries.extend((detour > 0.0).then(|| RayQuery::between(before, point)));
}

impl Core {
    /// Also whether it lights the edge at all.
    #[inline(always)]
    fn lighting(&self, params: &Params, wedge: &Wedge) -> (Lighting, bool) {
        let segment = &self.segment;
        let approach = wedge.approach(segment.origin, segment.direction);
        let core = core_radius(params.wavelength, self.front.radius_v + approach.x.max(0.0));
        let margin = core / wedge.section(segment.direction).length().max(1e-3);
        let mut lit = (approach.x > 0.0) & wedge.holds(approach.y, margin);
        let (front, point) = (self.front.advanced(approach.x), wedge.at(approach.y));
        let offset = point - segment.at(approach.x);
        let apart = wedge.section(offset + front.radius_v * segment.direction).length();
        // Near the source, K must stay narrow in angle.
        let radius = core.min(CORE_ANGLE * apart);
        lit &= (offset.length_squared() <= radius * radius)
            & (approach.x <= segment.length + OVERRUN * radius)
            & (apart >= NEAR_FIELD * params.wavelength);

        // The rim of the surface just left was lit on the way in, and D holds the reflection.
        let tolerance = flush(params.wavelength, point);
        lit &= height(self.floor, point) >= tolerance;
        let arriving = front.ray_at(segment.direction, offset);
        let incidence = wedge.incidence(-front.radius_v * arriving, segment.direction, tolerance);
        lit &= (incidence.share > 0.0) & (wedge.section(arriving).length() > 1e-3);

        // Rays that skim a face strike it long before its edge, so those on the open side count double.
        let side = usize::from(incidence.azimuth > 0.5 * wedge.angle);
        let normal = wedge.normal(side);
        let skims = (arriving.dot(wedge.tangent(side)) < 0.0) & (arriving.dot(normal).abs() < 1.0 / OVERRUN);
        lit &= !(skims & (offset.dot(normal) >= 0.0));
        let strength = wedge.strength(wedge.dark_side(-front.radius_v * arriving, tolerance));
        (Lighting { approach, arriving, density: if skims { 1.0 } else { 0.5 } / radius, strength }, lit)
    }
}
