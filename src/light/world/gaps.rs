//! Finds the narrow openings, so that light from wide sources need be searched for edges only near them.

use glam::{Vec2, Vec3};

use crate::geometry::Geometry;
use crate::geometry::records::{Cone, Wedge};
use crate::geometry::traversal::Traversal;
use crate::math::vector::frame;

/// After so many pairs of edges, all the rest are taken to bound openings.
const PAIR_BUDGET: u32 = 20_000_000;

/// Two edges face each other if the cosine between their open sides is below this. A triangle's is −0.5.
const FACING: f32 = -0.3;

/// The corners of a box round all edges that face another across less than `gap`, if there are any.
pub(super) fn bounds(geometry: &Geometry, gap: f32) -> Option<[Vec3; 2]> {
    let (mut low, mut high, mut pairs) = (Vec3::MAX, Vec3::MIN, 0);
    for wedge in &geometry.wedges {
        let [start, end] = wedge.span.to_array().map(|along| wedge.at(along));
        if start.min(end).cmpge(low).all() && start.max(end).cmple(high).all() {
            continue;
        }
        let axes = frame(wedge.direction);
        let (x_axis, y_axis, direction) = (axes.x_axis, axes.y_axis, wedge.direction);
        let round = Cone { origin: start, radius: gap, direction, x_axis, y_axis, ..Default::default() };
        let (mut traversal, length) =
            (Traversal::new(&geometry.edge_tree, &round), wedge.span.y - wedge.span.x);
        while let Some(other) = traversal.next(-gap, length + gap) {
            pairs += u32::from(pairs < PAIR_BUDGET);
            let other = &geometry.wedges[other as usize];
            let near = || round.chord(other.anchor, other.direction, other.span, -gap, length + gap);
            if pairs == PAIR_BUDGET
                || (outward(wedge).dot(outward(other)) < FACING
                    && near().is_some_and(|span| faces(wedge, other, span)))
            {
                (low, high) = (low.min(start).min(end), high.max(start).max(end));
                break;
            }
        }
    }
    let margin = 0.25 * gap + 4e-6 * low.abs().max(high.abs()).max_element();
    (low.x <= high.x).then(|| [low - margin, high + margin])
}

fn outward(wedge: &Wedge) -> Vec3 {
    -(wedge.tangents[0] + wedge.tangents[1]).truncate().normalize_or_zero()
}

/// Whether the middle of `span` on `other` lies before `wedge`, and the other way round.
fn faces(wedge: &Wedge, other: &Wedge, span: Vec2) -> bool {
    let there = other.at(0.5 * span.element_sum());
    let across =
        there - wedge.at((there - wedge.anchor).dot(wedge.direction).clamp(wedge.span.x, wedge.span.y));
    across.dot(outward(wedge)) > 0.0 && across.dot(outward(other)) < 0.0
}
