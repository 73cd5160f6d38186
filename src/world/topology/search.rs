//! Finds the triangles or segments that come near a line.
//!
//! The axis-aligned boxes of long oblique slivers all overlap, which makes a search linear in
//! their number. So the hierarchy is refitted with boxes that may turn to follow their contents.

use std::time::Duration;

use glam::{DMat3, DVec3};
use obvhs::BvhBuildParams;
use obvhs::aabb::Aabb;
use obvhs::bvh2::{Bvh2, builder::build_bvh2};

use super::geometry::{Bounds, Line, Span, longest_side};

/// Covers the conversion to f32 of coordinates that have been scaled to lie within ±1.
const PADDING: f64 = f32::EPSILON as f64;

/// The share of a line that is not searched at a crowded end. The spokes of a fan have spread
/// enough by then that a search meets a few dozen of them, not all.
const HUB_SHARE: f64 = 1.0 / 16.0;

pub(super) struct Index {
    bvh: Bvh2,
    /// One for each node, about `centre`.
    boxes: Vec<TurnedBox>,
    centre: DVec3,
}

impl Index {
    /// A segment is given as a triangle with a repeated corner.
    pub fn new(count: usize, corners: impl Fn(usize) -> [DVec3; 3]) -> Self {
        let bounds = Bounds::of((0..count).flat_map(&corners));
        let (centre, scale) = (bounds.centre(), bounds.extent());
        let local = |item: usize| corners(item).map(|corner| corner - centre);
        let aabbs: Vec<_> = (0..count)
            .map(|item| {
                let Bounds { min, max } = Bounds::of(local(item));
                Aabb::new(
                    (min / scale - PADDING).as_vec3a(),
                    (max / scale + PADDING).as_vec3a(),
                )
            })
            .collect();
        let params = BvhBuildParams {
            reinsertion_batch_ratio: 0.0,
            ..BvhBuildParams::very_fast_build()
        };
        let bvh = match count {
            0 => Bvh2::default(),
            _ => build_bvh2(&aabbs, params, &mut Duration::default()),
        };
        let boxes = refit(&bvh, scale, local);
        Self { bvh, boxes, centre }
    }

    /// Visits every item within `distance` of `line`, and some others. Items that come near only
    /// at an end marked as `crowded` may be left out.
    pub fn near(&self, line: &Line, crowded: [bool; 2], distance: f64, mut visit: impl FnMut(u32)) {
        if self.boxes.is_empty() {
            return;
        }
        let [head, tail] = crowded.map(|hub| if hub { HUB_SHARE * line.length } else { 0.0 });
        let span = Span {
            from: head,
            to: line.length - tail,
        };
        let origin = line.start - self.centre;
        let mut pending = vec![0];
        while let Some(at) = pending.pop() {
            if !self.boxes[at].meets(origin, line.direction, span, distance) {
                continue;
            }
            let node = &self.bvh.nodes[at];
            let first = node.first_index as usize;
            if node.is_leaf() {
                let items = &self.bvh.primitive_indices[first..][..node.prim_count as usize];
                items.iter().copied().for_each(&mut visit);
            } else {
                pending.extend([first, first + 1]);
            }
        }
    }
}

fn refit(bvh: &Bvh2, scale: f64, corners: impl Fn(usize) -> [DVec3; 3]) -> Vec<TurnedBox> {
    let mut boxes: Vec<_> = (bvh.nodes.iter())
        .map(|node| TurnedBox {
            to_local: DMat3::IDENTITY,
            bounds: Bounds {
                min: node.aabb().min.as_dvec3() * scale,
                max: node.aabb().max.as_dvec3() * scale,
            },
        })
        .collect();
    let mut parents_first = Vec::with_capacity(boxes.len());
    let mut pending = Vec::from_iter((!boxes.is_empty()).then_some(0));
    while let Some(at) = pending.pop() {
        parents_first.push(at);
        let node = &bvh.nodes[at];
        if !node.is_leaf() {
            pending.extend([node.first_index as usize, node.first_index as usize + 1]);
        }
    }
    for at in parents_first.into_iter().rev() {
        let node = &bvh.nodes[at];
        let first = node.first_index as usize;
        let turned = if node.is_leaf() {
            let items = &bvh.primitive_indices[first..][..node.prim_count as usize];
            let points = items.iter().flat_map(|&item| corners(item as usize));
            TurnedBox::around(frame_of(corners(items[0] as usize)), points)
        } else {
            boxes[first].joined(&boxes[first + 1])
        };
        if turned.area() < boxes[at].area() {
            boxes[at] = turned;
        }
    }
    boxes
}

/// The rotation onto axes along a triangle's longest side and its normal.
fn frame_of(corners: [DVec3; 3]) -> DMat3 {
    let [a, b, c] = corners;
    let along = longest_side(corners).normalize();
    let across = (b - a).cross(c - a).cross(along).try_normalize();
    let across = across.unwrap_or_else(|| along.any_orthonormal_vector());
    DMat3::from_cols(along, across, along.cross(across)).transpose()
}

#[derive(Clone, Copy)]
struct TurnedBox {
    to_local: DMat3,
    bounds: Bounds,
}

impl TurnedBox {
    fn around(to_local: DMat3, points: impl Iterator<Item = DVec3>) -> Self {
        let bounds = Bounds::of(points.map(|point| to_local * point));
        Self { to_local, bounds }
    }

    /// Keeps the axes of the larger box, which has more to lose from turning.
    fn joined(&self, other: &Self) -> Self {
        let (large, small) = if self.area() >= other.area() {
            (self, other)
        } else {
            (other, self)
        };
        let turn = large.to_local * small.to_local.transpose();
        let centre = turn * small.bounds.centre();
        let half = turn.abs() * (small.bounds.max - small.bounds.min) / 2.0;
        Self {
            to_local: large.to_local,
            bounds: large.bounds.with(centre - half).with(centre + half),
        }
    }

    fn area(&self) -> f64 {
        let size = self.bounds.max - self.bounds.min;
        2.0 * (size.x * size.y + size.y * size.z + size.z * size.x)
    }

    fn meets(&self, origin: DVec3, direction: DVec3, span: Span, distance: f64) -> bool {
        let (origin, direction) = (self.to_local * origin, self.to_local * direction);
        // A zero component gives infinities of the right signs.
        let rate = direction.recip();
        let low = (self.bounds.min - distance - origin) * rate;
        let high = (self.bounds.max + distance - origin) * rate;
        low.min(high).max_element().max(span.from) <= low.max(high).min_element().min(span.to)
    }
}
