//! Finds the triangles or segments that come near a line.
//!
//! The axis-aligned boxes of long oblique slivers all overlap. That makes a search through them
//! linear, and `obvhs`'s bottom-up clustering of them quadratic. So this hierarchy splits at the
//! median, and its boxes may turn to follow their contents.

use glam::{DMat3, DVec3};

use super::geometry::{Bounds, Line, Span, longest_side};

/// The most items in a leaf. Testing an item costs about as much as testing a box.
const LEAF: usize = 4;

/// The share of a line that is not searched at a crowded end. The spokes of a fan have spread
/// enough by then that a search meets a few dozen of them, not all.
const HUB_SHARE: f64 = 1.0 / 16.0;

/// A complete binary tree. Each node gives the first half of its items to its first child.
pub(super) struct Index {
    items: Vec<u32>,
    /// About `centre`. A subtree is its first child's nodes, its own, and its second child's.
    boxes: Vec<TurnedBox>,
    centre: DVec3,
}

impl Index {
    /// A segment is given as a triangle with a repeated corner.
    pub fn new(count: usize, corners: impl Fn(usize) -> [DVec3; 3] + Sync) -> Self {
        let centre = Bounds::of((0..count).flat_map(&corners)).centre();
        let local = |item: u32| corners(item as usize).map(|corner| corner - centre);
        let mut items: Vec<_> =
            (0..count as u32).map(|item| (Bounds::of(local(item)).centre(), item)).collect();
        let mut boxes = Vec::new();
        if count > 0 {
            let leaves = count.div_ceil(LEAF).next_power_of_two();
            boxes.resize(2 * leaves - 1, TurnedBox::upright(Bounds::EMPTY));
            build(&mut items, &mut boxes, &local);
        }
        let items = items.into_iter().map(|(_, item)| item).collect();
        Self { items, boxes, centre }
    }

    /// Visits every item within `distance` of `line`, and some others. Items that come near only
    /// at an end marked as `crowded` may be left out.
    pub fn near(&self, line: &Line, crowded: [bool; 2], distance: f64, mut visit: impl FnMut(u32)) {
        let [head, tail] = crowded.map(|hub| if hub { HUB_SHARE * line.length } else { 0.0 });
        let span = Span { from: head, to: line.length - tail };
        let origin = line.start - self.centre;
        let meets = |node: &TurnedBox| node.meets(origin, line.direction, span, distance);
        if !self.items.is_empty() {
            descend(&self.items, &self.boxes, &meets, &mut visit);
        }
    }
}

fn descend(
    items: &[u32],
    boxes: &[TurnedBox],
    meets: &impl Fn(&TurnedBox) -> bool,
    visit: &mut impl FnMut(u32),
) {
    let own = boxes.len() / 2;
    if own == 0 {
        items.iter().copied().for_each(visit);
        return;
    }
    let (first, second) = items.split_at(items.len() / 2);
    for (items, boxes) in [(first, &boxes[..own]), (second, &boxes[own + 1..])] {
        if meets(&boxes[boxes.len() / 2]) {
            descend(items, boxes, meets, visit);
        }
    }
}

/// Orders `items` by their centres and fills in the subtree. Returns its axis-aligned bounds.
fn build(
    items: &mut [(DVec3, u32)],
    boxes: &mut [TurnedBox],
    corners: &(impl Fn(u32) -> [DVec3; 3] + Sync),
) -> Bounds {
    let own = boxes.len() / 2;
    let (bounds, turned) = if own == 0 {
        let points = || items.iter().flat_map(|item| corners(item.1));
        (Bounds::of(points()), TurnedBox::around(frame_of(corners(items[0].1)), points()))
    } else {
        let spread = Bounds::of(items.iter().map(|item| item.0));
        let axis = (spread.max - spread.min).max_position();
        let half = items.len() / 2;
        items.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        let (first, second) = items.split_at_mut(half);
        let (before, rest) = boxes.split_at_mut(own);
        let after = &mut rest[1..];
        let (a, b) = rayon::join(|| build(first, before, corners), || build(second, after, corners));
        (a.with(b.min).with(b.max), before[own / 2].joined(&after[own / 2]))
    };
    let upright = TurnedBox::upright(bounds);
    boxes[own] = if turned.area() < upright.area() { turned } else { upright };
    bounds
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
    fn upright(bounds: Bounds) -> Self {
        Self { to_local: DMat3::IDENTITY, bounds }
    }

    fn around(to_local: DMat3, points: impl Iterator<Item = DVec3>) -> Self {
        let bounds = Bounds::of(points.map(|point| to_local * point));
        Self { to_local, bounds }
    }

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
