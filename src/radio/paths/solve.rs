//! Where a sequence's path lies. Images give its reflections, and its length is convex in its points on edges.

use glam::{Vec2, Vec3};
use smallvec::SmallVec;

use super::records::Knot;
use super::sequence::Step;
use super::world::World;
use crate::geometry::ray::{height, slack};
use crate::geometry::records::{DIFFRACTED, EMITTED, REFLECTED};
use crate::geometry::wedge::{NEAR_FIELD, flush};
use crate::math::vector::reflect;
use crate::physics::knife::FARTHEST_CORNER;
use crate::radio::field::vertex::Vertex;

constants! {
    /// Paths that have not settled after this many steps are closing in on a corner.
    MOST_ITERATIONS = 40;
    /// The most by which the cosines to an edge may differ on its two sides. Lengths are then right to its square.
    KELLER_TOLERANCE: f32 = 2e-5;
}

impl Knot {
    fn point(&self) -> Vec3 {
        self.anchor + self.along * self.direction
    }

    /// Whether it lies in a corner, beyond which the path would be shorter. `slope` is that of the length.
    fn is_held(&self, slope: f32) -> bool {
        (self.along <= self.first && slope > 0.0) || (self.along >= self.last && slope < 0.0)
    }
}

type Knots = SmallVec<[Knot; 8]>;

/// Fills `vertices` with the shortest path by the steps' planes and edges. A mirror's item is its facet.
///
/// False if there is none, or if it is held in a corner that is far from an edge's Keller point.
pub(super) fn solve(
    world: &World,
    [from, to]: [Vec3; 2],
    steps: &[Step],
    vertices: &mut Vec<Vertex>,
) -> bool {
    let mut knots = knots(world, [from, to], steps);
    settle(world.setup.wavelength, from, &mut knots) && unfold(world, from, steps, &knots, vertices)
}

/// A point and a direction, as they are seen in these mirrors, the first of which is the nearest.
fn image(world: &World, steps: &[Step], mut point: Vec3, mut direction: Vec3) -> (Vec3, Vec3) {
    for step in steps.iter().rev().filter(|step| step.is_mirror()) {
        let plane = world.mirrors[step.first as usize].plane;
        point -= 2.0 * height(plane, point) * plane.truncate();
        direction = reflect(direction, plane.truncate());
    }
    (point, direction)
}

/// How far along a line a point lies, and how far from it.
fn cylindrical(point: Vec3, anchor: Vec3, direction: Vec3) -> Vec2 {
    Vec2::new((point - anchor).dot(direction), (point - anchor).cross(direction).length())
}

/// Where the shortest way between two points, given so, crosses the line.
pub(super) fn keller(source: Vec2, target: Vec2) -> f32 {
    (source.x * target.y + target.x * source.y) / (source.y + target.y).max(1e-20)
}

/// Each starts where it would be if no edge came after it.
fn knots(world: &World, [from, to]: [Vec3; 2], steps: &[Step]) -> Knots {
    let (mut knots, mut first_mirror, mut previous) = (Knots::new(), 0, from);
    let edges = steps.iter().filter(|step| !step.is_mirror()).count();
    for (index, step) in steps.iter().enumerate().filter(|(_, step)| !step.is_mirror()) {
        let (target, runs) = (image(world, &steps[index..], to, Vec3::ZERO).0, step.last != step.first);
        for edge in [step.first, step.last].into_iter().take(1 + usize::from(runs)) {
            let wedge = &world.geometry.wedges[edge as usize];
            let (anchor, direction) = (wedge.anchor, wedge.direction);
            let (image_anchor, image_direction) =
                image(world, &steps[first_mirror..index], anchor, direction);
            let along = keller(
                cylindrical(previous, image_anchor, image_direction),
                cylindrical(target, anchor, direction),
            );
            let [first, last] =
                Vec2::select(wedge.free_ends.cmpgt(Vec2::ZERO), wedge.span, Vec2::new(-1e30, 1e30)).into();
            let along =
                if edges > 1 { along.clamp(wedge.span.x, wedge.span.y) } else { along.clamp(first, last) };
            let knot = Knot {
                anchor,
                direction,
                image_anchor,
                image_direction,
                along,
                first,
                last,
                ..Default::default()
            };
            (previous, first_mirror) = (knot.point(), index);
            knots.push(knot);
        }
        first_mirror = index + 1;
    }
    let image_anchor = image(world, &steps[first_mirror..], to, Vec3::ZERO).0;
    knots.push(Knot { anchor: to, image_anchor, ..Default::default() });
    knots
}

/// Slides the knots until each leg meets an edge at the angle at which the next leaves it, or a corner holds it.
fn settle(wavelength: f32, from: Vec3, knots: &mut [Knot]) -> bool {
    for _ in 0..MOST_ITERATIONS {
        let mut previous = from;
        for knot in knots.iter_mut() {
            knot.leg = knot.image_anchor + knot.along * knot.image_direction - previous;
            previous = knot.point();
        }
        let (mut is_settled, mut is_near) = (true, true);
        for pair in knots.windows(2) {
            let [before, after] = [pair[0].leg, pair[1].leg].map(Vec3::length);
            if before.min(after) == 0.0 {
                return false;
            }
            let cos_in = pair[0].leg.dot(pair[0].image_direction) / before;
            let cos_out = pair[1].leg.dot(pair[0].direction) / after;
            let (slope, curvature) = (cos_in - cos_out, 1.0 / before + 1.0 / after);
            is_settled &= pair[0].is_held(slope)
                || slope.abs() <= KELLER_TOLERANCE + slack(pair[0].point()) * curvature;
            is_near &= slope * slope
                <= 2.0 * FARTHEST_CORNER * wavelength * curvature * (1.0 - cos_in * cos_out)
                || !pair[0].is_held(slope);
        }
        if is_settled {
            return is_near;
        }
        // Newton's step is safe while it turns no leg far. Weiszfeld's is slower, but never lengthens the path.
        if !find_shifts(knots, 1.0) {
            find_shifts(knots, 0.0);
        }
        knots.iter_mut().for_each(|knot| knot.along = (knot.along + knot.shift).clamp(knot.first, knot.last));
    }
    false
}

/// Solves for the step, with the legs' stiffness (I − `newton` ûûᵀ) / s. Returns whether it is a small one.
fn find_shifts(knots: &mut [Knot], newton: f32) -> bool {
    let (count, mut lower) = (knots.len() - 1, 0.0);
    let (mut upper, mut shift) = (0.0, 0.0);
    for index in 0..count {
        let (knot, next) = (knots[index], knots[index + 1]);
        let [(arriving, before), (leaving, after)] = [knot.leg, next.leg].map(Vec3::normalize_and_length);
        let (cos_in, cos_out) = (arriving.dot(knot.image_direction), leaving.dot(knot.direction));
        let diagonal = (1.0 - newton * cos_in * cos_in) / before + (1.0 - newton * cos_out * cos_out) / after;
        let beside = (newton * cos_out * leaving.dot(next.image_direction)
            - knot.direction.dot(next.image_direction))
            / after;
        let pivot = if knot.is_held(cos_in - cos_out) {
            1e30
        } else {
            (diagonal - lower * upper).max(1e-7 * diagonal)
        };
        (upper, shift, lower) = (beside / pivot, (cos_out - cos_in - lower * shift) / pivot, beside);
        (knots[index].upper, knots[index].shift) = (upper, shift);
    }
    let mut is_small = true;
    for index in (0..=count).rev() {
        let mut change = knots[index].shift * knots[index].image_direction;
        if index > 0 {
            knots[index - 1].shift -= knots[index - 1].upper * knots[index].shift;
            change -= knots[index - 1].shift * knots[index - 1].direction;
        }
        is_small &= change.length_squared() <= 0.25 * knots[index].leg.length_squared();
    }
    is_small
}

/// Folds each leg back up at its mirrors.
fn unfold(world: &World, from: Vec3, steps: &[Step], knots: &[Knot], vertices: &mut Vec<Vertex>) -> bool {
    let wavelength = world.setup.wavelength;
    let (mut knots, mut start, mut leaves_edge) = (knots.iter(), from, false);
    vertices.clear();
    let ends_at_edge = steps.last().is_some_and(|step| !step.is_mirror());
    let legs = steps
        .split_inclusive(|step| !step.is_mirror())
        .chain((ends_at_edge || steps.is_empty()).then_some(&[][..]));
    for leg in legs {
        let Some(knot) = knots.next() else { return false };
        let edge = leg.last().filter(|step| !step.is_mirror());
        let (mut target, (mut arriving, whole)) =
            (knot.image_anchor + knot.along * knot.image_direction, knot.leg.normalize_and_length());
        let mirrors = &leg[..leg.len() - usize::from(edge.is_some())];
        let mut length = whole;
        for (index, step) in mirrors.iter().enumerate() {
            let plane = world.mirrors[step.first as usize].plane;
            let (before, beyond) = (height(plane, start), height(plane, target));
            // An edge's own faces reflect within its coefficient.
            let clear = |is_edge: bool, point: Vec3| if is_edge { flush(wavelength, point) } else { 0.0 };
            if before * beyond >= 0.0
                || before.abs() <= clear(leaves_edge && index == 0, start)
                || beyond.abs() <= clear(edge.is_some() && index + 1 == mirrors.len(), knot.point())
            {
                return false;
            }
            // As weighted sums, these keep their digits when one end is a satellite.
            let (share, rest) = (before / (before - beyond), beyond / (beyond - before));
            start = rest * start + share * target;
            let kind = 4 * step.first + REFLECTED;
            vertices.push(Vertex {
                point: start,
                start: kind,
                arriving,
                length: share * length,
                exit: start,
                last: 0,
            });
            target -= 2.0 * beyond * plane.truncate();
            (arriving, length) = (reflect(arriving, plane.truncate()), rest * length);
        }
        let point = knot.point();
        let mut vertex = Vertex { point, start: EMITTED, arriving, length, exit: point, last: 0 };
        if let Some(step) = edge {
            let wedge = &world.geometry.wedges[step.first as usize];
            let sin_beta = wedge.section(arriving).length();
            if whole * sin_beta < NEAR_FIELD * wavelength || !wedge.holds(knot.along, wavelength) {
                return false;
            }
            (vertex.start, vertex.last) = (4 * step.first + DIFFRACTED, step.last);
            if step.last != step.first {
                vertex.exit = knots.next().map_or(point, Knot::point);
            }
        }
        if leaves_edge && !leaves_clear(world, vertices, mirrors.len(), knot.leg) {
            return false;
        }
        vertices.push(vertex);
        (start, leaves_edge) = (vertex.exit, true);
    }
    true
}

/// Whether the leg ends outside the near field of the edge that it has left, `mirrors` vertices ago.
fn leaves_clear(world: &World, vertices: &[Vertex], mirrors: usize, leg: Vec3) -> bool {
    let wedge = &world.geometry.wedges[vertices[vertices.len() - 1 - mirrors].last as usize];
    wedge.section(leg).length() >= NEAR_FIELD * world.setup.wavelength
}
