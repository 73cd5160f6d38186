//! The sequences that differ from a path's by one step. Those that matter most are the ones that take over from it
//! when a receiver moves, and walks would find them only by chance.

use glam::Vec3;

use super::sequence::{Sequence, Step, spliced};
use super::world::World;
use crate::geometry::records::TRANSMITTED;
use crate::math::NONE;
use crate::radio::field::near::Piece;
use crate::radio::field::vertex::Vertex;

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
        let piece = Piece { start, vertex, rest: [behind, whole - behind - vertex.length] };
        for (edge, along, nearest, parts) in
            piece.edges_near(&world.geometry, NEAR_EXCESS * world.setup.wavelength)
        {
            // It takes the place of a mirror at either end of the leg whose rim it is, or of an edge that it is beside.
            let wedge = &world.geometry.wedges[edge as usize];
            let is_replaced = |&(other, apart): &(usize, f32)| match steps.get(other) {
                Some(step) if step.is_mirror() => wedge.facets.to_array().contains(&step.first),
                step => step.is_some() && apart <= wedge.at(along).distance(nearest),
            };
            let replaced = [place.wrapping_sub(1), place].into_iter().zip(parts).find(is_replaced);
            let range = replaced.map_or(place..place, |(other, _)| other..other + 1);
            found.push(spliced(steps, range, Some(Step::edge(edge))));
        }
        (start, behind) = (vertex.exit, behind + vertex.length);
    }
    found.retain(|steps| {
        steps.len() <= world.setup.max_depth as usize && steps.windows(2).all(|two| two[0] != two[1])
    });
    found
}
