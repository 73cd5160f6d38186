//! The sequences that differ from a path's by one step. Those that matter most are the ones that take over from it
//! when a receiver moves, and walks would find them only by chance.

use glam::{Vec3, Vec4};

use super::sequence::{Sequence, Step, spliced};
use super::world::World;
use crate::geometry::records::{Cone, Segment, TRANSMITTED};
use crate::geometry::traversal::Traversal;
use crate::math::NONE;
use crate::physics::front::Front;
use crate::radio::field::transfer::Vertex;

/// An edge is tried if the way over it is longer by less than this many wavelengths: three Fresnel zones.
const NEAR_EXCESS: f32 = 1.5;

/// `grounds` are the facets under its two ends.
pub(super) fn variants(
    world: &World,
    from: Vec3,
    grounds: [u32; 2],
    steps: &[Step],
    vertices: &[Vertex],
) -> Vec<Sequence> {
    let mut found = Vec::new();
    for (place, step) in steps.iter().enumerate() {
        found.push(spliced(steps, place..place + 1, None));
        if !step.is_mirror() {
            let facets =
                [step.first, step.last].map(|edge| world.geometry.wedges[edge as usize].facets.to_array());
            found.extend(
                facets
                    .as_flattened()
                    .iter()
                    .map(|&facet| spliced(steps, place..place + 1, Some(Step::mirror(facet)))),
            );
        }
    }
    for (place, ground) in [0, steps.len()].into_iter().zip(grounds).filter(|&(_, ground)| ground != NONE) {
        found.push(spliced(steps, place..place, Some(Step::mirror(ground))));
    }
    let whole: f32 = vertices.iter().map(|vertex| vertex.length).sum();
    let (mut start, mut behind) = (from, 0.0);
    for (place, vertex) in vertices.iter().filter(|vertex| vertex.kind() != TRANSMITTED).enumerate() {
        for edge in edges_near(world, [start, vertex.point], vertex, [behind, whole - behind - vertex.length])
        {
            // The rim of a mirror at either end of the leg takes that mirror's place.
            let facets = world.geometry.wedges[edge as usize].facets.to_array();
            let bounds = |&mirror: &usize| {
                steps.get(mirror).is_some_and(|step| step.is_mirror() && facets.contains(&step.first))
            };
            let replaced = [place.wrapping_sub(1), place]
                .into_iter()
                .find(bounds)
                .map_or(place..place, |mirror| mirror..mirror + 1);
            found.push(spliced(steps, replaced, Some(Step::edge(edge))));
        }
        (start, behind) = (vertex.exit, behind + vertex.length);
    }
    found.retain(|steps| {
        steps.len() <= world.setup.max_depth as usize && steps.windows(2).all(|two| two[0] != two[1])
    });
    found
}

/// The edges in the Fresnel zones round the leg that ends at `vertex`. The path goes on for `rest` at either end.
fn edges_near(world: &World, [start, end]: [Vec3; 2], vertex: &Vertex, mut rest: [f32; 2]) -> Vec<u32> {
    let mut leg = Segment { origin: start, length: vertex.length, direction: vertex.arriving, start: 0 };
    if end.abs().max_element() < start.abs().max_element() {
        (leg.origin, leg.direction, rest) = (end, -leg.direction, [rest[1], rest[0]]);
    }
    let radius = |depth: f32| {
        let (behind, ahead) = (rest[0] + depth, rest[1] + leg.length - depth);
        (2.0 * NEAR_EXCESS * world.setup.wavelength * (behind * ahead / (behind + ahead)).max(0.0)).sqrt()
    };
    let length = leg.length.min(leg.origin.distance(world.setup.center) + world.setup.radius);
    let widest = radius((0.5 * (rest[1] + leg.length - rest[0])).clamp(0.0, length));
    let cone = Cone::around(&leg, &Front::emitted(leg.direction), Vec4::new(widest, 0.0, 1.0, 1.0));
    let mut traversal = Traversal::new(&world.geometry.edge_tree, &cone);
    let is_near = |&edge: &u32| {
        let wedge = &world.geometry.wedges[edge as usize];
        let point = wedge.at(wedge.approach(leg.origin, leg.direction).y.clamp(wedge.span.x, wedge.span.y));
        let depth = cone.depth(point).clamp(0.0, leg.length);
        point.distance(leg.at(depth)) <= radius(depth)
    };
    std::iter::from_fn(|| traversal.next(-widest, length + widest)).filter(is_near).collect()
}
