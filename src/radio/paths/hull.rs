//! The way over the top: a taut string over all the edges that cross the upright plane through a link.
//!
//! It may take many edges, of which no part is a path, so walks and variants would be slow to find it.

use glam::{DVec2, Vec3};

use super::sequence::{Sequence, Step};
use super::world::World;
use crate::math::NONE;
use crate::physics::profile::taut_string;

/// Empty if no edge stands over the line.
pub(super) fn over_the_top(world: &World, [from, to]: [Vec3; 2]) -> Sequence {
    let (forward, length) = (to - from).with_z(0.0).normalize_and_length();
    if length == 0.0 {
        return Sequence::new();
    }
    let (across, slope) = (forward.cross(Vec3::Z), (to.z - from.z) / length);
    let (up, middle) = (Vec3::Z - slope * forward, if from.length() < to.length() { from } else { to });
    let (mut crossings, mut index) = (Vec::new(), 0);
    while let Some(node) = world.geometry.edge_tree.get(index) {
        let reach = |axis: Vec3| node.half.abs().dot(axis.abs());
        let is_met = (node.center - middle).dot(across).abs() <= reach(across)
            && (node.center - middle).dot(up) >= -reach(up)
            && ((node.center - from).dot(forward) - 0.5 * length).abs() <= 0.5 * length + reach(forward);
        index = if is_met { index + 1 } else { node.skip as usize };
        if is_met && node.item != NONE {
            let wedge = &world.geometry.wedges[node.item as usize];
            let along = (middle - wedge.anchor).dot(across) / wedge.direction.dot(across);
            let (distance, height) =
                ((wedge.at(along) - from).dot(forward), (wedge.at(along) - middle).dot(up));
            if (wedge.span.x..=wedge.span.y).contains(&along) && distance > 0.0 && distance < length {
                crossings.push((DVec2::new(distance.into(), height.into()), node.item));
            }
        }
    }
    crossings.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    let inner = crossings.iter().map(|crossing| crossing.0);
    let string = taut_string(&Vec::from_iter(
        [DVec2::ZERO].into_iter().chain(inner).chain([f64::from(length) * DVec2::X]),
    ));
    let mut steps = Sequence::new();
    for edge in string[1..string.len() - 1].iter().map(|&place| crossings[place - 1].1) {
        let partners = world.geometry.wedges[edge as usize].partners / 2;
        match steps.last_mut() {
            Some(step) if partners.to_array().contains(&step.last) => step.last = edge,
            _ => steps.push(Step::edge(edge)),
        }
    }
    steps
}
