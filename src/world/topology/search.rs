//! Finds the triangles or segments that come near a line.
//!
//! The axis-aligned boxes of long oblique slivers all overlap. That makes a search through them
//! linear, and `obvhs`'s bottom-up clustering of them quadratic. So this hierarchy splits at the
//! median, and where it helps, a node has a second box that turns to follow its contents.

use glam::{DMat3, DVec3, Vec3, Vec3A};
use rayon::prelude::*;

use super::geometry::{Bounds, Line, Span, longest_side};

/// The most items in a leaf. Testing an item costs about as much as testing a box.
const LEAF: usize = 4;

/// The share of a line that is not searched at a crowded end. The spokes of a fan have spread
/// enough by then that a search meets a few dozen of them, not all.
const HUB_SHARE: f64 = 1.0 / 16.0;

/// A turned box is kept if its area is under this share of the upright one's.
const TURNING_GAIN: f64 = 0.125;

/// Upright boxes are tested in f32. This share of a line's coordinates covers the rounding.
const ROUNDING: f64 = 1e-6;

/// A complete binary tree. Each node gives the first half of its items to its first child.
pub(super) struct Index {
    items: Vec<u32>,
    /// About `centre`. A subtree is its first child's nodes, its own, and its second child's.
    nodes: Vec<Node>,
    centre: DVec3,
}

#[derive(Clone, Default)]
struct Node {
    min: Vec3,
    max: Vec3,
    turned: Option<Box<TurnedBox>>,
}

impl Index {
    /// A segment is given as a triangle with a repeated corner.
    pub fn new(count: usize, corners: impl Fn(usize) -> [DVec3; 3] + Sync) -> Self {
        let bounds = |item| Bounds::of(corners(item));
        let centre = (0..count).into_par_iter().map(bounds).reduce(|| Bounds::EMPTY, Bounds::union).centre();
        let local = |item: u32| {
            let [a, b, c] = corners(item as usize);
            [a - centre, b - centre, c - centre]
        };
        let placed = |item| (Bounds::of(local(item)).centre().as_vec3(), item);
        let mut items: Vec<_> = (0..count as u32).into_par_iter().map(placed).collect();
        let mut nodes = Vec::new();
        if count > 0 {
            nodes.resize(2 * count.div_ceil(LEAF).next_power_of_two() - 1, Node::default());
            build(&mut items, &mut nodes, &local);
        }
        Self { items: items.iter().map(|&(_, item)| item).collect(), nodes, centre }
    }

    /// Visits every item within `distance` of `line`, and some others. Items that come near only
    /// at an end marked as `crowded` may be left out.
    pub fn near(&self, line: &Line, crowded: [bool; 2], distance: f64, mut visit: impl FnMut(u32)) {
        let [head, tail] = crowded.map(|hub| if hub { HUB_SHARE * line.length } else { 0.0 });
        let span = Span { from: head, to: line.length - tail };
        let origin = line.start - self.centre;
        let margin = distance + ROUNDING * (origin.abs().max_element() + line.length + distance);
        let (from_min, from_max) = ((origin + margin).as_vec3a(), (origin - margin).as_vec3a());
        let rate = line.direction.recip().clamp(DVec3::splat(-1e20), DVec3::splat(1e20)).as_vec3a();
        let (from, to) = (Vec3A::splat(span.from as f32), Vec3A::splat(span.to as f32));
        let meets = |node: &Node| {
            let (low, high) =
                ((Vec3A::from(node.min) - from_min) * rate, (Vec3A::from(node.max) - from_max) * rate);
            low.min(high).max(from).max_element() <= low.max(high).min(to).min_element()
                && node
                    .turned
                    .as_ref()
                    .is_none_or(|turned| turned.meets(origin, line.direction, span, distance))
        };
        if !self.items.is_empty() {
            descend(&self.items, &self.nodes, &meets, &mut visit);
        }
    }
}

fn descend(items: &[u32], nodes: &[Node], meets: &impl Fn(&Node) -> bool, visit: &mut impl FnMut(u32)) {
    let own = nodes.len() / 2;
    if own == 0 {
        items.iter().copied().for_each(visit);
        return;
    }
    let (first, second) = items.split_at(items.len() / 2);
    let (before, after) = (&nodes[..own], &nodes[own + 1..]);
    let (meets_first, meets_second) = (meets(&before[own / 2]), meets(&after[own / 2]));
    if meets_first {
        descend(first, before, meets, visit);
    }
    if meets_second {
        descend(second, after, meets, visit);
    }
}

/// Orders `items` by their centres and fills in the subtree. Returns its axis-aligned bounds, and
/// the smaller of its boxes.
fn build(
    items: &mut [(Vec3, u32)],
    nodes: &mut [Node],
    corners: &(impl Fn(u32) -> [DVec3; 3] + Sync),
) -> (Bounds, TurnedBox) {
    let own = nodes.len() / 2;
    let (bounds, turned) = if own == 0 {
        let to_local = frame_of(corners(items[0].1));
        let (mut upright, mut turned) = (Bounds::EMPTY, Bounds::EMPTY);
        for &(_, item) in items.iter() {
            for corner in corners(item) {
                (upright, turned) = (upright.with(corner), turned.with(to_local * corner));
            }
        }
        (upright, TurnedBox { to_local, bounds: turned })
    } else {
        let grow = |(low, high): (Vec3A, Vec3A), item: &(Vec3, u32)| {
            (low.min(item.0.into()), high.max(item.0.into()))
        };
        let (low, high) = items.iter().fold((Vec3A::INFINITY, Vec3A::NEG_INFINITY), grow);
        let (axis, half) = ((high - low).max_position(), items.len() / 2);
        items.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        let (first, second) = items.split_at_mut(half);
        let (before, rest) = nodes.split_at_mut(own);
        let after = &mut rest[1..];
        let (a, b) = rayon::join(|| build(first, before, corners), || build(second, after, corners));
        (a.0.union(b.0), a.1.joined(&b.1))
    };
    let upright = TurnedBox { to_local: DMat3::IDENTITY, bounds };
    let helps = turned.area() < TURNING_GAIN * upright.area();
    nodes[own] = Node {
        min: bounds.min.as_vec3(),
        max: bounds.max.as_vec3(),
        turned: helps.then(|| Box::new(turned)),
    };
    (bounds, if turned.area() < upright.area() { turned } else { upright })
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
    /// Keeps the axes of the larger box, which has more to lose from turning.
    fn joined(&self, other: &Self) -> Self {
        let (large, small) = if self.area() >= other.area() { (self, other) } else { (other, self) };
        let turn = large.to_local * small.to_local.transpose();
        let centre = turn * small.bounds.centre();
        let half = turn.abs() * (small.bounds.max - small.bounds.min) / 2.0;
        Self { to_local: large.to_local, bounds: large.bounds.with(centre - half).with(centre + half) }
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
