//! Finds the triangles or segments that come near a line.
//!
//! The axis-aligned boxes of long oblique slivers all overlap. That makes a search through them
//! linear, and `obvhs`'s bottom-up clustering of them quadratic. So this hierarchy splits by
//! count, and where it helps, a node has a second box that turns to follow its contents.

use glam::{DMat3, DVec3, Vec3, Vec3A, Vec4};
use rayon::prelude::*;

use super::geometry::{Bounds, Line, Span, longest_side};

/// A node's children, which are tested together.
const WIDTH: usize = 4;

/// The share of a line that is not searched at a crowded end. The spokes of a fan have spread
/// enough by then that a search meets a few dozen of them, not all.
const HUB_SHARE: f64 = 1.0 / 16.0;

/// A turned box is kept if its area is under this share of the upright one's.
const TURNING_GAIN: f64 = 0.125;

/// Upright boxes are tested in f32. This share of a line's coordinates covers the rounding.
const ROUNDING: f64 = 1e-6;

/// Where a node has no child, it has a point that no line reaches.
const NOWHERE: Vec4 = Vec4::splat(1e15);

pub(super) struct Index {
    items: Vec<u32>,
    /// Node `i` of a level has the children from `WIDTH * i` on in the one before; or, in the first, those items.
    levels: Vec<Vec<Node>>,
    /// The boxes' origin.
    centre: DVec3,
}

/// Its children's boxes, one to a lane, by axis.
struct Node {
    min: [Vec4; 3],
    max: [Vec4; 3],
    turned: Option<Box<[Option<TurnedBox>; WIDTH]>>,
}

/// A subtree's axis-aligned bounds, and the smallest box round it that is known.
type Extent = (Bounds, TurnedBox);

impl Index {
    /// A segment is given as a triangle with a repeated corner.
    pub fn new(count: usize, corners: impl Fn(usize) -> [DVec3; 3] + Sync) -> Self {
        let bounds = |item| Bounds::of(corners(item));
        let centre = (0..count).into_par_iter().map(bounds).reduce(|| Bounds::EMPTY, Bounds::union).centre();
        let placed = |item| ((bounds(item).centre() - centre).as_vec3(), item as u32);
        let mut items: Vec<_> = (0..count).into_par_iter().map(placed).collect();
        arrange(&mut items);
        let items: Vec<_> = items.into_iter().map(|(_, item)| item).collect();

        let local = |item: u32| {
            let [a, b, c] = corners(item as usize);
            [a - centre, b - centre, c - centre]
        };
        let (nodes, mut extents): (Vec<_>, Vec<_>) =
            items.par_chunks(WIDTH).map(|items| leaf(items, local)).unzip();
        let mut levels = vec![nodes];
        while extents.len() > 1 {
            let nodes;
            (nodes, extents) = extents.par_chunks(WIDTH).map(branch).unzip();
            levels.push(nodes);
        }
        Self { items, levels, centre }
    }

    /// Visits every item within `distance` of `line`, and some others. Items that come near only
    /// at an end marked as `crowded` may be left out.
    pub fn near(&self, line: &Line, crowded: [bool; 2], distance: f64, mut visit: impl FnMut(u32)) {
        let [head, tail] = crowded.map(|hub| if hub { HUB_SHARE * line.length } else { 0.0 });
        let span = Span { from: head, to: line.length - tail };
        let origin = line.start - self.centre;
        let margin = distance + ROUNDING * (origin.abs().max_element() + line.length + distance);
        let lanes = |vector: DVec3| vector.as_vec3().to_array().map(Vec4::splat);
        let (from_min, from_max) = (lanes(origin + margin), lanes(origin - margin));
        let rate = lanes(line.direction.recip().clamp(DVec3::splat(-1e20), DVec3::splat(1e20)));
        let met = |node: &Node| {
            let (mut from, mut to) = (Vec4::splat(span.from as f32), Vec4::splat(span.to as f32));
            for axis in 0..3 {
                let low = (node.min[axis] - from_min[axis]) * rate[axis];
                let high = (node.max[axis] - from_max[axis]) * rate[axis];
                (from, to) = (from.max(low.min(high)), to.min(low.max(high)));
            }
            let mut met = from.cmple(to).bitmask();
            for (lane, turned) in node.turned.as_deref().into_iter().flatten().enumerate() {
                if met >> lane & 1 == 1
                    && turned.is_some_and(|own| !own.meets(origin, line.direction, span, distance))
                {
                    met ^= 1 << lane;
                }
            }
            met
        };
        if !self.items.is_empty() {
            self.descend(self.levels.len() - 1, 0, &met, &mut visit);
        }
    }

    /// `met` gives a bit for each of a node's children that the search meets.
    fn descend(&self, level: usize, node: usize, met: &impl Fn(&Node) -> u32, visit: &mut impl FnMut(u32)) {
        let mut waiting = met(&self.levels[level][node]);
        while waiting != 0 {
            let child = WIDTH * node + waiting.trailing_zeros() as usize;
            match level {
                0 => visit(self.items[child]),
                _ => self.descend(level - 1, child, met, visit),
            }
            waiting &= waiting - 1;
        }
    }
}

/// Orders items by their centres, so that each aligned run of a power of two lies together.
fn arrange(items: &mut [(Vec3, u32)]) {
    if items.len() > WIDTH {
        let grow = |(low, high): (Vec3A, Vec3A), item: &(Vec3, u32)| {
            (low.min(item.0.into()), high.max(item.0.into()))
        };
        let (low, high) = items.iter().fold((Vec3A::INFINITY, Vec3A::NEG_INFINITY), grow);
        let (axis, count) = ((high - low).max_position(), items.len().next_power_of_two() / 2);
        items.select_nth_unstable_by(count, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        let (first, second) = items.split_at_mut(count);
        rayon::join(|| arrange(first), || arrange(second));
    }
}

impl Node {
    const EMPTY: Self = Self { min: [NOWHERE; 3], max: [NOWHERE; 3], turned: None };

    fn set(&mut self, lane: usize, bounds: Bounds) {
        for axis in 0..3 {
            (self.min[axis][lane], self.max[axis][lane]) = (bounds.min[axis] as f32, bounds.max[axis] as f32);
        }
    }
}

fn leaf(items: &[u32], corners: impl Fn(u32) -> [DVec3; 3]) -> (Node, Extent) {
    let to_local = frame_of(corners(items[0]));
    let (mut node, mut upright, mut turned) = (Node::EMPTY, Bounds::EMPTY, Bounds::EMPTY);
    for (lane, &item) in items.iter().enumerate() {
        let [a, b, c] = corners(item);
        let bounds = Bounds::EMPTY.with(a).with(b).with(c);
        node.set(lane, bounds);
        (upright, turned) =
            (upright.union(bounds), turned.with(to_local * a).with(to_local * b).with(to_local * c));
    }
    (node, extent(upright, TurnedBox { to_local, bounds: turned }))
}

fn branch(children: &[Extent]) -> (Node, Extent) {
    let (mut node, mut whole) = (Node::EMPTY, children[0]);
    for (lane, &(bounds, turned)) in children.iter().enumerate() {
        node.set(lane, bounds);
        if turned.area() < TURNING_GAIN * TurnedBox::upright(bounds).area() {
            node.turned.get_or_insert_default()[lane] = Some(turned);
        }
        if lane > 0 {
            whole = extent(whole.0.union(bounds), whole.1.joined(&turned));
        }
    }
    (node, whole)
}

fn extent(bounds: Bounds, turned: TurnedBox) -> Extent {
    let upright = TurnedBox::upright(bounds);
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
    fn upright(bounds: Bounds) -> Self {
        Self { to_local: DMat3::IDENTITY, bounds }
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

#[test]
fn a_search_finds_every_segment_that_touches_its_line_and_few_others() {
    // Long oblique segments side by side and far from the origin, each of which touches the next.
    let start = |item: usize| DVec3::new(4e5, 5e6, 0.0) + item as f64 * DVec3::new(0.01, -0.01, 0.0);
    let line = |item| Line::new(start(item), start(item) + DVec3::new(200.0, 200.0, 10.0));
    for count in [1, 4, 5, 17, 3001] {
        let index = Index::new(count, |item| [line(item).start, line(item).end, line(item).end]);
        for own in 0..count {
            let mut found = Vec::new();
            index.near(&line(own), [false; 2], 0.015, |item| found.push(item as usize));
            assert!(
                (own.max(1) - 1..count.min(own + 2)).all(|item| found.contains(&item)),
                "{own} of {count}"
            );
            assert!(found.len() <= 4 * WIDTH, "{own} of {count} finds {}", found.len());
        }
    }
}
